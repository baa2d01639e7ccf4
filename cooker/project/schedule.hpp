#pragma once

#include "cooker/project/asset_cooker.hpp"
#include "cooker/project/plan/plan.hpp"
#include "cooker/project/progress.hpp"

namespace kiln::cooker {

/// Cooks the plan's jobs on all threads, and returns a result for each. That is empty for an image that turns out to be
/// part of another asset. All files that were read go into `dependencies`, and not into the results.
std::vector<CookedAsset> cook_jobs(const Plan& plan, const CookRequest& request, AssetCooker& cooker,
                                   ProgressCounter& progress, std::set<fs::path>& dependencies);

}  // namespace kiln::cooker
