#include "cooker/import/fbx/sample_times.hpp"

#include <cmath>

namespace kiln::cooker::fbx {
namespace {

/// In degrees.
constexpr double max_turn_between_samples = 45;

/// More than a key needs to survive as a float, and less than a jump takes.
double min_gap(double time) {
    return step_duration(time) / 4;
}

/// A baked curve that wraps, as from 179 to -179 degrees, jumps in one span and is meant to go the short way. A spin
/// goes on at a like speed in a span beside it, or turns from rest to rest beyond the range in which baked angles lie.
bool is_spin(std::span<const glm::dvec3> angles, std::span<const glm::dvec3> speeds, std::size_t span, int axis) {
    constexpr double max_baked_angle = 180.01;
    const auto speed_in = [&](std::size_t other) {
        return other < speeds.size() ? speeds[other][axis] / speeds[span][axis] : 0;
    };
    if (speeds.size() == 1 || speed_in(span - 1) > 0.5 || speed_in(span + 1) > 0.5) return true;
    const bool is_from_rest_to_rest = speed_in(span - 1) == 0 && speed_in(span + 1) == 0;
    return is_from_rest_to_rest &&
           std::max(std::abs(angles[span][axis]), std::abs(angles[span + 1][axis])) > max_baked_angle;
}

}  // namespace

std::vector<double> sample_times(const Document& document, const Take& take, std::span<const Motion* const> motions,
                                 std::vector<double> other_times) {
    constexpr double rounding = 1e-7;
    const std::vector<double>& frames = take.frames;
    std::vector<double> between = std::move(other_times);
    for (const Motion* motion : motions) {
        const std::size_t before = between.size();
        if (motion != nullptr) motion->add_key_times(frames.front(), frames.back(), between);
        const auto is_on_a_frame = [&](double time) {
            const auto frame = std::ranges::lower_bound(frames, time - rounding);
            return frame != frames.end() && *frame <= time + rounding;
        };
        between.erase(
            std::remove_if(between.begin() + static_cast<std::ptrdiff_t>(before), between.end(), is_on_a_frame),
            between.end());
        document.charge_memory((between.size() - before) * sizeof(double));
    }
    if (between.empty()) return frames;

    between.insert(between.end(), frames.begin(), frames.end());
    std::ranges::sort(between);
    // Of two that all but meet, the later stays, since it has the value after a jump.
    std::vector<double> times = {frames.front()};
    for (const double time : between) {
        if (time - times.back() >= min_gap(time - frames.front())) {
            times.push_back(time);
        } else if (times.size() > 1) {
            times.back() = time;
        }
    }
    return times;
}

std::vector<double> with_fast_spins(const Document& document, std::vector<double> times, const Motion& rotation,
                                    const Placement& rest) {
    constexpr double max_parts = 64;
    const auto angles_at = [&](double time) {
        return rotation.at(time, Placement::names[Placement::rotation], rest.values[Placement::rotation], rest.order);
    };
    std::vector<glm::dvec3> angles(times.size());
    std::ranges::transform(times, angles.begin(), angles_at);
    std::vector<glm::dvec3> speeds;
    for (std::size_t at = 1; at < times.size(); ++at)
        speeds.push_back((angles[at] - angles[at - 1]) / (times[at] - times[at - 1]));
    std::vector<double> all = {times[0]};
    for (std::size_t span = 0; span < speeds.size(); ++span) {
        const double duration = times[span + 1] - times[span];
        double parts = 1;
        for (int axis = 0; axis < 3; ++axis) {
            const double turn = std::abs(speeds[span][axis]) * duration;
            if (turn > max_turn_between_samples && is_spin(angles, speeds, span, axis))
                parts = std::max(parts, std::ceil(turn / max_turn_between_samples));
        }
        parts = std::min({parts, max_parts, std::floor(duration / step_duration(times[span + 1] - times[0]))});
        if (parts > 1) document.charge_memory(static_cast<std::size_t>(parts) * sizeof(double));
        for (int part = 1; part < parts; ++part) all.push_back(times[span] + duration * part / parts);
        all.push_back(times[span + 1]);
    }
    return all;
}

}  // namespace kiln::cooker::fbx
