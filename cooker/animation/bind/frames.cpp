#include "cooker/animation/bind/frames.hpp"

#include "cooker/geometry/transform.hpp"

namespace kiln::cooker {
namespace {

float length_of_axes(const glm::mat4& matrix) {
    return glm::length(glm::vec3(matrix[0]));
}

/// The same things at rest in the two files.
struct RestPairs {
    std::vector<std::array<glm::vec3, 2>> bones;  ///< From a node to its child, in the node's space.
    std::vector<std::array<glm::mat3, 2>> axes;   ///< Of a node, in the world.

    /// Between 0 and 1, if the source's nodes were each followed by `change`.
    [[nodiscard]] double bone_difference(const glm::mat3& change) const {
        double sum = 0;
        for (const auto& [target, source] : bones) sum += share_of_difference(change * target, source);
        return sum / std::max<double>(static_cast<double>(bones.size()), 1);
    }

    [[nodiscard]] double axis_difference(const glm::mat3& change) const {
        double sum = 0;
        for (const auto& [target, source] : axes) {
            for (int axis = 0; axis < 3; ++axis) sum += share_of_difference(target[axis], source * change[axis]) / 3;
        }
        return sum / std::max<double>(static_cast<double>(axes.size()), 1);
    }

    /// The median of the target's scales over the source's.
    [[nodiscard]] float usual_scale() const {
        std::vector<float> ratios;
        for (const auto& [target, source] : axes) {
            if (const float ratio = glm::length(target[0]) / glm::length(source[0]); std::isnormal(ratio))
                ratios.push_back(ratio);
        }
        std::ranges::sort(ratios);
        return ratios.empty() ? 1 : ratios[ratios.size() / 2];
    }

    static double share_of_difference(glm::vec3 a, glm::vec3 b) {
        const double share = glm::distance(a, b) / (glm::length(a) + glm::length(b));
        return std::isfinite(share) ? share : 0;
    }
};

RestPairs pair_up(const Model& source, const Model& target, std::span<const std::uint32_t> matches) {
    const std::vector<glm::mat4> theirs = world_matrices(source);
    const std::vector<glm::mat4> ours = world_matrices(target);
    std::vector<std::uint32_t> matched_above(ours.size(), no_index);
    RestPairs pairs;
    for (std::uint32_t node = 0; node < ours.size(); ++node) {
        const std::uint32_t parent = target.nodes[node].parent;
        if (parent != no_index) matched_above[node] = matches[parent] != no_index ? parent : matched_above[parent];
        if (matches[node] == no_index) continue;
        pairs.axes.push_back({ours[node], theirs[matches[node]]});
        const std::uint32_t above = matched_above[node];
        if (above == no_index) continue;
        const glm::vec3 our_bone = glm::inverse(ours[above]) * ours[node][3];
        const glm::vec3 their_bone = glm::inverse(theirs[matches[above]]) * theirs[matches[node]][3];
        const float least = 1e-4F * glm::length(glm::vec3(ours[node][3]));
        if (glm::distance(ours[above][3], ours[node][3]) > least) pairs.bones.push_back({our_bone, their_bone});
    }
    return pairs;
}

}  // namespace

void add_converting_root(Model& source, const Frame& target) {
    for (Node& node : source.nodes) node.parent = node.parent == no_index ? 0 : node.parent + 1;
    for (Clip& clip : source.clips) {
        for (Channel& channel : clip.channels) ++channel.node;
    }
    Node root;
    root.set_local_matrix(glm::transpose(target.turn) * source.declared.turn *
                          (source.declared.metres / target.metres));
    source.nodes.insert(source.nodes.begin(), root);
    source.declared = target;
}

RigDifference adopt_joint_frames(Model& source, const Model& target, std::span<const std::uint32_t> matches) {
    const RestPairs pairs = pair_up(source, target, matches);
    const glm::mat4 conversion = source.nodes[0].local_matrix();
    const float unit = length_of_axes(conversion);
    glm::mat3 turn_back = glm::transpose(glm::mat3(conversion) / unit);
    for (int axis = 0; axis < 3; ++axis) turn_back[axis] = glm::round(turn_back[axis]);

    // Bones tell the most, since their lengths stay in any pose. A scale that neither file declares needs their word.
    constexpr double weight_of_axes = 0.01;
    constexpr double cost_of_undeclared_scale = 0.05;
    Frame best;
    double least_cost = HUGE_VAL;
    for (const auto& [scale, base_cost] :
         {std::pair(1 / unit, 0.0), {1.0F, 0.0}, {pairs.usual_scale(), cost_of_undeclared_scale}}) {
        for (const glm::mat3& turn : {turn_back, glm::mat3(1)}) {
            const double cost =
                base_cost + pairs.bone_difference(turn * scale) + weight_of_axes * pairs.axis_difference(turn * scale);
            if (cost < least_cost) best = {scale, turn};
            least_cost = std::min(least_cost, cost);
        }
    }
    const glm::mat3 change = best.turn * best.metres;
    source.declared = {1 / best.metres, glm::transpose(best.turn)};
    change_frame(source, Axis::automatic, std::nullopt);
    source.nodes[0].set_local_matrix(conversion * glm::mat4(change));
    return {pairs.bone_difference(change), best.metres / pairs.usual_scale()};
}

}  // namespace kiln::cooker
