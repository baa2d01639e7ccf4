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

}  // namespace kiln::cooker
