#pragma once

#include "cooker/project/progress.hpp"
#include "cooker/project/request.hpp"

namespace kiln::cooker {

struct CookOutcome {
    bool succeeded = false;
    std::vector<Diagnostic> diagnostics;
    std::set<fs::path> dependencies;  ///< Even after a failure: what to watch for a second try.

    /// The sources that are by now not as the cook saw them.
    std::function<std::vector<fs::path>()> find_changes;
};

/// Plans, cooks and links every asset, and writes the outputs only if all went well.
/// `report` is called from any thread, but never from two at once.
CookOutcome cook(const CookRequest& request, const std::function<void(const Progress&)>& report = {});

/// Cooks now and whenever a file that mattered changes, until `finished` returns false.
void watch(const CookRequest& request, const std::function<void(const Progress&)>& report,
           const std::function<bool(const CookOutcome&)>& finished);

}  // namespace kiln::cooker
