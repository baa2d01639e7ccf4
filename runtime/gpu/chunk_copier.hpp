#pragma once

#include "runtime/gpu/decode_copy.hpp"
#include "runtime/pack/chunk_decoder.hpp"

namespace kiln {

/// What one thread needs to decode chunks to their destinations, which it never reads.
class ChunkCopier {
public:
    /// All of `decode_copies` come from one chunk.
    Result<void> run(std::span<const DecodeCopy> decode_copies, std::byte* staging);

private:
    ChunkDecoder decoder_;
    HeapBytes scratch_;  ///< For a place that does not go whole to one destination.
};

}  // namespace kiln
