// Skins and shape keys.
#pragma once

#include "cooker/import/fbx/geometry.hpp"
#include "cooker/import/fbx/transforms.hpp"

namespace kiln::cooker::fbx {

struct Bone {
    const Object* model;  ///< Null: the mesh's own node, which carries the vertices that have no weights.
    glm::mat4 from_mesh_node{1};
};

/// Gives the vertices their joints and weights, and returns what the joints stand for. Empty if there is no skin.
std::vector<Bone> add_skin(const Document& document, const Object& object, Geometry& geometry);

/// One slider, which passes through one shape or several.
struct ShapeChannel {
    ObjectProperty slider;
    double percent;                     ///< At rest.
    std::vector<double> full_percents;  ///< Where each shape has its full weight.

    /// Appends the weight of each shape for a position of the slider.
    void append_weights(double at_percent, std::vector<float>& weights) const;
};

/// Empty if the property is not the slider of a shape.
std::optional<double> percent_at_rest(ObjectProperty slider);

inline constexpr std::string_view channel_slider = "DeformPercent";

/// Gives the meshes a morph target for each shape of each channel.
std::vector<ShapeChannel> add_shapes(const Document& document, const Object& object, Geometry& geometry);

}  // namespace kiln::cooker::fbx
