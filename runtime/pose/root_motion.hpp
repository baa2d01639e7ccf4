#pragma once

#include <kiln/pose.hpp>

namespace kiln::pose {

/// A time as whole loops of a clip, and the time within it. One that is not a finite number counts as zero.
struct ClipTime {
    ClipTime(double time, float duration, Playback playback);

    double loops = 0;
    float within = 0;
};

/// `keys` are as `ClipRecord` describes them.
RootMotion root_motion_between(std::span<const float> keys, float duration, ClipTime from, ClipTime to);

}  // namespace kiln::pose
