// E5B9G9R9: three mantissas of nine bits, from the lowest, and one exponent for all.
#pragma once

#include <cmath>

#include "cooker/texture/pixels.hpp"

namespace kiln::cooker::shared_exponent {

inline constexpr int mantissa_bits = 9;
inline constexpr int bias = 15;
inline constexpr std::uint32_t largest_mantissa = (1U << mantissa_bits) - 1;
inline constexpr float largest_value = 65408;

inline float step_of(int exponent) {
    return std::ldexp(1.0F, exponent - bias - mantissa_bits);
}

inline std::uint32_t encode(glm::vec3 color) {
    color = glm::clamp(color, 0.0F, largest_value);
    const float brightest = std::max({color.r, color.g, color.b, step_of(0)});
    int exponent = std::max(std::ilogb(brightest) + 1 + bias, 0);
    if (brightest / step_of(exponent) + 0.5F >= largest_mantissa + 1) ++exponent;
    const glm::uvec3 mantissas(color / step_of(exponent) + 0.5F);
    return mantissas.r | mantissas.g << mantissa_bits | mantissas.b << 2 * mantissa_bits |
           static_cast<std::uint32_t>(exponent) << 3 * mantissa_bits;
}

inline glm::vec4 decode(std::uint32_t bits) {
    const glm::uvec3 mantissas = glm::uvec3(bits, bits >> mantissa_bits, bits >> 2 * mantissa_bits) & largest_mantissa;
    return {glm::vec3(mantissas) * step_of(static_cast<int>(bits >> 3 * mantissa_bits)), 1};
}

}  // namespace kiln::cooker::shared_exponent
