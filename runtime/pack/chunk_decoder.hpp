#pragma once

#include "formats/limits.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln {

/// Where each of a chunk's places goes. Null: that place is only checked.
using ChunkTargets = std::array<std::byte*, 2>;

/// The scratch memory with which one thread decodes chunks.
class ChunkDecoder {
public:
    ChunkDecoder();
    ~ChunkDecoder();

    /// Checks the checksum, decodes, and checks indices and meshlets before it writes them.
    /// The targets are only ever written, so they may be write-combined memory.
    /// A chunk's ancestors are decoded first, unless its parent was the last that this decoded.
    Result<void> decode(const PackData& pack, std::uint32_t chunk, ChunkTargets targets);

private:
    struct Scratch;
    using Bytes = std::span<const std::byte>;

    Result<Bytes> decode_parent(const PackData& pack, std::uint32_t chunk);
    Result<Bytes> fetch(const PackData& pack, std::uint32_t chunk);
    Bytes zstd_decompress(Bytes frame, std::span<std::byte> out);
    Bytes decode_plain(const ChunkRecord& chunk, Bytes bytes);
    bool decode_indices(IndexStream kind, Bytes stream, std::size_t size, std::uint32_t index_size, std::uint32_t base);
    bool decode_vertices(VertexStream kind, Bytes stream, const PackData& pack, const ChunkRecord& chunk,
                         std::byte* target);

    // Each returns what is wrong with the chunk, or null.
    const char* decode_checked(const PackData& pack, const ChunkRecord& chunk, Bytes bytes, ChunkTargets targets);
    const char* decode_traversal(const PackData& pack, const ChunkRecord& chunk, Bytes bytes, ChunkTargets targets);
    const char* decode_blocks(const ChunkRecord& chunk, Bytes bytes, std::byte* target);
    const char* decode_rans(const PackData& pack, std::uint32_t chunk, Bytes bytes, Bytes parent, std::byte* target);
    const char* decode_mesh(const PackData& pack, const ChunkRecord& chunk, Bytes bytes, ChunkTargets targets);

    std::unique_ptr<Scratch> scratch_;
};

}  // namespace kiln
