#pragma once

#include "cooker/project/asset_cooker.hpp"

namespace kiln::cooker {

/// Moves the clips of each file of `[[clips]]` into its model's bundle, and adds the helper nodes that they need. A
/// name that two clips have becomes an error of the later file.
void attach_clips(std::span<const Job> jobs, std::span<CookedAsset> assets);

}  // namespace kiln::cooker
