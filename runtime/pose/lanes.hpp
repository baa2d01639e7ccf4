// Four floats at once: one value of four nodes, or one column of a matrix. They are SSE2 or NEON registers where the
// compiler has generic vectors, and otherwise an array.
#pragma once

#include <array>
#include <cmath>
#include <cstring>

#include "formats/compiler.hpp"

namespace kiln::pose {

inline constexpr std::size_t lane_count = 4;

#if defined(KILN_HAS_VECTORS) && !defined(KILN_PLAIN_LANES)
using Lanes KILN_VECTOR = float;

/// One lane in all.
template <int Lane>
Lanes spread(Lanes lanes) {
    // As integers, for which SSE2 has a shuffle that leaves its source as it is.
    using Integers KILN_VECTOR = std::int32_t;
    return Lanes(KILN_PICK(Integers(lanes), Integers(lanes), Lane, Lane, Lane, Lane));
}
#else
struct Lanes {
    std::array<float, lane_count> values;

    float& operator[](std::size_t lane) { return values[lane]; }
    float operator[](std::size_t lane) const { return values[lane]; }

    // clang-format off
    friend Lanes operator+(Lanes a, Lanes b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]}; }
    friend Lanes operator-(Lanes a, Lanes b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]}; }
    friend Lanes operator*(Lanes a, Lanes b) { return {a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]}; }
    // clang-format on
};

template <int Lane>
Lanes spread(Lanes lanes) {
    return {lanes[Lane], lanes[Lane], lanes[Lane], lanes[Lane]};
}
#endif

inline Lanes all_lanes(float value) {
    return Lanes{value, value, value, value};
}

inline Lanes load_lanes(const float* from) {
    Lanes lanes;
    std::memcpy(&lanes, from, sizeof lanes);
    return lanes;
}

inline void store_lanes(float* to, Lanes lanes) {
    std::memcpy(to, &lanes, sizeof lanes);
}

/// Compilers vectorise this for a function as simple as a square root or a sign.
template <class Function>
Lanes for_each_lane(Lanes lanes, Function function) {
    return Lanes{function(lanes[0]), function(lanes[1]), function(lanes[2]), function(lanes[3])};
}

/// Of the quaternions of four nodes, each of which is four rows of lanes.
inline Lanes dot_quaternions(const float* a, const float* b) {
    const auto product = [&](std::size_t row) {
        return load_lanes(a + row * lane_count) * load_lanes(b + row * lane_count);
    };
    return (product(0) + product(1)) + (product(2) + product(3));
}

}  // namespace kiln::pose
