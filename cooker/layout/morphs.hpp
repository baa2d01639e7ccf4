// Morph targets as the device will have them.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

enum class MorphStorage : std::uint8_t { dense, sparse };
inline constexpr Names<2> morph_storage_names = {"dense", "sparse"};

/// Each target's `MorphDelta`s in turn.
Bytes store_dense(std::span<const MorphTarget> targets, std::size_t vertex_count);

/// The starts, and then `MorphMove`s. Throws if those cannot hold the targets.
Bytes store_sparse(std::span<const MorphTarget> targets, std::size_t vertex_count, const Location& where);

/// The deltas that a sparse blob has for one target. Throws if it points outside itself.
std::vector<MorphDelta> read_sparse(ByteSpan blob, std::uint32_t vertex_count, std::uint32_t target,
                                    const Location& where);

}  // namespace kiln::cooker
