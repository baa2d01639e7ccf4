#include "cooker/pack/block.hpp"

#include "cooker/base/parallel.hpp"
#include "cooker/pack/chunk_encoder.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t smallest_own_block = std::size_t{16} << 10;

Block identified(Block block) {
    block.id = Hasher().add(block.types, block.blobs, block.data[0].span, block.data[1].span).finish();
    return block;
}

/// Cuts a stretch of one side into even slices.
void slice_evenly(const Block& block, std::size_t side, std::size_t from, std::size_t to,
                  std::vector<ChunkSlice>& slices) {
    const std::size_t stride = block.types[side].stride;
    const std::size_t elements = (to - from) / stride;
    const std::size_t most = max_chunk_size / stride;
    const std::size_t count = (elements + most - 1) / most;
    for (std::size_t part = 0; part < count; ++part) {
        ChunkSlice& slice = slices.emplace_back();
        slice.offsets[side] = from + elements * part / count * stride;
        slice.sizes[side] = from + elements * (part + 1) / count * stride - slice.offsets[side];
    }
}

/// Cuts one mesh into runs of triangles, each with the vertices that it is the first to use.
/// Returns the bytes of vertices that those hold.
std::size_t slice_triangles(const Block& block, std::vector<ChunkSlice>& slices) {
    const std::size_t stride = block.types[0].stride;
    const std::size_t index_size = block.types[1].stride;
    const ByteSpan indices = block.data[1].span;
    const std::size_t total = block.data[0].span.size() + indices.size();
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

std::vector<ChunkSlice> slice_block(const Block& block, Compression compression) {
    std::vector<ChunkSlice> slices;
    if (block.fields.empty() || compression == Compression::none) {
        std::size_t from = 0;
        for (const std::size_t cut : block.cuts) slice_evenly(block, 0, std::exchange(from, cut), cut, slices);
        slice_evenly(block, 0, from, block.data[0].span.size(), slices);
        slice_evenly(block, 1, 0, block.data[1].span.size(), slices);
    } else if (block.blobs.size() == 2) {
        slice_evenly(block, 0, slice_triangles(block, slices), block.data[0].span.size(), slices);
    } else {
        // Small meshes are only ever gathered up to the size of one chunk.
        slices.push_back({{0, 0}, {block.data[0].span.size(), block.data[1].span.size()}});
    }
    return slices;
}

}  // namespace

Block make_block(BufferType type, SharedBytes data, std::uint32_t vertex_count) {
    return identified({.types = {type}, .blobs = {{0, data.span.size(), 0, vertex_count}}, .data = {data}});
}

Block make_geometry_block(Bytes vertices, std::span<const FieldRecord> fields, std::uint32_t stride,
                          std::span<const std::uint32_t> indices, Topology topology) {
    const auto vertex_count = static_cast<std::uint32_t>(vertices.size() / stride);
    const bool is_short = vertex_count <= 65536;
    Block block{.types = {{{BufferKind::vertices, stride}, {BufferKind::indices, is_short ? 2U : 4U}}}};
    block.data = {SharedBytes::take(std::move(vertices)),
                  is_short ? SharedBytes::take(std::vector<std::uint16_t>(indices.begin(), indices.end()))
                           : SharedBytes::take(to_bytes(indices))};
    block.blobs = {{0, block.data[0].span.size(), 0, 0}, {0, block.data[1].span.size(), 1, vertex_count}};
    if (topology == Topology::triangles) block.fields.assign(fields.begin(), fields.end());
    block = identified(std::move(block));
    // Triangles may be turned, so they must not stand in for lines or points with the same bytes.
    block.id[0] += static_cast<std::uint64_t>(topology);
    return block;
}

std::vector<SharedParcel> Block::parcels() const {
    std::vector<SharedParcel> all = raw_sides;
    for (const EncodedChunk& chunk : chunks) all.push_back(chunk.bytes);
    return all;
}

void encode(Block& block, Compression compression) {
    const std::vector<ChunkSlice> slices = slice_block(block, compression);
    std::vector<EncodedChunk> chunks(slices.size());
    parallel_for(slices.size(), [&](std::size_t at) { chunks[at] = encode_chunk(block, slices[at], compression); });
    block.chunks = std::move(chunks);
    block.data = {};
    block.fields.clear();
}

void finish(Block& block, Compression compression) {
    if (block.is_encoded() || !block.raw_sides.empty()) return;
    if (block.data[0].span.size() + block.data[1].span.size() >= smallest_own_block) return encode(block, compression);
    for (SharedBytes& side : block.data) block.raw_sides.push_back(make_parcel(std::exchange(side, {})));
}

}  // namespace kiln::cooker
