// The files that a cook writes.
#pragma once

#include "cooker/project/request.hpp"

namespace kiln::cooker {

/// Throws if `output`, which is to become a pack, holds what looks like a source. `-o *.obj` names one that is no
/// input.
void refuse_to_overwrite_source(const fs::path& output);

/// Throws if an output would replace one of `inputs`, another output or any source.
void check_outputs(const CookRequest& request, const std::set<fs::path>& inputs);

/// Lays out the pack, and writes it with its headers and depfile. Returns the notes about the headers.
std::vector<Diagnostic> write_outputs(Bundle bundle, const CookRequest& request, const std::set<fs::path>& dependencies,
                                      SpillStore& spill_store);

/// If sources changed while the pack was cooked, makes it older than those and marks its depfile, so that a build
/// system cooks it again. Returns a note for each.
std::vector<Diagnostic> mark_out_of_date(const CookRequest& request, std::span<const fs::path> changes);

/// Tells the files and folders that a cook makes itself from the user's.
class OwnFiles {
public:
    explicit OwnFiles(const CookRequest& request);

    [[nodiscard]] bool contains(const fs::path& path) const;

    /// True for the folders on the way to those too.
    [[nodiscard]] bool contains_or_leads_to(const fs::path& path) const;

private:
    std::vector<fs::path> real_paths_;
};

}  // namespace kiln::cooker
