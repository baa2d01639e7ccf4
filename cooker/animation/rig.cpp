#include "cooker/animation/rig.hpp"

namespace kiln::cooker {
namespace {

constexpr int box_corners = 8;

// A game may attach something to any node, and a camera or a light reaches far. These are shares of the model's size.
constexpr float bare_reach = 0.05F;
constexpr float camera_or_light_reach = 4;

/// Exact unless the matrix is sheared.
float scale_of(const glm::mat4& matrix) {
    return std::max(
        {glm::length(glm::vec3(matrix[0])), glm::length(glm::vec3(matrix[1])), glm::length(glm::vec3(matrix[2]))});
}

struct Bounds {
    glm::vec3 low{HUGE_VALF};
    glm::vec3 high{-HUGE_VALF};

    void add(glm::vec3 point, glm::vec3 margin = glm::vec3(0)) {
        low = glm::min(low, point - margin);
        high = glm::max(high, point + margin);
    }
    [[nodiscard]] bool is_empty() const { return low.x > high.x; }
};

}  // namespace

glm::vec4 Rig::InfluenceBox::corner(int number) const {
    return to_joint *
           glm::vec4(glm::mix(low, high, glm::bvec3((number & 1) != 0, (number & 2) != 0, (number & 4) != 0)), 1);
}

Rig::Rig(const Model& model)
    : model_(model), rest_(world_matrices(model)), morph_lengths_(model.nodes.size()), reaches_(model.nodes.size()) {
    for (std::uint32_t node = 0; node < model.nodes.size(); ++node) {
        const Range meshes = model.nodes[node].meshes;
        for (const Mesh& mesh : std::span(model.meshes).subspan(meshes.first, meshes.count)) add_influences(node, mesh);
    }
    measure_size();
    add_bare_nodes();
    measure_reaches();
    link_nodes();
}

void Rig::add_influences(std::uint32_t node, const Mesh& mesh) {
    const std::uint32_t skin =
        mesh.has(Attribute::joints) && mesh.has(Attribute::weights) ? model_.nodes[node].skin : no_index;
    const std::span<const JointRecord> joints =
        skin == no_index ? std::span<const JointRecord>() : model_.skins[skin].joints;
    std::vector<float>& lengths = morph_lengths_[node];
    lengths.resize(std::max(lengths.size(), mesh.morph_targets.size()));
    std::vector<Bounds> boxes(std::max<std::size_t>(joints.size(), 1));
    std::vector margins(mesh.vertex_count(), glm::vec3(0));
    for (std::size_t target = 0; target < mesh.morph_targets.size(); ++target) {
        for (const auto& [vertex, delta] : mesh.morph_targets[target].deltas) {
            const auto move = convert<glm::vec3>(delta.position);
            margins[vertex] += glm::abs(move);
            lengths[target] = std::max(lengths[target], glm::length(move));
        }
    }
    for (std::size_t vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
        const glm::vec3 margin = margins[vertex];
        if (joints.empty()) boxes[0].add(mesh.positions()[vertex], margin);
        for (const auto& [numbers, weights] : influence_sets) {
            for (std::size_t at = vertex * 4; !joints.empty() && mesh.has(numbers) && at < vertex * 4 + 4; ++at) {
                const float joint = mesh[numbers][at];
                if (mesh[weights][at] != 0 && joint >= 0 && joint < static_cast<float>(joints.size()))
                    boxes[static_cast<std::size_t>(joint)].add(mesh.positions()[vertex], margin);
            }
        }
    }
    for (std::size_t at = 0; at < boxes.size(); ++at) {
        if (boxes[at].is_empty()) continue;
        influences_.push_back({joints.empty() ? node : joints[at].node, node,
                               joints.empty() ? glm::mat4(1) : convert<glm::mat4>(joints[at].inverse_bind),
                               boxes[at].low, boxes[at].high});
    }
}

/// A model with no meshes has the size of its skeleton.
void Rig::measure_size() {
    Bounds bounds;
    for (const InfluenceBox& influence : influences_) {
        for (int corner = 0; corner < box_corners; ++corner)
            bounds.add(rest_[influence.joint] * influence.corner(corner));
    }
    for (const glm::mat4& world : influences_.empty() ? std::span(rest_) : std::span<glm::mat4>()) bounds.add(world[3]);
    const glm::vec3 sides = bounds.high - bounds.low;
    size_ = std::max({sides.x, sides.y, sides.z, 0.0F});
}

void Rig::add_bare_nodes() {
    std::vector<bool> carries(rest_.size());
    for (const InfluenceBox& influence : influences_) carries[influence.joint] = true;
    for (std::uint32_t node = 0; node < rest_.size(); ++node) {
        const bool is_camera_or_light = model_.nodes[node].camera != no_index || model_.nodes[node].light != no_index;
        if (carries[node] && !is_camera_or_light) continue;
        const float scale = scale_of(rest_[node]);
        const glm::vec3 half(size_ * (is_camera_or_light ? camera_or_light_reach : bare_reach) /
                             (scale > 0 ? scale : 1));
        influences_.push_back({node, no_index, glm::mat4(1), -half, half});
    }
}

void Rig::measure_reaches() {
    for (const InfluenceBox& influence : influences_) {
        const glm::mat4& world = rest_[influence.joint];
        for (int corner = 0; corner < box_corners; ++corner)
            reaches_[influence.joint] =
                std::max(reaches_[influence.joint], glm::distance(world * influence.corner(corner), world[3]));
    }
    for (std::size_t node = rest_.size(); node-- > 0;) {
        if (const std::uint32_t parent = model_.nodes[node].parent; parent != no_index)
            reaches_[parent] =
                std::max(reaches_[parent], reaches_[node] + glm::distance(rest_[node][3], rest_[parent][3]));
    }
}

std::vector<float> Rig::sensitivity_of(const Channel& channel) const {
    const Node& node = model_.nodes[channel.node];
    // What a pose has shrunk to nothing at rest may still grow.
    const auto or_one = [](float scale) { return scale > 0 ? scale : 1; };
    const float reach = reaches_[channel.node] > 0 ? reaches_[channel.node] : size_;
    std::vector<float> sensitivity(channel.width, reach);
    if (channel.property == AnimatedProperty::translation)
        sensitivity.assign(channel.width, node.parent == no_index ? 1 : or_one(scale_of(rest_[node.parent])));
    for (std::size_t at = 0; at < sensitivity.size(); ++at) {
        if (channel.property == AnimatedProperty::scale)
            sensitivity[at] /= or_one(std::abs(node.scale[static_cast<int>(at)]));
        if (channel.property != AnimatedProperty::weights) continue;
        // A target may change nothing but normals.
        const std::vector<float>& lengths = morph_lengths_[channel.node];
        sensitivity[at] =
            std::max(at < lengths.size() ? lengths[at] * scale_of(rest_[channel.node]) : 0, size_ * bare_reach);
    }
    return sensitivity;
}

void Rig::link_nodes() {
    std::ranges::sort(influences_, {}, &InfluenceBox::joint);
    children_.resize(rest_.size());
    morphed_joints_.resize(rest_.size());
    for (std::uint32_t node = 0; node < rest_.size(); ++node) {
        if (const std::uint32_t parent = model_.nodes[node].parent; parent != no_index)
            children_[parent].push_back(node);
    }
    for (const InfluenceBox& influence : influences_) {
        if (influence.owner != no_index) morphed_joints_[influence.owner].push_back(influence.joint);
    }
}

std::span<const Rig::InfluenceBox> Rig::influences_of(std::uint32_t joint) const {
    return std::ranges::equal_range(influences_, joint, {}, &InfluenceBox::joint);
}

float Rig::distance(const InfluenceBox& influence, const std::array<glm::mat4, 2>& worlds,
                    const std::array<std::span<const float>, 2>& weights) const {
    const glm::mat4 change = worlds[0] - worlds[1];
    float moved = 0;
    for (int corner = 0; corner < box_corners; ++corner)
        moved = std::max(moved, glm::length(change * influence.corner(corner)));
    const std::size_t targets =
        weights[0].empty() ? 0 : std::min(morph_lengths_[influence.owner].size(), weights[0].size());
    float morphed = 0;
    for (std::size_t at = 0; at < targets; ++at)
        morphed += std::abs(weights[0][at] - weights[1][at]) * morph_lengths_[influence.owner][at];
    if (morphed > 0) moved += morphed * scale_of(worlds[1] * influence.to_joint);
    return std::isnan(moved) ? HUGE_VALF : moved;
}

}  // namespace kiln::cooker
