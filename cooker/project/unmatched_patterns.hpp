#pragma once

#include "cooker/project/asset_cooker.hpp"

namespace kiln::cooker {

/// A note for each pattern of `collision` or `exclude_nodes` that matches in none of the models that have it.
std::vector<Diagnostic> note_unmatched_patterns(std::span<const Job> jobs, std::span<const CookedAsset> assets);

}  // namespace kiln::cooker
