// Colour grades.
#pragma once

#include "cooker/texture/texture.hpp"

namespace kiln::cooker {

/// The largest that the format's specification allows.
inline constexpr std::uint32_t max_lut_size = 256;

/// The slices of a colour grade in Adobe's `.cube` format, by rising blue. Throws unless it is one three-dimensional
/// table over the range from 0 to 1.
Layers<glm::vec4> read_cube_file(const Image& image);

/// The slices lie side by side, or one above the other.
template <class Texel>
Layers<Texel> slices_of_strip(const Pixels<Texel>& strip, const Image& image) {
    const std::uint32_t size = std::min(strip.width, strip.height);
    if (size < 2 || std::max(strip.width, strip.height) != size * size)
        fail(image.where,
             "image '{}' is {} by {}, but a LUT is N square slices of N texels side by side, such as 256 by 16",
             image.name, strip.width, strip.height);
    const glm::uvec2 step = strip.width > size ? glm::uvec2(size, 0) : glm::uvec2(0, size);
    Layers<Texel> slices(size);
    for (std::size_t blue = 0; blue < size; ++blue) {
        Pixels<Texel>& slice = slices[blue].emplace_back(size, size);
        for (std::size_t y = 0; y < size; ++y)
            std::copy_n(&strip.at(blue * step.x, blue * step.y + y), size, &slice.at(0, y));
    }
    return slices;
}

}  // namespace kiln::cooker
