// Cuts a group into slices that each decode to at most one chunk, and encodes those on all threads. A mesh is cut
// between triangles, so that a chunk has the triangles from which its vertices are predicted.
#include "cooker/pack/compress/compress.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/pack/compress/texture_slices.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t min_own_chunk_size = std::size_t{16} << 10;

/// Cuts a range of one stream into even slices.
void slice_evenly(const BlobGroup& group, std::size_t stream, std::size_t from, std::size_t to,
                  std::vector<ChunkSlice>& slices) {
    const std::size_t stride = group.types[stream].stride;
    const std::size_t elements = (to - from) / stride;
    const std::size_t max_elements = max_chunk_size / stride;
    const std::size_t count = (elements + max_elements - 1) / max_elements;
    for (std::size_t part = 0; part < count; ++part) {
        ChunkSlice& slice = slices.emplace_back();
        slice.offsets[stream] = from + elements * part / count * stride;
        slice.sizes[stream] = from + elements * (part + 1) / count * stride - slice.offsets[stream];
    }
}

/// Cuts one mesh into runs of triangles, each with the vertices that it is the first to use.
/// Returns the bytes of vertices that those hold.
std::size_t slice_triangles(const BlobGroup& group, std::vector<ChunkSlice>& slices) {
    const RawStreams& raw = std::get<RawStreams>(group.contents);
    const std::size_t stride = group.types[0].stride;
    const std::size_t index_size = group.types[1].stride;
    const ByteSpan indices = raw.bytes[1].span;
    const std::size_t total = raw.bytes[0].span.size() + indices.size();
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
    const RawStreams& raw = std::get<RawStreams>(group.contents);
    std::vector<ChunkSlice> slices;
    if (raw.fields.empty() || compression == Compression::none) {
        if (raw.texel_coding && compression == Compression::small)
            slices = slice_finest_levels(*raw.texel_coding, raw.bytes[0].span);
        std::size_t from = slices.empty() ? 0 : slices.back().offsets[0] + slices.back().sizes[0];
        for (const std::size_t cut : raw.cuts) {
            if (cut > from) slice_evenly(group, 0, std::exchange(from, cut), cut, slices);
        }
        slice_evenly(group, 0, from, raw.bytes[0].span.size(), slices);
        slice_evenly(group, 1, 0, raw.bytes[1].span.size(), slices);
    } else if (group.blobs.size() == 2) {
        slice_evenly(group, 0, slice_triangles(group, slices), raw.bytes[0].span.size(), slices);
    } else {
        // Small meshes are only ever packed up to the size of one chunk.
        slices.push_back({{0, 0}, {raw.bytes[0].span.size(), raw.bytes[1].span.size()}});
    }
    return slices;
}

bool is_small(const RawStreams& raw) {
    return raw.key_runs.empty() && raw.bytes[0].span.size() + raw.bytes[1].span.size() < min_own_chunk_size;
}

}  // namespace

EncodedChunks encode_chunks(const BlobGroup& group, Compression compression) {
    const std::vector<ChunkSlice> slices = slice_group(group, compression);
    EncodedChunks chunks(slices.size());
    parallel_for(slices.size(), [&](std::size_t at) { chunks[at] = encode_chunk(group, slices[at], compression); });
    return chunks;
}

void compress_groups(std::span<BlobGroup> groups, Compression compression) {
    parallel_for(groups.size(), [&](std::size_t at) {
        BlobGroup& group = groups[at];
        const auto* const raw = std::get_if<RawStreams>(&group.contents);
        if (raw == nullptr) return;
        if (is_small(*raw)) {
            group.contents = SmallStreams{{make_buffer(raw->bytes[0]), make_buffer(raw->bytes[1])}, raw->fields};
        } else {
            group.contents = encode_chunks(group, compression);
        }
    });
}

}  // namespace kiln::cooker
