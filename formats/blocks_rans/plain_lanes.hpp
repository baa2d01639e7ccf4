// Lanes in standard C++, as loops that a compiler can vectorize. This file defines what each operation does.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <span>

#include "formats/blocks_rans/chunk.hpp"
#include "formats/unaligned.hpp"

namespace kiln::blocks_rans {
inline namespace plain {

/// Signed numbers of 16 bits, which wrap around. A *mask* has -1 or 0 in each lane.
struct Lanes {
    Lanes() = default;
    Lanes(int each) { values.fill(static_cast<std::int16_t>(each)); }

    alignas(16) std::array<std::int16_t, lane_count> values;
};

template <class Operation>
Lanes each_lane(Operation operation, const auto&... from) {
    Lanes result;
    for (std::size_t lane = 0; lane < lane_count; ++lane)
        result.values[lane] = static_cast<std::int16_t>(operation(from.values[lane]...));
    return result;
}

constexpr std::uint32_t unsigned_of(std::int16_t value) {
    return static_cast<std::uint16_t>(value);
}

// clang-format off
using Lane = std::int16_t;
inline Lanes operator+(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return x + y; }, a, b); }
inline Lanes operator-(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return x - y; }, a, b); }
inline Lanes operator*(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return x * y; }, a, b); }
inline Lanes operator&(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return x & y; }, a, b); }
inline Lanes operator|(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return x | y; }, a, b); }
inline Lanes operator^(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return x ^ y; }, a, b); }
inline Lanes operator>(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return x > y ? -1 : 0; }, a, b); }
inline Lanes equal(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return x == y ? -1 : 0; }, a, b); }
inline Lanes min(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return std::min(x, y); }, a, b); }
inline Lanes max(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return std::max(x, y); }, a, b); }
inline Lanes abs(const Lanes& a) { return max(a, 0 - a); }
inline Lanes operator<<(const Lanes& a, int count) { return each_lane([=](Lane x) { return x << count; }, a); }
inline Lanes operator>>(const Lanes& a, int count) { return each_lane([=](Lane x) { return x >> count; }, a); }
inline Lanes shift_right_unsigned(const Lanes& a, int count) { return each_lane([=](Lane x) { return unsigned_of(x) >> count; }, a); }
inline Lanes unless(const Lanes& mask, const Lanes& a) { return each_lane([](Lane m, Lane x) { return ~m & x; }, mask, a); }

/// `a`, negated where `sign` is negative, and zero where that is.
inline Lanes with_sign(const Lanes& a, const Lanes& sign) { return (a & (sign > 0)) - (a & (0 > sign)); }

/// The upper halves of the products.
inline Lanes multiply_high(const Lanes& a, const Lanes& b) { return each_lane([](Lane x, Lane y) { return x * y >> 16; }, a, b); }
inline Lanes multiply_high_unsigned(const Lanes& a, const Lanes& b) {
    return each_lane([](Lane x, Lane y) { return unsigned_of(x) * unsigned_of(y) >> 16; }, a, b);
}
// clang-format on

inline bool any(const Lanes& mask) {
    Lane all = 0;
    for (const Lane lane : mask.values) all = static_cast<Lane>(all | lane);
    return all != 0;
}

/// `a * factor / b` toward zero, held to 16 bits. The product is within 2^24, where floats give the same, and `b` is
/// positive.
inline Lanes quotient(const Lanes& a, int factor, const Lanes& b) {
    return each_lane([=](Lane x, Lane y) { return std::clamp(x * factor / y, INT16_MIN, INT16_MAX); }, a, b);
}

inline Lanes look_up(const ByteTable& table, const Lanes& entries) {
    return each_lane([&](Lane entry) { return table[entry]; }, entries);
}

inline Lanes load_lanes(const std::int16_t* from) {
    Lanes lanes;
    std::memcpy(lanes.values.data(), from, sizeof lanes.values);
    return lanes;
}

/// Writes a lane of `a` and one of `b` in turn.
inline void store_interleaved(const Lanes& a, const Lanes& b, std::int16_t* to) {
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
        to[2 * lane] = a.values[lane];
        to[2 * lane + 1] = b.values[lane];
    }
}

/// The sub-block of each lane, as it is in memory and as four words.
using SubBlocks = std::array<std::uint64_t, lane_count>;
using Words = std::array<Lanes, 4>;

inline Words split_words(const SubBlocks& blocks) {
    Words words;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
        for (std::size_t at = 0; at < words.size(); ++at)
            words[at].values[lane] = static_cast<Lane>(blocks[lane] >> 16 * at);
    }
    return words;
}

inline SubBlocks join_words(const Words& words) {
    SubBlocks blocks{};
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
        for (std::size_t at = 0; at < words.size(); ++at)
            blocks[lane] |= std::uint64_t{unsigned_of(words[at].values[lane])} << 16 * at;
    }
    return blocks;
}

/// The lanes of the mask take the next words of a stream in turn. Reads a word for every lane.
inline Lanes take_words(const Lanes& mask, const std::byte*& stream) {
    Lanes words;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
        words.values[lane] = load<Lane>(stream);
        stream += mask.values[lane] & sizeof(Lane);
    }
    return words & mask;
}

}  // namespace plain
}  // namespace kiln::blocks_rans
