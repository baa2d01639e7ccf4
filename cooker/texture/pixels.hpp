// Images as plain arrays.
#pragma once

#include <algorithm>
#include <bit>
#include <glm/gtc/packing.hpp>
#include <glm/gtc/type_precision.hpp>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

using Rgba8 = glm::u8vec4;

/// An `Rgba8` as one integer, which compilers vectorise more readily than its channels.
inline std::uint32_t bits_of(const Rgba8& texel) {
    return load<std::uint32_t>(reinterpret_cast<const std::byte*>(&texel));
}

inline void set_bits(Rgba8& texel, std::uint32_t bits) {
    store(reinterpret_cast<std::byte*>(&texel), bits);
}

inline constexpr std::uint32_t opaque_bits = 0xFF000000;

inline Rgba8 made_opaque(Rgba8 texel) {
    return std::bit_cast<Rgba8>(std::bit_cast<std::uint32_t>(texel) | opaque_bits);
}

/// From values of 0 to 1.
inline Rgba8 to_rgba8(glm::vec4 value) {
    return glm::clamp(value, 0.0F, 1.0F) * 255.0F + 0.5F;
}

/// The bits of four half floats.
using Rgba16f = glm::u16vec4;
inline constexpr std::uint16_t half_one = 0x3C00;
inline constexpr float largest_half = 65504;

inline glm::vec4 from_halves(Rgba16f texel) {
    return glm::unpackHalf(texel);
}

inline Rgba16f to_halves(glm::vec4 texel) {
    return glm::packHalf(texel);
}

/// The texels of a block of four by four, in rows from the top.
template <class Texel>
using Tile = std::array<Texel, 16>;

/// Rows from the top.
template <class Texel>
struct Pixels {
    Pixels(std::uint32_t across, std::uint32_t down)
        : width(across), height(down), texels(std::size_t{across} * down) {}
    Pixels(std::uint32_t across, std::uint32_t down, Texel fill)
        : width(across), height(down), texels(std::size_t{across} * down, fill) {}

    std::uint32_t width;
    std::uint32_t height;
    std::vector<Texel> texels;

    Texel& at(std::size_t x, std::size_t y) { return texels[y * width + x]; }
    [[nodiscard]] const Texel& at(std::size_t x, std::size_t y) const { return texels[y * width + x]; }
};

/// An image of what `change` makes of each texel.
template <class Texel, class Change>
auto each_texel(const Pixels<Texel>& pixels, Change change) {
    Pixels<decltype(change(Texel()))> changed(pixels.width, pixels.height);
    std::ranges::transform(pixels.texels, changed.texels.begin(), change);
    return changed;
}

/// Largest first.
template <class Texel>
using MipChain = std::vector<Pixels<Texel>>;

/// One chain for each layer of an array, face of a cube or slice of a volume. A volume has fewer slices in each level,
/// so its later chains are shorter.
template <class Texel>
using Layers = std::vector<MipChain<Texel>>;

}  // namespace kiln::cooker
