#pragma once

#include <map>
#include <span>

#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

/// Patterns, as `Glob` takes them, that match a path or a folder on that path. It looks only at the text.
class PathFilter {
public:
    explicit PathFilter(std::span<const std::string> patterns);

    bool matches(const fs::path& path);

    std::vector<bool> has_matched;  ///< For each pattern.

private:
    /// Each pattern's number, by its steps up to the first wildcard, so that a path meets only those that start alike.
    std::multimap<std::vector<std::string>, std::size_t> by_start_;
    std::vector<std::vector<std::string>> steps_;
};

}  // namespace kiln::cooker
