#pragma once

#include "cooker/geometry/simplify/collapser.hpp"

namespace kiln::cooker {

/// How far any vertex of the mesh is from the collapser's faces: at rest, under each morph target alone, and in the
/// skin's trial poses. It is a share of `surface.size`.
float measure_deviation(const MeshSurface& surface, const Collapser& collapser);

}  // namespace kiln::cooker
