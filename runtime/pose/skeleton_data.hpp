// A pose has a block for every four nodes, and then the morph weights. A block is ten rows of four lanes, with one node
// in each lane: three rows of translation, four of rotation and three of scale.
#pragma once

#include <vector>

#include <kiln/pose.hpp>

#include "runtime/pose/lanes.hpp"

namespace kiln::pose {

/// The rows of each of a transform's parts, by `AnimatedProperty`.
inline constexpr std::array<Range, 3> property_rows = {{{0, 3}, {3, 4}, {7, 3}}};
inline constexpr Range rotation_rows = property_rows[1];
inline constexpr std::size_t block_rows = 10;
inline constexpr std::size_t block_floats = block_rows * lane_count;

using Block = std::array<float, block_floats>;

constexpr std::size_t place_in_pose(std::size_t node, std::size_t row) {
    return node / lane_count * block_floats + row * lane_count + node % lane_count;
}

struct SkeletonData {
    /// A sheared node's matrix is that of its transform, times `matrix`.
    struct Shear {
        std::uint32_t node;
        Matrix4 matrix;
    };

    /// The nodes that have morph targets, with their weights in a pose.
    struct MorphedNode {
        std::uint32_t node;
        std::size_t first;
        std::size_t count;
    };

    Pack pack;
    ModelId id;
    const ModelRecord& model;
    std::vector<std::uint32_t> parents{};
    std::vector<float> rest{};
    std::vector<Shear> shears{};  ///< Sorted by node, as the next is.
    std::vector<MorphedNode> morphed{};

    /// Null if the node has no morph targets.
    [[nodiscard]] const MorphedNode* find_morphed(std::uint32_t node) const;
};

}  // namespace kiln::pose
