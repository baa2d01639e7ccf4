// An index past a mesh's last vertex would make the device read out of bounds, and a checksum does not stop a forged
// one. So decoded indices are checked before they leave the scratch memory, in loops that compilers vectorise.
#include "runtime/pack/validate_indices.hpp"

#include "formats/limits.hpp"
#include "formats/unaligned.hpp"

namespace kiln {
namespace {

template <class Index>
bool indices_are_below(std::span<const std::byte> bytes, std::uint32_t vertex_count) {
    if (vertex_count == 0) return false;
    const auto last = static_cast<Index>(std::min<std::uint32_t>(vertex_count - 1, static_cast<Index>(-1)));
    Index beyond = 0;
    for (std::size_t at = 0; at < bytes.size() / sizeof(Index); ++at) {
        beyond |= static_cast<Index>(load<Index>(bytes.data() + at * sizeof(Index)) > last);
    }
    return beyond == 0;
}

bool meshlets_are_below(std::span<const std::byte> bytes, std::uint32_t vertex_count) {
    for (std::size_t at = 0; at < bytes.size(); at += sizeof(Meshlet)) {
        const auto meshlet = load<Meshlet>(bytes.data() + at);
        if (meshlet.vertex_count > Meshlet::max_vertices || meshlet.triangle_count > Meshlet::max_triangles ||
            !indices_are_below<std::uint32_t>(std::as_bytes(std::span(meshlet.vertices)), vertex_count) ||
            !indices_are_below<std::uint8_t>(std::as_bytes(std::span(meshlet.triangles)), meshlet.vertex_count)) {
            return false;
        }
    }
    return true;
}

/// Only the blob's first words are starts. `bytes` begin `offset` into it.
bool moves_start_within(std::span<const std::byte> bytes, std::uint64_t offset, const BlobRecord& blob) {
    const std::uint64_t starts_end = (std::uint64_t{blob.vertex_count} + 1) * sparse_morph_stride;
    for (std::size_t at = 0; at < bytes.size() && offset + at < starts_end; at += sparse_morph_stride) {
        if (load<std::uint32_t>(&bytes[at]) > blob.size / sparse_morph_stride) return false;
    }
    return true;
}

bool is_within(std::span<const std::byte> bytes, std::uint64_t offset, const BlobRecord& blob,
               const BufferRecord& buffer) {
    if (buffer.kind == BufferKind::morphs) return moves_start_within(bytes, offset, blob);
    const auto check = buffer.kind == BufferKind::meshlets ? meshlets_are_below
                       : buffer.stride == 2                ? indices_are_below<std::uint16_t>
                                                           : indices_are_below<std::uint32_t>;
    return check(bytes, blob.vertex_count);
}

}  // namespace

bool has_valid_indices(const PackData& pack, const ChunkPlace& place, const std::byte* data) {
    const BufferRecord& buffer = pack.tables.buffers[place.buffer];
    if (buffer.kind != BufferKind::indices && buffer.kind != BufferKind::meshlets && !has_sparse_morphs(buffer))
        return true;
    const std::uint64_t end = place.offset + place.size;
    std::uint64_t from = place.offset;
    for (std::uint32_t index = pack.blob_at(from); from < end; ++index) {
        const BlobRecord& blob = pack.tables.blobs[index];
        const std::uint64_t to = std::min(end, blob.offset + blob.size);
        const std::span bytes(data + (from - place.offset), static_cast<std::size_t>(to - from));
        if (!is_within(bytes, from - blob.offset, blob, buffer)) return false;
        from = to;
    }
    return true;
}

}  // namespace kiln
