#pragma once

#include "cooker/files/sources.hpp"
#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {

/// One name against a pattern with `*` and `?`, whatever the case of its ASCII letters.
bool matches_wildcards(std::string_view pattern, std::string_view name);

/// The files under `base` that match, as sorted paths relative to it. `**` stands for any number of folders, except
/// CMake build trees. Wildcards skip names that start with a dot. The plan gains each folder that was listed as a
/// dependency, and a note for each match that is a broken link.
std::vector<fs::path> glob(const fs::path& base, std::string_view pattern, const FileRules& rules, Plan& plan);

}  // namespace kiln::cooker
