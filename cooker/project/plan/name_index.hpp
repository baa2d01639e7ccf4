#pragma once

#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

/// Paths, sorted by the start and by the end of their file names, so that a pattern looks only at those that share its
/// plain start or its plain end.
class NameIndex {
public:
    explicit NameIndex(std::vector<fs::path> paths);

    /// Those whose file names match a pattern with `*` and `?`, whatever the case of their ASCII letters.
    [[nodiscard]] std::vector<fs::path> match(std::string_view pattern) const;

private:
    /// A name in lower case, perhaps reversed, and the number of its path.
    using Key = std::pair<std::string, std::size_t>;

    std::vector<fs::path> paths_;
    std::vector<Key> forward_;
    std::vector<Key> backward_;
};

}  // namespace kiln::cooker
