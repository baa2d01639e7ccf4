// What each node of a model carries, so that an error in a clip can be told as a distance on the surface.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

class Rig {
public:
    /// The model must have its meshes, and outlive this.
    explicit Rig(const Model& model);

    /// The longest side of the box around the model at rest.
    [[nodiscard]] float size() const { return size_; }

    /// For each of a channel's components, about how far the surface moves if that changes by one.
    [[nodiscard]] std::vector<float> sensitivity_of(const Channel& channel) const;

    /// A box around vertices, wherever their morph targets take them. A skinned vertex is in that of each of its
    /// joints, since it is a blend of its places under them.
    struct InfluenceBox {
        std::uint32_t joint;  ///< The node that moves it.
        std::uint32_t owner;  ///< The node whose weights morph it.
        glm::mat4 to_joint;
        glm::vec3 low;
        glm::vec3 high;

        [[nodiscard]] glm::vec4 corner(int number) const;
    };

    /// What a node moves.
    [[nodiscard]] std::span<const InfluenceBox> influences_of(std::uint32_t joint) const;

    /// The nodes that a node's transform moves next, or that move the vertices which its weights morph.
    [[nodiscard]] std::span<const std::uint32_t> children_of(std::uint32_t node) const { return children_[node]; }
    [[nodiscard]] std::span<const std::uint32_t> joints_morphed_by(std::uint32_t node) const {
        return morphed_joints_[node];
    }

    [[nodiscard]] const Node& node(std::uint32_t index) const { return model_.nodes[index]; }
    [[nodiscard]] const glm::mat4& world_at_rest(std::uint32_t node) const { return rest_[node]; }

    /// No vertex of the box is farther than this from its place in the other pose. A pose is the joint's world matrix,
    /// and the owner's weights if a clip sets them.
    [[nodiscard]] float distance(const InfluenceBox& influence, const std::array<glm::mat4, 2>& worlds,
                                 const std::array<std::span<const float>, 2>& weights) const;

private:
    void add_influences(std::uint32_t node, const Mesh& mesh);
    void add_bare_nodes();
    void measure_size();
    void measure_reaches();
    void link_nodes();

    const Model& model_;
    std::vector<glm::mat4> rest_;
    std::vector<InfluenceBox> influences_;  ///< In the order of their joints.
    float size_ = 0;

    // For each node:
    std::vector<std::vector<float>> morph_lengths_;  ///< Each target's longest move.
    std::vector<float> reaches_;                     ///< To the farthest thing that it or its children carry.
    std::vector<std::vector<std::uint32_t>> children_;
    std::vector<std::vector<std::uint32_t>> morphed_joints_;
};

}  // namespace kiln::cooker
