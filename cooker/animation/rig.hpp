// What each node of a model carries, so that an error in a clip can be told as a distance on the surface.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

struct Pose {
    std::vector<glm::mat4> world;             ///< For each node.
    std::vector<std::vector<float>> weights;  ///< For each node. Empty unless the clip sets them.
};

class Rig {
public:
    /// The model must have its meshes, and outlive this.
    explicit Rig(const Model& model);

    /// The longest side of the box around the model at rest.
    [[nodiscard]] float size() const { return size_; }

    /// For each of a channel's components, about how far the surface moves if that changes by one.
    [[nodiscard]] std::vector<float> sensitivity_of(const Channel& channel) const;

    [[nodiscard]] Pose pose(const Clip& clip, float time) const;

    /// No vertex is farther than this from its place in the other pose.
    [[nodiscard]] float distance(const Pose& first, const Pose& second) const;

private:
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

    void add_influences(std::uint32_t node, const Mesh& mesh);
    void add_bare_nodes();
    void measure_size();
    void measure_reaches();

    const Model& model_;
    std::vector<glm::mat4> rest_;
    std::vector<InfluenceBox> influences_;
    float size_ = 0;

    // For each node:
    std::vector<std::vector<float>> morph_lengths_;  ///< Each target's longest move.
    std::vector<float> reaches_;                     ///< To the farthest thing that it or its children carry.
};

}  // namespace kiln::cooker
