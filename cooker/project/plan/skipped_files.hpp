#pragma once

#include <span>

#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

/// Names those of a folder's uncooked files that look like assets, and says what to export instead. Empty if none does.
std::string describe_skipped(std::span<const fs::path> files);

}  // namespace kiln::cooker
