// Turning images over.
#pragma once

#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {

/// Swaps left and right.
template <class Texel>
void mirror(Pixels<Texel>& pixels) {
    for (std::size_t y = 0; y < pixels.height; ++y) std::reverse(&pixels.at(0, y), &pixels.at(0, y) + pixels.width);
}

/// Swaps top and bottom.
template <class Texel>
void turn_over(Pixels<Texel>& pixels) {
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
Pixels<Texel> upright(Pixels<Texel> pixels, const ReadyTexture& ready) {
    if (ready.is_upside_down) turn_over(pixels);
    if (ready.is_mirrored) mirror(pixels);
    return pixels;
}

/// Swaps top and bottom without decoding, which plain texels allow, and BC1 to BC5 if no block straddles an edge.
/// Otherwise it changes nothing and returns false.
bool turn_over_losslessly(Texture& texture);

}  // namespace kiln::cooker
