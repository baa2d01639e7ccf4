// Flipping and transposing images.
#pragma once

#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {

/// Swaps left and right.
template <class Texel>
void flip_horizontally(Pixels<Texel>& pixels) {
    for (std::size_t y = 0; y < pixels.height; ++y) std::reverse(&pixels.at(0, y), &pixels.at(0, y) + pixels.width);
}

/// Swaps top and bottom.
template <class Texel>
void flip_vertically(Pixels<Texel>& pixels) {
    for (std::size_t y = 0; y < pixels.height / 2; ++y)
        std::swap_ranges(&pixels.at(0, y), &pixels.at(0, y) + pixels.width, &pixels.at(0, pixels.height - 1 - y));
}

/// Swaps rows and columns.
template <class Texel>
Pixels<Texel> transposed(const Pixels<Texel>& pixels) {
    Pixels<Texel> turned(pixels.height, pixels.width);
    for (std::size_t y = 0; y < pixels.height; ++y) {
        for (std::size_t x = 0; x < pixels.width; ++x) turned.at(y, x) = pixels.at(x, y);
    }
    return turned;
}

template <class Texel>
Pixels<Texel> upright(Pixels<Texel> pixels, const ContainerTexture& container) {
    if (container.is_upside_down) flip_vertically(pixels);
    if (container.is_mirrored) flip_horizontally(pixels);
    return pixels;
}

/// Swaps top and bottom without decoding, which plain texels allow, and BC1 to BC5 if no block straddles an edge.
/// Otherwise it changes nothing and returns false.
bool flip_losslessly(Texture& texture);

}  // namespace kiln::cooker
