#pragma once

#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

/// A Makefile rule with absolute paths, as Make, Ninja and CMake read it.
std::string generate_depfile(const fs::path& target, const std::set<fs::path>& dependencies);

/// Replaces each path that has unusual punctuation with a plainly named symbolic link to it in `folder`, where the
/// system allows links. CMake drops the escapes of `#` and `$` when it passes a depfile on, and Ninja has none for
/// quotes.
std::set<fs::path> link_unescapable_paths(const std::set<fs::path>& paths, const fs::path& folder);

/// For systems without links: removes those same paths, and returns them one on each line.
std::string take_unescapable_paths(std::set<fs::path>& paths);

/// Adds a file that is not there to such a rule, and an empty rule for it, without which Make would stop.
std::string with_missing_prerequisite(std::string_view rule, const fs::path& missing);

}  // namespace kiln::cooker
