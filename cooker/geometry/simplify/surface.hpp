// A mesh as the simplifier sees it. A *point* is a position, and has one vertex or, on a seam, several.
#pragma once

#include "cooker/geometry/simplify/lods.hpp"

namespace kiln::cooker {

/// A row of numbers for each vertex, which should vary over a level as they did over the mesh.
struct Channels {
    std::size_t width = 0;
    std::vector<float> values;

    [[nodiscard]] std::span<const float> of(std::uint32_t vertex) const {
        return std::span(values).subspan(vertex * width, width);
    }
};

struct MeshSurface {
    MeshSurface(const PackedMesh& source, const LodConstraints& constraints);

    const PackedMesh& mesh;
    double size = 1;                      ///< The longest side of the mesh's box. All other lengths are shares of it.
    std::vector<std::uint32_t> point_of;  ///< For each vertex.
    std::vector<glm::vec3> points;
    std::vector<bool> is_shared;  ///< For each point.

    /// For each trial pose of the skin, where each vertex goes.
    std::vector<std::vector<glm::vec3>> posed;

    Channels lengths;  ///< Errors in these are distances: how the surface moves, and how far a texture slides.
    Channels looks;    ///< Errors in these matter by the area that they cover: normals and colours.

    [[nodiscard]] glm::vec3 position(std::uint32_t vertex) const { return points[point_of[vertex]]; }
};

}  // namespace kiln::cooker
