#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace kiln::cooker {

inline constexpr std::size_t max_polygon_corners = 16384;

/// Splits a roughly flat polygon, convex or not, into `outline.size() - 2` triangles with its winding.
/// Returns their corners as positions in `outline`.
std::vector<std::uint32_t> triangulate(std::span<const glm::vec3> outline);

/// For four corners: a quick test of whether the diagonal from the first lies inside.
bool splits_from_first_corner(std::span<const glm::vec3> quad);

}  // namespace kiln::cooker
