// Changes to an image's texels before its mip levels are made.
#pragma once

#include "cooker/texture/options.hpp"
#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// Whether an image that is meant as a normal map is grey, or tinted.
bool holds_heights(const Pixels<Rgba8>& pixels);

/// Drops unwanted alpha, flips green and bleeds colour as the options say. A normal map that is really one of heights,
/// as MTL's `bump` originally meant, becomes their slopes, and any other is made unit length.
void preprocess(Pixels<Rgba8>& pixels, const TextureOptions& options);

/// The same, and NaN becomes zero and infinity the largest half float, since filtering would spread them.
void preprocess(Pixels<glm::vec4>& pixels, const TextureOptions& options);

}  // namespace kiln::cooker
