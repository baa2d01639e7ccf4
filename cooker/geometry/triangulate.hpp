#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace kiln::cooker {

/// Splits a roughly flat polygon, convex or not, into `outline.size() - 2` triangles with its winding.
/// Returns their corners as positions in `outline`.
std::vector<std::uint32_t> triangulate(std::span<const glm::vec3> outline);

}  // namespace kiln::cooker
