// From FBX's nodes, with their pivots and ways of inheriting scale, to plain translations, rotations and scales.
#pragma once

#include "cooker/import/fbx/document.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker::fbx {

/// The axes in the order in which they turn.
using RotationOrder = std::array<int, 3>;

glm::dquat from_euler(glm::dvec3 degrees, RotationOrder order = {0, 1, 2});
glm::dvec3 to_euler(glm::dquat rotation, RotationOrder order);

enum class Inheritance : std::uint8_t {
    by_axis,         ///< The parent's scale applies along the child's own axes.
    plain,           ///< As matrices multiply.
    without_parent,  ///< Maya's "segment scale compensate".
};

/// The properties that place a node.
struct Placement {
    static constexpr Names<9> names = {"Lcl Translation", "Lcl Rotation",  "Lcl Scaling",
                                       "PreRotation",     "PostRotation",  "RotationOffset",
                                       "RotationPivot",   "ScalingOffset", "ScalingPivot"};
    static constexpr std::size_t rotation = 1;
    static constexpr std::size_t scaling = 2;

    Placement() { values[scaling] = glm::dvec3(1); }
    explicit Placement(const Object& model);

    std::array<glm::dvec3, names.size()> values{};
    RotationOrder order{0, 1, 2};
    bool has_rotation_space = true;  ///< Without it, the rotations before and after do not count.
    Inheritance inheritance = Inheritance::plain;
};

/// A node's matrix within its parent is translation, compensation, rotation and scale, multiplied in that order.
struct Local {
    glm::vec3 translation{0};
    glm::vec3 compensation{1};  ///< Takes the parent's scale out again.
    glm::quat rotation{1, 0, 0, 0};
    glm::vec3 scale{1};
    glm::vec3 inherited{1};  ///< The part of `scale` that comes from ancestors.

    /// Then it can be part of the scale, and needs no node of its own.
    [[nodiscard]] bool has_uniform_compensation() const;
};

Local local_of(const Placement& placement, const Local& parent);

/// A model object in the hierarchy.
struct HierarchyNode {
    const Object* object;
    std::uint32_t parent;  ///< Comes before it.
    Placement placement;
    Local rest;
    std::uint32_t node = no_index;
    std::uint32_t compensating_node = no_index;  ///< If there is one, it is the parent of `node`.
};

/// The root, and all models from there in depth-first order.
std::vector<HierarchyNode> read_hierarchy(const Document& document);

/// Sets the transforms of the node that stands for a model object and, if it is not null, of its compensating node.
void place(const Local& local, Node& node, Node* compensating);

/// Places a node's geometry, but not its children.
Node geometric_node(const Object& model);

}  // namespace kiln::cooker::fbx
