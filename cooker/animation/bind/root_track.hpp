#pragma once

#include "cooker/animation/bind/motion.hpp"

namespace kiln::cooker {

/// A node's travel in X and Z and its turning about +Y, from the clip's start, as a channel of X, Z and the angle.
/// `chain` leads from the root to the node. `size` is the model's.
Channel find_root_track(const ClipPlayer& player, Chain chain, float size);

/// The matrix that turns and moves the model as the track does.
glm::dmat4 placement_on_track(const Channel& track, float time);

}  // namespace kiln::cooker
