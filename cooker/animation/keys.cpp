// Key reduction is greedy. From each key that is kept, a galloping search finds a far key such that interpolation
// restores all those between within their tolerances.
#include "cooker/animation/keys.hpp"

#include <cmath>

#include "cooker/base/portable_math.hpp"

namespace kiln::cooker {
namespace {

/// The part of a tolerance that rounding may use up.
constexpr float rounding_share = 0.5F;

/// Of a quaternion's largest component, which is rounded last so that its length stays one.
constexpr float coarsest_unit_step = 0x1p-15F;

glm::quat quaternion(std::span<const float> xyzw) {
    return glm::normalize(glm::quat(xyzw[3], xyzw[0], xyzw[1], xyzw[2]));
}

void put(glm::quat turn, std::span<float> xyzw) {
    std::ranges::copy(std::array{turn.x, turn.y, turn.z, turn.w}, xyzw.begin());
}

std::span<const float> value_at(const Channel& channel, std::size_t index) {
    return std::span(channel.values).subspan(index * channel.width, channel.width);
}

/// From any two keys, as if there were none between them.
void blend(const Channel& channel, std::size_t from, std::size_t to, float time, std::span<float> value) {
    const float span = channel.times[to] - channel.times[from];
    const float t = span > 0 && channel.interpolation != Interpolation::step ? (time - channel.times[from]) / span : 0;
    const bool is_rotation = channel.property == AnimatedProperty::rotation;
    if (channel.interpolation == Interpolation::cubic_spline) {
        for (std::size_t at = 0; at < value.size(); ++at) {
            const float slopes = (1 - t) * value_at(channel, from * 3 + 2)[at] - t * value_at(channel, to * 3)[at];
            value[at] =
                glm::mix(value_at(channel, from * 3 + 1)[at], value_at(channel, to * 3 + 1)[at], t * t * (3 - 2 * t)) +
                span * t * (1 - t) * slopes;
        }
        if (is_rotation) put(quaternion(value), value);
    } else if (is_rotation) {
        put(glm::quat(portable::slerp(quaternion(value_at(channel, from)), quaternion(value_at(channel, to)), t)),
            value);
    } else {
        for (std::size_t at = 0; at < value.size(); ++at)
            value[at] = glm::mix(value_at(channel, from)[at], value_at(channel, to)[at], t);
    }
}

/// To a multiple of a power of two, which leaves the float's last bytes zero for the pack's compression.
float rounded(float value, float largest_step) {
    if (!(largest_step > std::abs(value) * 0x1p-23F) || !std::isnormal(largest_step)) return value;
    const float step = std::ldexp(1.0F, std::ilogb(largest_step));
    return std::nearbyint(value / step) * step + 0.0F;
}

void round_rotation(std::span<float> xyzw, float angle) {
    // A quaternion changes by half of the angle, and up to four components share that.
    const float step = std::min(angle / 2, 0x1p-8F);
    put(quaternion(xyzw), xyzw);
    float& largest = *std::ranges::max_element(xyzw, {}, [](float part) { return std::abs(part); });
    float others = 0;
    for (float& part : xyzw) {
        if (&part == &largest) continue;
        part = rounded(part, step);
        others += part * part;
    }
    largest = rounded(std::copysign(std::sqrt(1 - others), largest), std::min(step, coarsest_unit_step));
}

Channel with_rounded_keys(Channel channel, std::span<const float> tolerances) {
    for (std::size_t key = 0; key < channel.times.size(); ++key) {
        const std::span<float> value = std::span(channel.values).subspan(key * channel.width, channel.width);
        if (channel.property == AnimatedProperty::rotation) {
            round_rotation(value, tolerances[0] * rounding_share);
            continue;
        }
        // Whole values, such as a scale or a weight of one, stay whole.
        for (std::size_t at = 0; at < value.size(); ++at)
            value[at] = rounded(value[at], std::min(2 * tolerances[at] * rounding_share, 1.0F));
    }
    return channel;
}

class KeyReducer {
public:
    KeyReducer(const Channel& source, const Channel& stored, std::span<const float> tolerances)
        : source_(source), stored_(stored), tolerances_(tolerances), value_(source.width) {}

    /// The farthest key that it finds can follow `from`. It doubles its reach, and then halves its way back.
    std::size_t next_after(std::size_t from) {
        const std::size_t last = source_.times.size() - 1;
        std::size_t good = from + 1;
        std::size_t bad = last + 1;
        while (bad - good > 1) {
            const std::size_t tried = bad > last ? std::min(2 * good - from, last) : (good + bad) / 2;
            (restores(from, tried) ? good : bad) = tried;
        }
        return good;
    }

private:
    bool restores(std::size_t from, std::size_t to) {
        for (std::size_t key = from + 1; key < to; ++key) {
            blend(stored_, from, to, source_.times[key], value_);
            if (!is_near(value_at(source_, key))) return false;
        }
        return true;
    }

    [[nodiscard]] bool is_near(std::span<const float> wanted) const {
        if (source_.property == AnimatedProperty::rotation) {
            const glm::quat difference = quaternion(value_) * glm::conjugate(quaternion(wanted));
            return 2 * glm::length(glm::vec3(difference.x, difference.y, difference.z)) <= tolerances_[0];
        }
        for (std::size_t at = 0; at < wanted.size(); ++at) {
            if (!(std::abs(value_[at] - wanted[at]) <= tolerances_[at])) return false;
        }
        return true;
    }

    const Channel& source_;
    const Channel& stored_;
    std::span<const float> tolerances_;
    std::vector<float> value_;
};

}  // namespace

void sample(const Channel& channel, float time, std::span<float> value) {
    const auto next = static_cast<std::size_t>(std::ranges::upper_bound(channel.times, time) - channel.times.begin());
    blend(channel, std::max<std::size_t>(next, 1) - 1, std::min(next, channel.times.size() - 1), time, value);
}

Channel reduce(const Channel& channel, std::span<const float> tolerances) {
    if (channel.interpolation == Interpolation::cubic_spline) return channel;
    const Channel stored = with_rounded_keys(channel, tolerances);
    KeyReducer reducer(channel, stored, tolerances);
    Channel reduced{channel.node, channel.property, channel.interpolation, channel.width};
    for (std::size_t key = 0;; key = reducer.next_after(key)) {
        reduced.times.push_back(stored.times[key]);
        reduced.values.insert(reduced.values.end(), value_at(stored, key).begin(), value_at(stored, key).end());
        if (key + 1 == stored.times.size()) return reduced;
    }
}

}  // namespace kiln::cooker
