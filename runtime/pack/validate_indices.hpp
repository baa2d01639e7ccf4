#pragma once

#include "runtime/pack/pack_data.hpp"

namespace kiln {

/// Checks the vertex numbers in decoded indices or meshlets, and the starts of sparse morphs, against the blobs that
/// they are part of.
bool has_valid_indices(const PackData& pack, const ChunkPlace& place, const std::byte* data);

}  // namespace kiln
