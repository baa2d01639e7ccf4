#pragma once

#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

/// Checks packs and joins their contents. The chunks stay in those files, and are not compressed again.
/// Throws if two packs have the same asset.
Bundle merge_packs(std::span<const fs::path> paths);

}  // namespace kiln::cooker
