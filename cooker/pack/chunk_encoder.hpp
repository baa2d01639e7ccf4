#pragma once

#include "cooker/pack/block.hpp"

namespace kiln::cooker {

/// The bytes of each side of a block that go into one chunk.
struct ChunkSlice {
    std::array<std::size_t, 2> offsets{};
    std::array<std::size_t, 2> sizes{};
};

EncodedChunk encode_chunk(const Block& block, const ChunkSlice& slice, Compression compression);

struct PredictionInput {
    ByteSpan vertices;
    std::size_t stride;
    std::span<const PredictionLane> lanes;
    std::span<const std::uint32_t> indices;  ///< As the decoder will see them.
    std::span<const PredictionRun> runs;
};

/// The vertex stream of a `mesh_predicted` chunk, in parts whose statistics differ.
std::vector<Bytes> encode_predicted(const PredictionInput& input);

}  // namespace kiln::cooker
