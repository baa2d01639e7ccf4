// The rules of the `strips` index stream that its encoder and its decoder share. Triangles that are ordered for size
// mostly go on from an edge of the one before. Their third corner is then a fresh vertex, or lies on the strip beside,
// next to the last old one. So four bits say how to make a triangle from a few numbers that the last one left.
#pragma once

#include <array>
#include <cstdint>

namespace kiln {

/// The runs follow; then each run's codes, two in a byte; then the low bytes of the distances, and their high bytes.
struct StripHeader {
    std::uint32_t run_count = 0;
    std::uint32_t distance_count = 0;
};

/// Consecutive triangles whose vertices lie less than 2^16 past `base`. Its codes work on the rest, modulo 2^16.
struct StripRun {
    std::uint32_t base = 0;
    std::uint16_t triangle_count = 0;
    std::uint16_t first_fresh = 0;
};

/// What a triangle leaves for the next. The first three are its corners.
enum StripPart : std::uint8_t { corner_a, corner_b, corner_c, fresh_vertex, old_vertex, strip_part_count };
using StripState = std::array<std::uint16_t, strip_part_count>;

/// One part of the next state is the part `from` of the last, plus `step`, less one of the triangle's distances.
struct StripRule {
    static constexpr std::uint8_t no_distance = 3;

    StripPart from = corner_a;
    std::int8_t step = 0;
    std::uint8_t distance = no_distance;
};

struct StripCode {
    std::array<StripRule, strip_part_count> rules;
    std::uint8_t distance_count = 0;

    [[nodiscard]] constexpr StripState apply(const StripState& last, const std::uint16_t* distances) const {
        StripState next{};
        for (std::size_t part = 0; part < next.size(); ++part) {
            const auto [from, step, distance] = rules[part];
            next[part] =
                static_cast<std::uint16_t>(last[from] + step - (distance < distance_count ? distances[distance] : 0));
        }
        return next;
    }
};

/// A code below `first_restart` is one of these, plus `from_left` if it stands on edge `a c`, and not on `c b`.
enum StripThird : std::uint8_t { third_fresh, third_after_old, third_before_old, third_named, from_left };

/// The bits of the rest say which corners are named by their distance from the fresh vertex. The others are fresh.
inline constexpr std::uint32_t first_restart = 8;

inline constexpr std::array<StripCode, 16> strip_codes = [] {
    std::array<StripCode, 16> codes{};
    for (std::uint32_t number = 0; number < codes.size(); ++number) {
        auto& [rules, distance_count] = codes[number];
        rules[fresh_vertex] = {fresh_vertex};
        rules[old_vertex] = {old_vertex};
        const auto make_fresh = [&rules = rules](std::size_t corner) {
            rules[corner] = {fresh_vertex, rules[fresh_vertex].step++};
        };
        const auto make_old = [&rules = rules](std::size_t corner, StripRule rule) {
            rules[corner] = rules[old_vertex] = rule;
        };
        if (number >= first_restart) {
            for (std::size_t corner = 0; corner < 3; ++corner) {
                if ((number >> corner & 1) == 0) make_fresh(corner);
                if ((number >> corner & 1) != 0) make_old(corner, {fresh_vertex, 0, distance_count++});
            }
            continue;
        }
        rules[corner_a] = {number >= from_left ? corner_a : corner_c};
        rules[corner_b] = {number >= from_left ? corner_c : corner_b};
        if (number % from_left == third_fresh) make_fresh(corner_c);
        if (number % from_left == third_after_old) make_old(corner_c, {old_vertex, 1});
        if (number % from_left == third_before_old) make_old(corner_c, {old_vertex, -1});
        if (number % from_left == third_named) make_old(corner_c, {fresh_vertex, 0, distance_count++});
    }
    return codes;
}();

}  // namespace kiln
