#pragma once

#include "runtime/gpu/move.hpp"
#include "runtime/pack/chunk_decoder.hpp"

namespace kiln {

/// What one thread needs to decode chunks to their destinations, which it never reads.
class ChunkMover {
public:
    /// All of `moves` come from one chunk.
    Result<void> run(std::span<const Move> moves, std::byte* staging);

private:
    ChunkDecoder decoder_;
    HeapBytes spare_;  ///< For a place that does not go whole to one destination.
};

}  // namespace kiln
