#pragma once

#include "cooker/pack/pack_writer.hpp"

namespace kiln::cooker {

/// Joins packs, keeping their chunks as they are. Throws if one is damaged or two hold an asset of the same name.
PackImage merge_packs(std::span<const fs::path> paths);

}  // namespace kiln::cooker
