// An equirectangular image of all directions. Its top is +Y, its middle +X, and three quarters across is +Z.
#pragma once

#include "cooker/model/image.hpp"
#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

using Panorama = Pixels<glm::vec4>;

/// In linear light, opaque, finite and not negative. Throws unless the image is twice as wide as it is high.
Panorama read_panorama(const Image& image);

/// One level of six faces. Each texel is the mean of the panorama over its area.
Layers<glm::vec4> resample_to_cube(const Panorama& panorama, std::uint32_t side);

}  // namespace kiln::cooker
