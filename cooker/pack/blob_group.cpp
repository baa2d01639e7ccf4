#include "cooker/pack/blob_group.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/pack/chunk_encoder.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t min_own_chunk_size = std::size_t{16} << 10;

BlobGroup identified(BlobGroup group) {
    group.id = Hasher().add(group.types, group.blobs, group.data[0].span, group.data[1].span).finish();
    return group;
}

/// Cuts a range of one stream into even slices.
void slice_evenly(const BlobGroup& group, std::size_t stream, std::size_t from, std::size_t to,
                  std::vector<ChunkSlice>& slices) {
    const std::size_t stride = group.types[stream].stride;
    const std::size_t elements = (to - from) / stride;
    const std::size_t most = max_chunk_size / stride;
    const std::size_t count = (elements + most - 1) / most;
    for (std::size_t part = 0; part < count; ++part) {
        ChunkSlice& slice = slices.emplace_back();
        slice.offsets[stream] = from + elements * part / count * stride;
        slice.sizes[stream] = from + elements * (part + 1) / count * stride - slice.offsets[stream];
    }
}

/// Cuts one mesh into runs of triangles, each with the vertices that it is the first to use.
/// Returns the bytes of vertices that those hold.
std::size_t slice_triangles(const BlobGroup& group, std::vector<ChunkSlice>& slices) {
    const std::size_t stride = group.types[0].stride;
    const std::size_t index_size = group.types[1].stride;
    const ByteSpan indices = group.data[1].span;
    const std::size_t total = group.data[0].span.size() + indices.size();
    const std::size_t slack = 3 * (stride + index_size);
    const std::size_t target = total / (total / (max_chunk_size - slack) + 1);

    ChunkSlice slice;
    for (std::size_t at = 0; at < indices.size();) {
        for (int corner = 0; corner < 3; ++corner, at += index_size) {
            const std::size_t index =
                index_size == 2 ? load<std::uint16_t>(&indices[at]) : load<std::uint32_t>(&indices[at]);
            slice.sizes[0] = std::max(slice.offsets[0] + slice.sizes[0], (index + 1) * stride) - slice.offsets[0];
        }
        slice.sizes[1] = at - slice.offsets[1];
        if (at == indices.size() || slice.sizes[0] + slice.sizes[1] > target ||
            slice.sizes[0] > (max_coded_vertices - 3) * stride) {
            slices.push_back(slice);
            slice = {{slice.offsets[0] + slice.sizes[0], at}};
        }
    }
    return slice.offsets[0];
}

std::vector<ChunkSlice> slice_group(const BlobGroup& group, Compression compression) {
    std::vector<ChunkSlice> slices;
    if (group.fields.empty() || compression == Compression::none) {
        std::size_t from = 0;
        for (const std::size_t cut : group.cuts) slice_evenly(group, 0, std::exchange(from, cut), cut, slices);
        slice_evenly(group, 0, from, group.data[0].span.size(), slices);
        slice_evenly(group, 1, 0, group.data[1].span.size(), slices);
    } else if (group.blobs.size() == 2) {
        slice_evenly(group, 0, slice_triangles(group, slices), group.data[0].span.size(), slices);
    } else {
        // Small meshes are only ever packed up to the size of one chunk.
        slices.push_back({{0, 0}, {group.data[0].span.size(), group.data[1].span.size()}});
    }
    return slices;
}

}  // namespace

BlobGroup make_group(BufferType type, SharedBytes data, std::uint32_t vertex_count) {
    return identified({.types = {type}, .blobs = {{0, data.span.size(), 0, vertex_count}}, .data = {data}});
}

BlobGroup make_geometry_group(Bytes vertices, std::span<const FieldRecord> fields, std::uint32_t stride,
                              std::span<const std::uint32_t> indices, Topology topology) {
    const auto vertex_count = static_cast<std::uint32_t>(vertices.size() / stride);
    const bool is_short = vertex_count <= 65536;
    BlobGroup group{.types = {{{BufferKind::vertices, stride}, {BufferKind::indices, is_short ? 2U : 4U}}}};
    group.data = {SharedBytes::take(std::move(vertices)),
                  is_short ? SharedBytes::take(std::vector<std::uint16_t>(indices.begin(), indices.end()))
                           : SharedBytes::take(to_bytes(indices))};
    group.blobs = {{0, group.data[0].span.size(), 0, 0}, {0, group.data[1].span.size(), 1, vertex_count}};
    if (topology == Topology::triangles) group.fields.assign(fields.begin(), fields.end());
    group = identified(std::move(group));
    // Triangles may be turned, so they must not stand in for lines or points with the same bytes.
    group.id[0] += static_cast<std::uint64_t>(topology);
    return group;
}

std::vector<SharedBuffer> BlobGroup::buffers() const {
    std::vector<SharedBuffer> all = raw_streams;
    for (const EncodedChunk& chunk : chunks) all.push_back(chunk.bytes);
    return all;
}

void encode(BlobGroup& group, Compression compression) {
    const std::vector<ChunkSlice> slices = slice_group(group, compression);
    std::vector<EncodedChunk> chunks(slices.size());
    parallel_for(slices.size(), [&](std::size_t at) { chunks[at] = encode_chunk(group, slices[at], compression); });
    group.chunks = std::move(chunks);
    group.data = {};
    group.fields.clear();
}

void finish(BlobGroup& group, Compression compression) {
    if (group.is_encoded() || !group.raw_streams.empty()) return;
    if (group.data[0].span.size() + group.data[1].span.size() >= min_own_chunk_size) return encode(group, compression);
    for (SharedBytes& stream : group.data) group.raw_streams.push_back(make_buffer(std::exchange(stream, {})));
}

}  // namespace kiln::cooker
