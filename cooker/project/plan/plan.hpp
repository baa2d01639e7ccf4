// From the inputs of a cook to the list of what to cook.
#pragma once

#include "cooker/assets/job.hpp"
#include "cooker/project/request.hpp"

namespace kiln::cooker {

struct StageChoice {
    std::string module;   ///< A job's name.
    std::string entry{};  ///< Empty: all of the module's entry points.
};

/// Neither is set if none was chosen. `resolve_layouts` fills in `layout` for one that is named.
struct LayoutChoice {
    std::optional<Layout> layout{};
    std::optional<std::size_t> named{};  ///< In `Plan::layouts`.
};

struct ProgramPlan {
    std::string name;
    Location where;
    std::vector<StageChoice> stages;
    LayoutChoice layout{};
};

/// A vertex shader whose inputs are the fields of a layout.
struct LayoutShader {
    Job job;
    std::string entry;
    std::shared_ptr<VirtualIncludes> includes;  ///< Those of its manifest's shaders, which gain the layout's.
};

/// One of a manifest's `[layouts]`.
struct NamedLayout {
    std::string name;
    std::optional<Layout> layout{};  ///< Empty until it is taken from its shader, and after an error.
    std::optional<LayoutShader> shader{};
};

/// It takes the place of the command line's, for programs that name none and in the includes called `default`.
struct ProfileLayout {
    LayoutChoice choice;
    std::shared_ptr<VirtualIncludes> includes;
};

struct Plan {
    std::vector<Job> jobs;  ///< Sorted by name, once the plan is complete.
    std::vector<ProgramPlan> programs;
    std::vector<NamedLayout> layouts;
    std::set<std::string> profiles;       ///< All that manifests have.
    std::optional<Job> profile_settings;  ///< Of the first manifest that declares the chosen one.
    std::vector<fs::path> manifests_without_profile;
    ProfileLayout profile_layout;
    std::map<fs::path, std::vector<fs::path>> skipped;  ///< By input folder, the paths from it that are no assets.
    std::vector<Diagnostic> diagnostics;
    std::set<fs::path> dependencies;
};

/// Cooks nothing. Bad input is reported in the plan's diagnostics, and the rest is still planned.
Plan make_plan(const CookRequest& request);

/// Adds a manifest's contents.
void read_manifest(const SourceFile& file, const CookRequest& request, Plan& plan);

/// Whether it is an image under `--textures none`.
bool is_left_out(const Job& job);

/// The name of the asset at `relative`, as valid UTF-8 with `/`.
std::string asset_name(const fs::path& relative);

/// Throws unless `name` and `value` can stand in a `#define`.
void check_definition(std::string_view name, std::string_view value, const Location& where);

}  // namespace kiln::cooker
