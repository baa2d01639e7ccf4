// Polygons, and the values that a geometry's layers give their corners.
#pragma once

#include "cooker/import/fbx/document.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker::fbx {

struct Polygons {
    std::vector<glm::vec3> points;
    std::vector<std::uint32_t> corners;  ///< The point of each.
    std::vector<std::uint32_t> starts;   ///< Each polygon's first corner, and then the number of corners.
    glm::dvec3 origin{0};                ///< From which the points are measured.

    [[nodiscard]] std::uint32_t count() const { return count_of(starts) - 1; }
    [[nodiscard]] Range corners_of(std::uint32_t polygon) const {
        return {starts[polygon], starts[polygon + 1] - starts[polygon]};
    }
};

Polygons read_polygons(const Document& document, const Object& geometry);

/// The points of an array with three numbers for each.
std::vector<glm::vec3> read_points(const Document& document, const Element& element);

struct CornerValues {
    std::size_t width = 0;
    std::vector<float> values;
    std::vector<std::uint32_t> rows;  ///< For each corner. Empty: the geometry has no such layer.

    explicit operator bool() const { return !rows.empty(); }
    const float* operator[](std::uint32_t corner) const { return &values[rows[corner] * width]; }
};

/// A geometry's layers of one kind, such as `LayerElementUV`, in their order.
std::vector<const Element*> layers_of(const Object& geometry, std::string_view kind);

/// `name` is that of the layer's values. A corner that has none gets `otherwise`, whose size is their width.
CornerValues read_corner_values(const Document& document, const Polygons& polygons, const Element& layer,
                                std::string_view name, std::span<const float> otherwise);

/// A normal for each corner, from smoothing groups or hard edges. Empty if the geometry has neither.
CornerValues normals_from_smoothing(const Document& document, const Object& geometry, const Polygons& polygons);

}  // namespace kiln::cooker::fbx
