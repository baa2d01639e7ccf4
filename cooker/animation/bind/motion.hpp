// Turning what a chain of nodes does in a clip into the channels of one node.
#pragma once

#include <functional>

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// A node's translation, rotation and scale, in that order. What stays put has one key.
struct Motion {
    std::array<Channel, 3> channels;
    bool is_resampled = false;
};

/// How far resampled keys may be off, in radians or as a share of a length.
inline constexpr float resampling_tolerance = 5e-5F;

Motion motion_at_rest(const Node& node);

bool is_same_transform(const glm::dmat4& a, const glm::dmat4& b);

/// Keys at `times`, and between them where interpolation would stray. Empty if the matrix is ever sheared.
std::optional<Motion> resample(const std::function<glm::dmat4(float)>& matrix_at, std::span<const float> times);

/// Nodes, each the parent of the next.
using Chain = std::span<const std::uint32_t>;

class ClipPlayer {
public:
    /// Both must outlive this.
    ClipPlayer(const Model& model, const Clip& clip);

    [[nodiscard]] bool has_channels(std::uint32_t node) const { return channels_.contains(node); }

    /// False too if all of its keys are alike.
    [[nodiscard]] bool varies(std::uint32_t node) const;

    /// The product of their local matrices.
    [[nodiscard]] glm::dmat4 matrix(Chain chain, float time) const;

    /// Those of the chain's keys, and the last moment before each step. Never empty.
    [[nodiscard]] std::vector<float> key_times(Chain chain) const;

    /// Of `before` times the chain. It has the last node's own keys if those can express it. Empty if it is sheared.
    [[nodiscard]] std::optional<Motion> motion_of(const glm::dmat4& before, Chain chain) const;

private:
    [[nodiscard]] std::optional<Motion> transformed_keys(const glm::dmat4& before, std::uint32_t node) const;

    const Model& model_;
    std::multimap<std::uint32_t, const Channel*> channels_;  ///< By node, without morph weights.
};

}  // namespace kiln::cooker
