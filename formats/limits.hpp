// Sizes and bounds that the pack format fixes.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include <kiln/format/container.hpp>

namespace kiln {

static_assert(std::endian::native == std::endian::little, "packs are read in place, and are little-endian");

inline constexpr std::size_t max_chunk_size = std::size_t{256} << 10;   ///< Decoded, both places together.
inline constexpr std::size_t max_stream_size = std::size_t{512} << 10;  ///< Between zstd and a mesh codec.
inline constexpr std::size_t max_shader_size = std::size_t{64} << 20;
inline constexpr std::size_t table_alignment = 8;
inline constexpr std::size_t buffer_alignment = 16;
inline constexpr std::size_t stored_alignment = std::size_t{64} << 10;
inline constexpr std::uint32_t max_vertex_stride = 256;
inline constexpr std::uint32_t max_coded_vertices = 16384;  ///< In a chunk of one of kiln's own vertex codecs.
inline constexpr std::uint32_t sparse_morph_stride = 4;
inline constexpr std::uint32_t file_stride = 16;  ///< Of the host buffer that holds plain files.
inline constexpr std::uint32_t root_key_width = 4;
inline constexpr std::uint32_t max_fields = 16;
inline constexpr std::uint32_t max_locations = 32;
inline constexpr std::uint32_t max_descriptor_sets = 32;
inline constexpr std::uint32_t max_texture_size = 32768;
inline constexpr std::uint32_t max_texture_layers = 2048;
inline constexpr std::uint32_t max_texture_depth = 2048;

constexpr bool has_sparse_morphs(const BufferRecord& buffer) {
    return buffer.kind == BufferKind::morphs && buffer.stride == sparse_morph_stride;
}

/// The mesh codecs fill both places of a chunk, and the others only the first.
constexpr bool is_mesh_codec(Codec codec) {
    return (codec >= Codec::mesh && codec <= Codec::mesh_predicted) || codec == Codec::mesh_streams ||
           codec == Codec::mesh_traversal;
}

/// How many chunks after this one its parent comes, or zero. Only `blocks_rans` has one.
constexpr std::uint64_t parent_distance(const ChunkRecord& chunk) {
    return chunk.codec == Codec::blocks_rans ? chunk.places[1].offset : 0;
}

enum class IndexStream : std::uint8_t { meshoptimizer, strips };
enum class VertexStream : std::uint8_t { meshoptimizer, packed, predicted, lanes };

/// Starts a `mesh_streams` chunk. The three codecs before it each stand for one of these.
struct MeshStreams {
    IndexStream indices = IndexStream::meshoptimizer;
    VertexStream vertices = VertexStream::meshoptimizer;
    std::uint8_t has_zstd_indices = 1;
    std::uint8_t has_zstd_vertices = 1;
};

/// Comes next in any of those four. The index stream and the vertex stream follow.
struct MeshChunkHeader {
    std::uint32_t index_stream_size = 0;
    std::uint32_t index_base = 0;  ///< Added to each index from meshoptimizer, modulo the range of its type.
};

/// The header's checksum covers the file from here to the payload. The fields before it go in as the seed.
inline constexpr std::size_t checksummed_from = offsetof(PackHeader, file_size);

constexpr std::uint64_t header_seed(const PackHeader& header) {
    return std::uint64_t{header.section_count} << 32 | header.version;
}

constexpr std::uint64_t align_up(std::uint64_t value, std::uint64_t alignment) {
    return (value + alignment - 1) / alignment * alignment;
}

}  // namespace kiln
