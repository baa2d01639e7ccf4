// What the vertex encoders share: each vertex takes the one of sixteen predictors that leaves the fewest bits.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace kiln::cooker {

/// The width in bits of `magnitude`, from a float's exponent, which compilers vectorise. Exact below 2^23.
inline std::int32_t quick_bit_width(std::int32_t magnitude) {
    constexpr std::int32_t exponent_of_half = 126;
    return (std::bit_cast<std::int32_t>(static_cast<float>(magnitude) + 0.5F) >> 23) - exponent_of_half;
}

/// `add_costs(predictor, first, costs)` adds the bits that a predictor leaves in the vertices from `first` on.
std::vector<std::uint8_t> choose_predictors(std::size_t count, const auto& add_costs) {
    constexpr std::int32_t predictor_count = 16;
    constexpr std::size_t tile = 256;
    std::vector<std::uint8_t> choices(count);
    for (std::size_t first = 0; first < count; first += tile) {
        const std::size_t size = std::min(tile, count - first);
        std::array<std::int32_t, tile> best;
        best.fill(std::numeric_limits<std::int32_t>::max());
        for (std::int32_t choice = 0; choice < predictor_count; ++choice) {
            std::array<std::int32_t, tile> costs{};
            add_costs(choice, first, std::span(costs).first(size));
            for (std::size_t at = 0; at < tile; ++at)
                best[at] = std::min(best[at], static_cast<std::int32_t>(costs[at] * predictor_count + choice));
        }
        for (std::size_t at = 0; at < size; ++at)
            choices[first + at] = static_cast<std::uint8_t>(best[at] % predictor_count);
    }
    return choices;
}

}  // namespace kiln::cooker
