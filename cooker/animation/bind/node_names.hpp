#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// For each of `ours`, the number of its namesake among `theirs`, or `no_index`. Names that are equal pair up first,
/// and then those that differ only by a prefix such as `mixamorig:` or `Armature|`. A name that a side repeats stays
/// unmatched.
std::vector<std::uint32_t> match_names(std::span<const std::string_view> ours,
                                       std::span<const std::string_view> theirs);

/// The same for nodes, but those whose names are repeated or empty pair up by their ancestors, and then in order.
/// `theirs` has its converting root.
std::vector<std::uint32_t> match_nodes(const Model& ours, const Model& theirs);

/// For each node, its parent if that is only there to carry it, as an importer's helpers are. Otherwise `no_index`.
std::vector<std::uint32_t> find_helpers(const Model& model);

std::vector<std::string_view> node_names(const Model& model);

/// The first few, quoted.
std::string quote_some(std::vector<std::string_view> names);

}  // namespace kiln::cooker
