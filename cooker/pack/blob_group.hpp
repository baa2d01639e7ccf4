// Bulk data on its way into a pack.
#pragma once

#include <kiln/format/container.hpp>
#include <kiln/format/geometry.hpp>

#include "cooker/base/bytes.hpp"
#include "cooker/base/strings.hpp"
#include "cooker/pack/codecs/keys_encoder.hpp"
#include "cooker/pack/store/encoded_buffer.hpp"
#include "formats/block_codec.hpp"

namespace kiln::cooker {

enum class Compression : std::uint8_t { none, fast, normal, small };
inline constexpr Names<4> compression_names = {"none", "fast", "default", "small"};

/// Which of a pack's buffers data goes to.
struct BufferType {
    BufferKind kind = BufferKind::host;
    std::uint32_t stride = 4;

    auto operator<=>(const BufferType&) const = default;
};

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
};

/// How the blocks of a texture are to be taken apart.
struct TexelCoding {
    BlockLayout layout;
    bool is_rdo_encoded = false;  ///< Then a thorough search for matches pays.
};

/// Blobs that are encoded together and then move as one: the unit of sharing, caching and merging.
/// It has two streams, since the vertices and the indices of a mesh share their chunks.
struct BlobGroup {
    Hash id{};  ///< Equal for groups that hold the same.
    std::array<BufferType, 2> types;
    std::vector<GroupBlob> blobs;  ///< For geometry: vertices and indices in turn.
    std::vector<EncodedChunk> chunks;
    std::vector<SharedBuffer> raw_streams;  ///< In place of chunks, if it is to share one with other small groups.
    Hash cache_key{};                       ///< Of a texture that the cache holds by itself. Otherwise zeros.

    // Until it is encoded:
    std::array<SharedBytes, 2> data;
    std::vector<FieldRecord> fields;  ///< Of the vertices, if the indices are triangles.
    std::optional<TexelCoding> texel_coding;
    std::vector<KeyRun> key_runs;   ///< Of a clip.
    std::vector<std::size_t> cuts;  ///< Rising offsets in the first stream at which a chunk must start.

    [[nodiscard]] bool is_encoded() const { return !chunks.empty(); }
    [[nodiscard]] std::vector<SharedBuffer> buffers() const;
};

/// A group of one blob. `vertex_count` bounds the vertex numbers in it, if it has any.
BlobGroup make_group(BufferType type, SharedBytes data, std::uint32_t vertex_count = 0);

/// A group of two blobs. Indices take 16 bits where they fit.
BlobGroup make_geometry_group(Bytes vertices, std::span<const FieldRecord> fields, std::uint32_t stride,
                              std::span<const std::uint32_t> indices, Topology topology);

/// Turns `data` into `chunks`, on all threads.
void encode(BlobGroup& group, Compression compression);

/// The same, or into `raw_streams` if it is too small to compress well alone. Does nothing a second time.
void finish(BlobGroup& group, Compression compression);

}  // namespace kiln::cooker
