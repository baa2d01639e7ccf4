// The outer shape of a pack: header, directory, names, and the records that describe bulk data.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace kiln {

inline constexpr std::array<char, 8> pack_magic = {'\x89', 'K', 'P', 'A', 'C', 'K', '\r', '\n'};

/// The newest that this release reads. A pack has the lowest version whose readers would not misread it.
inline constexpr std::uint32_t pack_version = 4;

/// In a field that refers to a record: there is no such record.
inline constexpr std::uint32_t no_index = 0xFFFFFFFF;

struct PackHeader {
    std::array<char, 8> magic = pack_magic;
    std::uint32_t version = pack_version;
    std::uint32_t section_count = 0;
    std::uint64_t checksum = 0;  ///< Covers the rest of the header, the directory and the tables.
    std::uint64_t file_size = 0;
    std::uint64_t payload_offset = 0;  ///< Where the tables end and the chunks begin.
};

/// One entry of the directory, which follows the header.
struct SectionRecord {
    std::uint32_t type = 0;
    std::uint32_t required = 0;  ///< Non-zero: a reader that does not know `type` must refuse the pack.
    std::uint32_t record_size = 0;
    std::uint32_t count = 0;
    std::uint64_t offset = 0;
};

/// UTF-8 text in the string table. `Pack::text` reads it.
struct Text {
    std::uint32_t offset = 0;
    std::uint32_t size = 0;
};

/// Consecutive records of a table.
struct Range {
    std::uint32_t first = 0;
    std::uint32_t count = 0;

    [[nodiscard]] constexpr std::uint32_t end() const { return first + count; }
    [[nodiscard]] constexpr bool contains(std::uint32_t index) const { return index - first < count; }
};

enum class AssetKind : std::uint32_t { model, texture, shader, program, file };

/// 64-bit FNV-1a. An id depends on the asset's name alone.
constexpr std::uint64_t hash_name(std::string_view name) {
    std::uint64_t hash = 0xCBF29CE484222325;
    for (const char letter : name) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001B3;
    return hash;
}

/// The index of names, sorted by `id` and then `kind`.
struct AssetRecord {
    std::uint64_t id = 0;
    std::uint64_t source_size = 0;  ///< Bytes of all files that were read to cook it.
    Text name;
    AssetKind kind = AssetKind::model;
    std::uint32_t index = 0;  ///< Into the table that `kind` names.
};

/// Any bytes, which kiln only stores.
struct FileRecord {
    Text name;
    std::uint64_t size = 0;
    std::uint32_t blob = no_index;  ///< The bytes, then zeros up to a multiple of 16. An empty file has none.
    std::uint32_t padding = 0;
};

enum class BufferKind : std::uint32_t {
    vertices,
    indices,
    meshlets,  ///< `Meshlet`s
    morphs,    ///< `MorphDelta`s, or with a stride of 4 the words of `MorphMove`s
    texels,    ///< Mip chains, which go to images
    host,      ///< What stays on the CPU: SPIR-V, animation keys and collision meshes, or with a stride of 16 files
};

/// A stretch of the decoded payload that holds elements of one kind and size.
struct BufferRecord {
    std::uint64_t offset = 0;  ///< In the decoded payload.
    std::uint64_t size = 0;
    BufferKind kind = BufferKind::host;
    std::uint32_t stride = 0;
};

/// One array in a buffer, such as a mesh's vertices. Records with equal data share a blob.
struct BlobRecord {
    std::uint64_t offset = 0;  ///< In the decoded payload.
    std::uint64_t size = 0;
    std::uint32_t buffer = 0;
    std::uint32_t vertex_count = 0;  ///< Of the mesh, for indices, meshlets and sparse morphs. Otherwise zero.
};

enum class Codec : std::uint32_t {
    stored,
    zstd,
    mesh,
    mesh_packed,
    mesh_predicted,
    blocks,
    keys,
    meshlets,
    mesh_streams,
    mesh_traversal,
    blocks_rans,
    blocks_lz4,
    meshlets_fifo,
};

/// Where decoded bytes of a chunk belong.
struct ChunkPlace {
    std::uint64_t offset = 0;  ///< In the decoded payload.
    std::uint32_t size = 0;    ///< Zero: the place is not used.
    std::uint32_t buffer = 0;
};

/// The unit of compression, checksums and parallel decoding.
struct ChunkRecord {
    std::uint64_t file_offset = 0;
    std::uint64_t checksum = 0;
    std::uint32_t file_size = 0;
    Codec codec = Codec::stored;
    std::array<ChunkPlace, 2> places{};  ///< Mesh codecs fill vertices, then indices. Others use the first place.
};

}  // namespace kiln
