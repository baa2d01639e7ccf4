// The keys of one channel: playing them, and making do with fewer and rounder ones.
#pragma once

#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// Sets `value`, which has the channel's width, as glTF prescribes. A rotation has unit length.
void sample(const Channel& channel, float time, std::span<float> value);

/// Rounds the keys, and drops those that interpolation restores. The first and the last stay, and so does a spline.
/// No value changes by much more than its component's `tolerances`. For a rotation they are in radians.
Channel reduce(const Channel& channel, std::span<const float> tolerances);

}  // namespace kiln::cooker
