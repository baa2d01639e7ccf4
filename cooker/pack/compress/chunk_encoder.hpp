#pragma once

#include "cooker/pack/blob_group.hpp"

namespace kiln::cooker {

/// The bytes of each stream of a group that go into one chunk.
struct ChunkSlice {
    std::array<std::size_t, 2> offsets{};
    std::array<std::size_t, 2> sizes{};
};

/// One way to encode a chunk.
struct ChunkFrame {
    Codec codec;
    Bytes bytes;
};

EncodedChunk encode_chunk(const BlobGroup& group, const ChunkSlice& slice, Compression compression);

}  // namespace kiln::cooker
