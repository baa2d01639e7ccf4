#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// For each of `ours`, the number of its namesake among `theirs`, or `no_index`. Names that are equal pair up first, in
/// order if both sides repeat one as often. The rest do if they differ only by a prefix such as `mixamorig:` or
/// `Armature|`, and no other name on either side does so too.
std::vector<std::uint32_t> match_names(std::span<const std::string_view> ours,
                                       std::span<const std::string_view> theirs);

std::vector<std::string_view> node_names(const Model& model);

/// The first few, quoted.
std::string quote_some(std::vector<std::string_view> names);

}  // namespace kiln::cooker
