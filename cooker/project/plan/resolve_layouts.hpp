#pragma once

#include "cooker/project/asset_cooker.hpp"
#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {

/// Cooks the shaders that layouts are taken from, and then gives each job and program the layout that it names.
/// Errors go into the plan's diagnostics.
void resolve_layouts(Plan& plan, AssetCooker& cooker);

}  // namespace kiln::cooker
