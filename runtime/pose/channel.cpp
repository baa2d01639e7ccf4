#include "runtime/pose/channel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kiln::pose {
namespace {

/// One of no length becomes the identity.
void normalize_quaternion(std::span<float> xyzw) {
    const float length = std::sqrt(std::inner_product(xyzw.begin(), xyzw.end(), xyzw.begin(), 0.0F));
    for (float& part : xyzw) part = length > 0 ? part / length : 0;
    if (length == 0) xyzw[3] = 1;
}

void slerp(const float* from, const float* to, float share, std::span<float> out) {
    std::array<Float4, 2> ends = {{{from[0], from[1], from[2], from[3]}, {to[0], to[1], to[2], to[3]}}};
    for (Float4& end : ends) normalize_quaternion(end);
    const double cosine = std::inner_product(ends[0].begin(), ends[0].end(), ends[1].begin(), 0.0);
    const double angle = std::acos(std::min(std::abs(cosine), 1.0));
    const auto weight = [&](double part) { return angle < 1e-4 ? part : std::sin(part * angle) / std::sin(angle); };
    const double first = weight(1.0 - share);
    const double second = std::copysign(weight(share), cosine);
    for (std::size_t at = 0; at < out.size(); ++at)
        out[at] = static_cast<float>(first * ends[0][at] + second * ends[1][at]);
}

std::size_t values_per_key(const ChannelRecord& channel) {
    return std::size_t{channel.width} * (channel.interpolation == Interpolation::cubic_spline ? 3 : 1);
}

}  // namespace

Channel::Channel(const ChannelRecord& of, std::span<const float> keys)
    : record(of),
      times(keys.subspan(of.first_time, of.key_count)),
      values(keys.subspan(of.first_value, of.key_count * values_per_key(of))) {}

void Channel::sample(float time, Side side, std::span<float> out) const {
    const auto next = static_cast<std::size_t>(
        (side == Side::after ? std::ranges::upper_bound(times, time) : std::ranges::lower_bound(times, time)) -
        times.begin());
    const std::size_t from = std::max<std::size_t>(next, 1) - 1;
    const std::size_t to = std::min(next, times.size() - 1);
    const float span = times[to] - times[from];
    const float t = span > 0 && record.interpolation != Interpolation::step ? (time - times[from]) / span : 0;
    const float* const a = &values[from * values_per_key(record)];
    const float* const b = &values[to * values_per_key(record)];
    const bool is_rotation = record.property == AnimatedProperty::rotation;

    if (record.interpolation == Interpolation::cubic_spline) {
        // A key is its in-tangent, its value and its out-tangent.
        const std::size_t width = record.width;
        const float eased = t * t * (3 - 2 * t);
        for (std::size_t at = 0; at < out.size(); ++at)
            out[at] = a[width + at] * (1 - eased) + b[width + at] * eased +
                      span * t * (1 - t) * ((1 - t) * a[2 * width + at] - t * b[at]);
        if (is_rotation) normalize_quaternion(out);
    } else if (is_rotation) {
        slerp(a, b, t, out);
    } else {
        for (std::size_t at = 0; at < out.size(); ++at) out[at] = t == 1 ? b[at] : a[at] + (b[at] - a[at]) * t;
    }
}

}  // namespace kiln::pose
