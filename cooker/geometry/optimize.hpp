// Stages that work on interleaved vertices, where equal means equal after quantisation.
#pragma once

#include "cooker/layout/interleave.hpp"

namespace kiln::cooker {

/// For the smallest pack, or for the fewest runs of the vertex shader.
enum class TriangleOrder : std::uint8_t { size, cache };
inline constexpr Names<2> triangle_order_names = {"size", "cache"};

/// Joins vertices that are equal in every byte and every morph target, and drops the triangles that collapse.
void weld(PackedMesh& mesh);

void order_triangles(std::span<std::uint32_t> indices, std::size_t vertex_count, TriangleOrder order);

/// Reorders triangles for the vertex cache and perhaps for overdraw, then vertices by first use.
/// The surface is unchanged; unused vertices are dropped.
void optimize_for_gpu(PackedMesh& mesh, TriangleOrder order, bool overdraw);

std::vector<Meshlet> build_meshlets(const PackedMesh& mesh);

Box bounding_box(std::span<const glm::vec3> positions);

/// Centred on the box, and no larger than it must be from there.
Sphere bounding_sphere(std::span<const glm::vec3> positions, const Box& box);

}  // namespace kiln::cooker
