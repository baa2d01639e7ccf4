#pragma once

#include "cooker/files/sources.hpp"

namespace kiln::cooker {

/// One name against a pattern with `*` and `?`, whatever the case of its ASCII letters.
bool matches_wildcards(std::string_view pattern, std::string_view name);

/// The files under `base` that match, as sorted paths relative to it. `**` stands for any number of folders, except
/// CMake build trees. Wildcards skip names that start with a dot. Adds each folder that was listed to `dependencies`.
std::vector<fs::path> glob(const fs::path& base, std::string_view pattern, const FileRules& rules,
                           std::set<fs::path>& dependencies);

}  // namespace kiln::cooker
