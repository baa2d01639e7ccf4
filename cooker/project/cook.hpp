#pragma once

#include <functional>

#include "cooker/project/request.hpp"

namespace kiln::cooker {

struct Progress {
    std::size_t done;
    std::size_t total;
    std::string_view name;  ///< Of the asset that has just been finished, or of an image that is being encoded.
    bool was_cached = false;
    std::optional<double> encoded_share;  ///< Set for such an image.
};

struct CookOutcome {
    bool succeeded = false;
    std::vector<Diagnostic> diagnostics;
    std::set<fs::path> dependencies;  ///< Even after a failure: what to watch for a second try.
};

/// Throws if `output`, which is to become a pack, holds what looks like a source. `-o *.obj` names one that is no
/// input.
void refuse_to_overwrite_source(const fs::path& output);

/// Plans, cooks and links every asset, and writes the outputs only if all went well.
/// `report` is called from any thread, but never from two at once.
CookOutcome cook(const CookRequest& request, const std::function<void(const Progress&)>& report = {});

/// Cooks now and whenever a file that mattered changes, until `finished` returns false.
void watch(const CookRequest& request, const std::function<void(const Progress&)>& report,
           const std::function<bool(const CookOutcome&)>& finished);

}  // namespace kiln::cooker
