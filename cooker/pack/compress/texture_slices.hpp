#pragma once

#include "cooker/pack/compress/chunk_encoder.hpp"

namespace kiln::cooker {

/// Slices the finest levels of a texture for `blocks_rans`, from its first byte on. The coarser levels are left, and so
/// is all of a texture that the codec cannot hold.
std::vector<ChunkSlice> slice_finest_levels(const TexelCoding& coding, ByteSpan texels);

}  // namespace kiln::cooker
