#pragma once

#include "cooker/project/asset_cooker.hpp"
#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {

/// For each preset that meshes were cooked with, under the name that it had: the attributes that any of them has.
using PresetAttributes = std::map<std::pair<std::string, Preset>, std::set<Attribute>>;

/// `assets` are the results of `jobs`.
PresetAttributes find_preset_attributes(std::span<const Job> jobs, std::span<const CookedAsset> assets);

/// Adds the planned programs, and one for each stem among the shaders that those leave over. Returns what their checks
/// found. A program with a stage that failed to cook is left out.
std::vector<Diagnostic> add_programs(Bundle& bundle, const Plan& plan, const CookRequest& request,
                                     const PresetAttributes& presets);

}  // namespace kiln::cooker
