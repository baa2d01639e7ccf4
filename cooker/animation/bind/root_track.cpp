#include "cooker/animation/bind/root_track.hpp"

#include <numbers>

#include "cooker/animation/keys.hpp"
#include "cooker/base/portable_math.hpp"

namespace kiln::cooker {
namespace {

glm::dmat4 planar_placement(double x, double z, double angle) {
    const double cosine = portable::cos(angle);
    const double sine = portable::sin(angle);
    return {cosine, 0, -sine, 0, 0, 1, 0, 0, sine, 0, cosine, 0, x, 0, z, 1};
}

glm::dquat rotation_of(const glm::dmat4& matrix) {
    Node node;
    node.set_local_matrix(matrix);
    return node.rotation;
}

/// With more between keys that are far apart, since a turn or a spline is no straight line.
std::vector<float> with_frames_between(std::span<const float> keys) {
    constexpr float frames_per_second = 30;
    constexpr float max_frames = 256;
    std::vector<float> times = {keys[0]};
    for (std::size_t at = 1; at < keys.size(); ++at) {
        const float frames = std::min(std::round((keys[at] - keys[at - 1]) * frames_per_second), max_frames);
        for (int frame = 1; static_cast<float>(frame) < frames; ++frame)
            times.push_back(glm::mix(keys[at - 1], keys[at], static_cast<float>(frame) / frames));
        times.push_back(keys[at]);
    }
    std::ranges::sort(times);
    return times;
}

}  // namespace

Channel find_root_track(const ClipPlayer& player, Chain chain, float size) {
    const glm::dmat4 start = player.matrix(chain, 0);
    const glm::dquat from_start = glm::conjugate(rotation_of(start));
    Channel track{0, AnimatedProperty::translation, Interpolation::linear, 3,
                  with_frames_between(player.key_times(chain))};
    double angle = 0;
    for (const float time : track.times) {
        const glm::dmat4 world = player.matrix(chain, time);
        // The twist about Y. Upside down there is none to tell, so the last one holds.
        const glm::dquat turn = rotation_of(world) * from_start;
        if (turn.y * turn.y + turn.w * turn.w > 0.01)
            angle += std::remainder(2 * portable::atan2(turn.y, turn.w) - angle, 2 * std::numbers::pi);
        const glm::dvec4 travel = world[3] - planar_placement(0, 0, angle) * start[3];
        track.values.insert(track.values.end(),
                            {static_cast<float>(travel.x), static_cast<float>(travel.z), static_cast<float>(angle)});
    }
    // What this drops stays in the pose, so it adds no error.
    return reduce(track, std::array{size * resampling_tolerance, size * resampling_tolerance, resampling_tolerance});
}

glm::dmat4 placement_on_track(const Channel& track, float time) {
    Float4 value{};  // GCC cannot tell that a track is no rotation, and warns of three floats.
    sample(track, time, std::span(value).first(3));
    return planar_placement(value[0], value[1], value[2]);
}

}  // namespace kiln::cooker
