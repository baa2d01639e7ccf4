// Taking nodes out of what is drawn, by patterns of their names. `*` and `?` are wildcards, and letter case does not
// count. Meshes and materials that only those nodes used go with them.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// Removes the nodes and all below them, with their skins, channels, cameras and lights. Throws if a skin that stays
/// has one of them as a joint.
void exclude_nodes(Model& model, std::span<const std::string> patterns, const Location& where);

/// Turns the nodes' meshes into the model's collision shapes.
void make_collision_shapes(Model& model, std::span<const std::string> patterns, const Location& where,
                           Warnings& warnings);

}  // namespace kiln::cooker
