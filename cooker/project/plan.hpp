// From the inputs of a cook to the list of what to cook.
#pragma once

#include "cooker/project/request.hpp"

namespace kiln::cooker {

struct StageChoice {
    std::string module;   ///< A job's name.
    std::string entry{};  ///< Empty: all of the module's entry points.
};

struct ProgramPlan {
    std::string name;
    Location where;
    std::vector<StageChoice> stages;
    std::optional<Layout> layout;
};

struct Plan {
    std::vector<Job> jobs;  ///< Sorted by name, once the plan is complete.
    std::vector<ProgramPlan> programs;
    std::vector<Layout> layouts;  ///< Those that manifests name.
    std::vector<Diagnostic> diagnostics;
    std::set<fs::path> dependencies;
};

/// Bad input is reported in the plan's diagnostics, and the rest is still planned.
Plan make_plan(const CookRequest& request, AssetCooker& cooker);

/// Adds a manifest's contents. `cooker` compiles the shaders that layouts are taken from.
void read_manifest(const SourceFile& file, const CookRequest& request, AssetCooker& cooker, Plan& plan);

/// The name of the asset at `relative`, as valid UTF-8 with `/`.
std::string asset_name(const fs::path& relative);

/// Throws unless `name` and `value` can stand in a `#define`.
void check_definition(std::string_view name, std::string_view value, const Location& where);

}  // namespace kiln::cooker
