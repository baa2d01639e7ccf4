// Floats that were rounded to a power of two are all multiples of their lowest set bit. Divided by that, they are small
// integers, which predict well and convert back exactly.
#include "cooker/pack/codecs/float_steps.hpp"

#include <algorithm>

namespace kiln::cooker {

FloatGrid quantize_losslessly(std::span<std::uint32_t> floats, int max_bits) {
    constexpr int fraction_bits = 23;
    constexpr int not_finite = 255;
    int finest = not_finite;
    int largest = 0;
    for (const std::uint32_t bits : floats) {
        if (bits == 0) continue;
        const auto exponent = static_cast<int>(bits >> fraction_bits & 255);
        finest = std::min(finest, exponent - fraction_bits + std::countr_zero(bits | 1U << fraction_bits));
        largest = std::max(largest, exponent);
    }
    // -0 and subnormal numbers have an exponent of zero.
    if (finest < 1 || largest == 0 || largest == not_finite || largest - finest >= max_bits) return {};

    const FloatGrid grid{static_cast<std::uint32_t>(finest)};
    const auto step = std::bit_cast<float>(grid.bits_of(1));
    for (std::uint32_t& bits : floats) bits = static_cast<std::int32_t>(std::bit_cast<float>(bits) / step);
    return grid;
}

}  // namespace kiln::cooker
