#pragma once

#include "cooker/files/sources.hpp"
#include "cooker/project/outputs.hpp"
#include "cooker/project/plan/name_index.hpp"
#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {

/// Finds the files under `base` that patterns match. Patterns that start alike share the work.
class Glob {
public:
    /// The plan gains each folder that was listed as a dependency, and a note for each match that is a broken link.
    Glob(fs::path base, const FileRules& rules, Plan& plan) : base_(std::move(base)), rules_(rules), plan_(plan) {}

    /// Sorted paths relative to the base. `**` stands for any number of folders, except CMake build trees. Wildcards
    /// skip names that start with a dot.
    std::vector<fs::path> match(std::string_view pattern);

    /// The same, but a folder stands for all below it, and wildcards skip what the cook writes itself.
    std::vector<fs::path> match_plain_files(std::string pattern, const OwnFiles& own);

private:
    /// The folders that the first steps of a pattern lead to.
    struct FolderSet {
        std::vector<fs::path> folders;
        std::optional<NameIndex> entries{};  ///< Of all of them, once they have been listed.
    };

    [[nodiscard]] fs::path located(const fs::path& relative) const;
    const FolderListing& list(const fs::path& folder);
    const NameIndex& entries_of(FolderSet& set);
    std::vector<fs::path> match_step(FolderSet& set, std::string_view step);
    std::vector<fs::path> match_folders(FolderSet& set, std::string_view step);
    void add_subtree(const fs::path& folder, std::set<fs::path>& open, std::vector<fs::path>& folders);

    fs::path base_;
    const FileRules& rules_;
    Plan& plan_;
    std::map<std::string, FolderSet> sets_;  ///< By those steps.
};

}  // namespace kiln::cooker
