#pragma once

#include <span>

#include <kiln/format/geometry.hpp>

namespace kiln::cooker {

/// Orders the triangles and the vertices within each meshlet so that they compress well. `indices` are their mesh's.
void order_within_meshlets(std::span<Meshlet> meshlets, std::span<const std::uint32_t> indices);

}  // namespace kiln::cooker
