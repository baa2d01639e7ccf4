#pragma once

#include "cooker/pack/compress/chunk_encoder.hpp"

namespace kiln::cooker {

/// Picks the codecs for a slice of vertices and triangles, or of morph deltas. `compression` is not `none`.
ChunkFrame encode_mesh(const BlobGroup& group, const ChunkSlice& slice, Compression compression);

}  // namespace kiln::cooker
