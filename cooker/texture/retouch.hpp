// Changes to an image's texels before its mip levels are made.
#pragma once

#include "cooker/texture/options.hpp"
#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// Drops unwanted alpha, flips green and bleeds colour as the options say. A normal map that is really one of heights,
/// as MTL's `bump` originally meant, becomes their slopes.
void retouch(Pixels<Rgba8>& pixels, const TextureOptions& options);

/// The same, except that no heights are looked for. It brings values into the range of half floats. NaN becomes zero,
/// since filtering would spread it.
void retouch(Pixels<glm::vec4>& pixels, const TextureOptions& options);

}  // namespace kiln::cooker
