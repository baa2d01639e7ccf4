#pragma once

#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {

/// For each input folder, a note on its files that are not in the pack, and on what to do about them. `read` are all
/// that the cook has read.
std::vector<Diagnostic> note_skipped_files(const Plan& plan, const std::set<fs::path>& read);

}  // namespace kiln::cooker
