// The codec is written once, on `Lanes`. A source that defines KILN_AVX2_LANES gets it for AVX2, in another namespace.
#pragma once

#include <span>

#ifdef KILN_AVX2_LANES
#include "formats/blocks_rans/avx2_lanes.hpp"
#define KILN_LANES avx2
#define KILN_LANES_INLINE KILN_INLINE
#define KILN_LANES_UNROLL KILN_UNROLL
#else
#include "formats/blocks_rans/plain_lanes.hpp"
#define KILN_LANES plain
#define KILN_LANES_INLINE inline
#define KILN_LANES_UNROLL
#endif

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

// clang-format off
inline Lanes operator<(const Lanes& a, const Lanes& b) { return b > a; }
inline Lanes operator~(const Lanes& a) { return a ^ -1; }
inline Lanes select(const Lanes& mask, const Lanes& yes, const Lanes& no) { return (mask & yes) | unless(mask, no); }
inline Lanes clamp(const Lanes& a, const Lanes& low, const Lanes& high) { return min(max(a, low), high); }
inline Lanes distance(const Lanes& a, const Lanes& b) { return abs(a - b); }

/// A mask of the lanes in which that bit is set.
inline Lanes has_bit(const Lanes& a, int bit) { return a << (15 - bit) >> 15; }
// clang-format on

inline Lanes lane_numbers() {
    static constexpr auto numbers = [] {
        std::array<std::int16_t, lane_count> all{};
        for (std::size_t lane = 0; lane < lane_count; ++lane) all[lane] = static_cast<std::int16_t>(lane);
        return all;
    }();
    return load_lanes(numbers.data());
}

inline std::int16_t lane_of(const Lanes& lanes, std::size_t lane) {
    return load<std::int16_t>(reinterpret_cast<const std::byte*>(&lanes) + 2 * lane);
}

inline void set_lane(Lanes& lanes, std::size_t lane, std::uint32_t value) {
    store(reinterpret_cast<std::byte*>(&lanes) + 2 * lane, static_cast<std::uint16_t>(value));
}

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
