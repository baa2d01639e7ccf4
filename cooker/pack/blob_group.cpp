#include "cooker/pack/blob_group.hpp"

namespace kiln::cooker {
namespace {

BlobGroup identified(std::array<BufferType, 2> types, std::vector<GroupBlob> blobs, RawStreams raw) {
    const Hash id = Hasher().add(types, blobs, raw.bytes[0].span, raw.bytes[1].span).finish();
    return {id, types, std::move(blobs), std::move(raw)};
}

}  // namespace

BlobGroup make_group(BufferType type, RawStreams raw, std::uint32_t vertex_count) {
    const GroupBlob blob{0, raw.bytes[0].span.size(), 0, vertex_count};
    return identified({type}, {blob}, std::move(raw));
}

BlobGroup make_geometry_group(Bytes vertices, std::span<const FieldRecord> fields, std::uint32_t stride,
                              std::span<const std::uint32_t> indices, Topology topology) {
    const auto vertex_count = static_cast<std::uint32_t>(vertices.size() / stride);
    const bool is_short = vertex_count <= 65536;
    RawStreams raw{{SharedBytes::take(std::move(vertices)),
                    is_short ? SharedBytes::take(std::vector<std::uint16_t>(indices.begin(), indices.end()))
                             : SharedBytes::take(to_bytes(indices))}};
    if (topology == Topology::triangles) raw.fields.assign(fields.begin(), fields.end());
    std::vector<GroupBlob> blobs = {{0, raw.bytes[0].span.size(), 0, 0},
                                    {0, raw.bytes[1].span.size(), 1, vertex_count}};
    BlobGroup group = identified({{{BufferKind::vertices, stride}, {BufferKind::indices, is_short ? 2U : 4U}}},
                                 std::move(blobs), std::move(raw));
    // Triangles may be rotated, so they must not stand in for lines or points with the same bytes.
    group.id[0] += static_cast<std::uint64_t>(topology);
    return group;
}

std::vector<SharedBuffer> BlobGroup::buffers() const {
    if (const auto* small = std::get_if<SmallStreams>(&contents)) return {small->buffers.begin(), small->buffers.end()};
    std::vector<SharedBuffer> all;
    for (const EncodedChunk& chunk : std::get<EncodedChunks>(contents)) all.push_back(chunk.bytes);
    return all;
}

}  // namespace kiln::cooker
