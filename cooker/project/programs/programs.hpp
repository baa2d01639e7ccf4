#pragma once

#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {

/// Adds the planned programs, and one for each stem among the shaders that those leave over. Returns what their checks
/// found. A program with a stage that failed to cook is left out.
std::vector<Diagnostic> add_programs(Bundle& bundle, const Plan& plan, const CookRequest& request);

}  // namespace kiln::cooker
