#pragma once

#include <span>

#include <kiln/format/scene.hpp>

namespace kiln::pose {

/// One channel's keys, played as glTF prescribes.
struct Channel {
    Channel(const ChannelRecord& of, std::span<const float> keys);

    ChannelRecord record;
    std::span<const float> times;
    std::span<const float> values;

    /// Where the value jumps at a time, it is one or the other.
    enum class Side : bool { before, after };

    /// `out` gets as many of the first components as it has room for, and at most `record.width`.
    void sample(float time, Side side, std::span<float> out) const;
};

}  // namespace kiln::pose
