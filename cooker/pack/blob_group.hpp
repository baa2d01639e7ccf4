// Bulk data on its way into a pack.
#pragma once

#include <variant>

#include <kiln/format/container.hpp>
#include <kiln/format/geometry.hpp>
#include <kiln/format/scene.hpp>

#include "cooker/base/bytes.hpp"
#include "cooker/base/strings.hpp"
#include "cooker/pack/codecs/keys_encoder.hpp"
#include "cooker/pack/store/encoded_buffer.hpp"
#include "formats/block_codec.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {

enum class Compression : std::uint8_t { none, fast, normal, small };
inline constexpr Names<4> compression_names = {"none", "fast", "default", "small"};

/// Which of a pack's buffers data goes to.
struct BufferType {
    BufferKind kind = BufferKind::host;
    std::uint32_t stride = 4;

    auto operator<=>(const BufferType&) const = default;
};

inline constexpr BufferType file_buffer{BufferKind::host, file_stride};

struct GroupBlob {
    std::uint64_t offset = 0;  ///< In its stream of the group.
    std::uint64_t size = 0;
    std::uint32_t stream = 0;
    std::uint32_t vertex_count = 0;
};

struct EncodedChunk {
    Codec codec = Codec::stored;
    std::array<std::uint32_t, 2> sizes{};  ///< What it adds to each stream, once decoded.
    SharedBuffer bytes;
    std::uint32_t parent_distance = 0;  ///< In chunks, to a later one of its group that it is predicted from.
};

/// How the blocks of a texture are to be taken apart.
struct TexelCoding {
    BlockLayout layout;
    bool is_rdo_encoded = false;  ///< Then a thorough search for matches pays.
    TextureRecord shape{};
};

/// A group's bytes as the device will have them, and what a codec may make use of.
struct RawStreams {
    std::array<SharedBytes, 2> bytes;
    std::vector<FieldRecord> fields{};  ///< Of the vertices, if the indices are triangles.
    std::optional<TexelCoding> texel_coding{};
    std::vector<KeyRun> key_runs{};   ///< Of a clip that is large enough for the codec `keys`.
    std::vector<std::size_t> cuts{};  ///< Rising offsets in the first stream at which a chunk must start.
};

/// The raw bytes of a group that is too small to compress well alone. They wait to share a chunk with others.
struct SmallStreams {
    std::array<SharedBuffer, 2> buffers;
    std::vector<FieldRecord> fields{};  ///< As in `RawStreams`.
};

using EncodedChunks = std::vector<EncodedChunk>;

/// Blobs that are compressed together: the unit of sharing, caching and merging.
/// It has two streams, since the vertices and the indices of a mesh share their chunks.
struct BlobGroup {
    Hash id{};  ///< Equal for groups that hold the same.
    std::array<BufferType, 2> types;
    std::vector<GroupBlob> blobs;  ///< For geometry: vertices and indices in turn.

    /// A group starts raw. `compress_groups` makes it chunks or small streams, and `pack_small_groups` makes those
    /// chunks too.
    std::variant<RawStreams, SmallStreams, EncodedChunks> contents;

    /// Set for a texture. Many assets may share that, so it is cached and spilled by itself, under this key.
    std::optional<Hash> texture_key{};

    /// Those of its small streams or chunks.
    [[nodiscard]] std::vector<SharedBuffer> buffers() const;
};

/// A group of one blob. `vertex_count` bounds the vertex numbers in it, if it has any.
BlobGroup make_group(BufferType type, RawStreams raw, std::uint32_t vertex_count = 0);

/// A group of two blobs. Indices take 16 bits where they fit.
BlobGroup make_geometry_group(Bytes vertices, std::span<const FieldRecord> fields, std::uint32_t stride,
                              std::span<const std::uint32_t> indices, Topology topology);

}  // namespace kiln::cooker
