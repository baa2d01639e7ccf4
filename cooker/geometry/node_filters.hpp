// Taking nodes out of what is drawn, by patterns of their names. `*` and `?` are wildcards, and letter case does not
// count. Meshes and materials that only those nodes used go with them.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// What both functions below say, as a detail, of a pattern that this model has no use for.
std::string unmatched_pattern_message(std::string_view option, std::string_view pattern);

/// Removes the nodes and all below them, with their skins, channels, cameras and lights. Throws if a skin that stays
/// has one of them as a joint.
void exclude_nodes(Model& model, std::span<const std::string> patterns, const Location& where, Warnings& warnings);

/// Turns the nodes' meshes into the model's collision shapes.
void make_collision_shapes(Model& model, std::span<const std::string> patterns, const Location& where,
                           Warnings& warnings);

}  // namespace kiln::cooker
