#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// Puts all of a clip's file below a new root, which converts from its units and axes to those of `target`.
void add_converting_root(Model& source, const Frame& target);

/// What remains between two files of a rig.
struct RigDifference {
    double of_bones;  ///< As a share of their lengths.
    float scale;      ///< The source's usual one over the target's.
};

/// Exporters convert units and axes in one of two ways: in every node, or once at the root. So two files of one rig may
/// differ in the axes and the unit that each joint has. This gives those of `target` to the joints of `source`, which
/// has its converting root, and moves nothing. `matches` has the source's node for each of the target's.
RigDifference adopt_joint_frames(Model& source, const Model& target, std::span<const std::uint32_t> matches);

}  // namespace kiln::cooker
