#pragma once

#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

/// A Makefile rule with absolute paths, as Make, Ninja and CMake read it.
std::string generate_depfile(const fs::path& target, const std::set<fs::path>& dependencies);

}  // namespace kiln::cooker
