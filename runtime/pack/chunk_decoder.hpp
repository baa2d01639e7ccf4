#pragma once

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
    Result<void> decode(const PackData& pack, std::uint32_t chunk, ChunkTargets targets);

private:
    struct Scratch;
    using Bytes = std::span<const std::byte>;

    Bytes unzip(Bytes frame, std::span<std::byte> out);
    const char* decode_plain(const PackData& pack, const ChunkRecord& chunk, Bytes bytes, std::byte* target);
    const char* decode_mesh(const PackData& pack, const ChunkRecord& chunk, Bytes bytes, ChunkTargets targets);

    std::unique_ptr<Scratch> scratch_;
};

}  // namespace kiln
