#pragma once

#include <bit>
#include <cstdint>

namespace kiln {

/// How a codec sees floats as integers: as whole numbers of steps of a power of two, or else as their bits.
struct FloatGrid {
    static constexpr std::uint32_t largest_exponent = 254;

    std::uint32_t exponent = 0;  ///< Of the step, as a float's own field has it. Zero: there is no grid.

    [[nodiscard]] std::uint32_t bits_of(std::uint32_t steps) const {
        if (exponent == 0) return steps;
        const auto whole = static_cast<float>(static_cast<std::int32_t>(steps));
        return std::bit_cast<std::uint32_t>(whole * std::bit_cast<float>(exponent << 23));
    }
};

}  // namespace kiln
