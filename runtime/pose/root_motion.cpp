// A root's placement is a turn and a move in the plane. Each loop starts where the last one ended.
#include "runtime/pose/root_motion.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "formats/limits.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln::pose {
namespace {

/// The place is Z + iX, so that a turn about +Y multiplies it by e^(i angle).
struct PlanarPlacement {
    std::complex<double> place;
    double angle = 0;

    [[nodiscard]] PlanarPlacement then(const PlanarPlacement& step) const {
        return {place + std::polar(1.0, angle) * step.place, angle + step.angle};
    }
    [[nodiscard]] PlanarPlacement inverse() const { return {-place * std::polar(1.0, -angle), -angle}; }

    /// The sum of a geometric series, for a whole number that may be negative.
    [[nodiscard]] PlanarPlacement repeated(double count) const {
        const double half = std::arg(std::polar(1.0, angle)) / 2;
        const double length = half == 0 ? count : std::sin(count * half) / std::sin(half);
        return {place * std::polar(1.0, (count - 1) * half) * length, count * angle};
    }
};

PlanarPlacement placement_at(std::span<const float> keys, float time) {
    const auto count = static_cast<std::uint32_t>(keys.size() / root_key_width);
    const auto key = [&](std::uint32_t number) { return keys.subspan(std::size_t{number} * root_key_width); };
    const std::uint32_t next = partition_index(count, [&](std::uint32_t number) { return key(number)[0] <= time; });
    const std::span<const float> a = key(std::max(next, 1U) - 1);
    const std::span<const float> b = key(std::min(next, count - 1));
    const double share = b[0] > a[0] ? (double{time} - a[0]) / (double{b[0]} - a[0]) : 0;
    const auto value = [&](std::size_t at) { return a[at] + (double{b[at]} - a[at]) * share; };
    return {{value(2), value(1)}, value(3)};
}

}  // namespace

ClipTime::ClipTime(double time, float duration, Playback playback) {
    if (!std::isfinite(time) || duration <= 0) return;
    if (playback == Playback::looped) loops = std::floor(time / duration);
    within = static_cast<float>(std::clamp(time - loops * duration, 0.0, double{duration}));
}

RootMotion root_motion_between(std::span<const float> keys, float duration, ClipTime from, ClipTime to) {
    if (keys.empty()) return {};
    const PlanarPlacement loop = placement_at(keys, duration).then(placement_at(keys, 0).inverse());
    const PlanarPlacement step = placement_at(keys, from.within)
                                     .inverse()
                                     .then(loop.repeated(to.loops - from.loops))
                                     .then(placement_at(keys, to.within));
    return {static_cast<float>(step.place.imag()), static_cast<float>(step.place.real()),
            static_cast<float>(step.angle)};
}

Matrix4 RootMotion::matrix() const {
    const float cosine = std::cos(angle);
    const float sine = std::sin(angle);
    return {cosine, 0, -sine, 0, 0, 1, 0, 0, sine, 0, cosine, 0, x, 0, z, 1};
}

}  // namespace kiln::pose
