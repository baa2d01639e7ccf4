#pragma once

#include "cooker/pack/blob_group.hpp"
#include "formats/blocks_rans/chunk.hpp"

namespace kiln::cooker {

/// How `blocks_rans` would predict a slice of a texture.
struct SlicePrediction {
    blocks_rans::Header header;
    std::uint32_t parent_distance = 0;  ///< In slices.
    ByteSpan parent{};
};

/// The bytes of each stream of a group that go into one chunk.
struct ChunkSlice {
    std::array<std::size_t, 2> offsets{};
    std::array<std::size_t, 2> sizes{};
    std::optional<SlicePrediction> prediction{};
};

/// One way to encode a chunk.
struct ChunkFrame {
    Codec codec;
    Bytes bytes;
};

EncodedChunk encode_chunk(const BlobGroup& group, const ChunkSlice& slice, Compression compression);

}  // namespace kiln::cooker
