#pragma once

#include "cooker/layout/position_grid.hpp"

namespace kiln::cooker {

/// Adds a note if rounding to `grids` sinks one surface into another that faces the same way, as a marking into a road.
/// Each grid must have an exponent. `meshes` stand in for the model's own.
void note_merged_surfaces(const Model& model, std::span<const Mesh> meshes, std::span<const PositionGrid> grids,
                          const Location& where, Warnings& warnings);

}  // namespace kiln::cooker
