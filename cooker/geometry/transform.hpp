// Changes to a whole model that keep its parts consistent.
#pragma once

#include "cooker/base/strings.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker {

enum class Axis : std::uint8_t { x, y, z, automatic };
inline constexpr Names<4> axis_names = {"x", "y", "z", "auto"};

/// Each node's range shrinks to the meshes that are kept.
void keep_meshes(Model& model, const std::vector<bool>& keep);

/// Drops triangles with two corners at one position, then vertices and meshes that nothing uses.
void drop_degenerates(Model& model);

void flip_winding(Mesh& mesh);

/// Turns the model so that `up` points along +Y, and scales it. Vertices, nodes, skins and clips all change, so a mesh
/// is right whether or not it is drawn with its node. `Axis::automatic`, and no factor, go by what the file declares.
void change_frame(Model& model, Axis up, std::optional<float> factor);

/// Applies the world matrices of the default scene to copies of its meshes, and hangs those on new root nodes.
/// Meshes that are skinned or moved by a clip stay where they are, with a warning.
void bake_transforms(Model& model, const Location& where, Warnings& warnings);

}  // namespace kiln::cooker
