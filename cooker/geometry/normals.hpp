#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

inline constexpr std::string_view bad_normals_warning = "some normals are zero or not a number; generating those";

inline bool is_usable_normal(glm::vec3 normal) {
    const float length_squared = glm::dot(normal, normal);
    return length_squared > 1e-20F && length_squared < 1e30F;
}

inline bool is_usable_tangent(glm::vec4 tangent) {
    return is_usable_normal(tangent) && std::abs(tangent.w) > 0 && std::isfinite(tangent.w);
}

/// The angle of a triangle at one of its corners. `corner` counts through all triangles.
float corner_angle(std::span<const glm::vec3> corners, std::size_t corner);

/// A normal for each corner of a plain triangle list: the angle-weighted mean of the triangles at that position
/// which are smooth with it. `shading` has an entry for each triangle, and `crease_angle` is in degrees.
std::vector<glm::vec3> corner_normals(std::span<const glm::vec3> corners, std::span<const std::uint32_t> shading,
                                      float crease_angle);

/// Gives a normal to every vertex that has none or an unusable one. Returns true if it found the latter.
/// If the mesh had none, its morph targets get theirs too.
bool generate_missing_normals(Mesh& mesh, float crease_angle);

/// The same for those of the parts of one surface that have no normals, so that their borders do not show.
void generate_shared_normals(std::span<Mesh> parts, float crease_angle);

/// Works out how morph targets turn the triangles around each vertex. Vertices of one group count as one.
class MorphNormals {
public:
    /// The mesh must outlive this. `groups` has a number for each vertex, below their count.
    MorphNormals(const Mesh& mesh, std::span<const std::uint32_t> groups);

    /// Sets the target's normal deltas.
    void derive(MorphTarget& target) const;

private:
    /// Of the triangles around a group: at rest, and under the target.
    [[nodiscard]] std::array<glm::dvec3, 2> sum_areas(std::uint32_t group, const DeltaLookup& deltas) const;

    const Mesh& mesh_;
    std::vector<std::uint32_t> groups_;
    std::vector<std::uint32_t> corner_groups_;
    PlacesByNumber vertices_of_groups_;
    PlacesByNumber corners_of_groups_;
};

/// For each vertex, a number that it shares with those of equal position, normal and, if given, UV.
std::vector<std::uint32_t> number_equal_vertices(const Mesh& mesh, std::optional<Attribute> uv_set = std::nullopt);

/// Gives every vertex that has no usable tangent, and its morph targets, one along the U of `uv_set`, splitting
/// vertices where the UVs are mirrored. The mesh must have normals.
void generate_tangents(Mesh& mesh, Attribute uv_set);

}  // namespace kiln::cooker
