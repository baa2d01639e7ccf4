#pragma once

#include "cooker/texture/options.hpp"
#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// Adds the levels below the last, down to one texel. Colour is filtered in linear light and weighted by alpha, normals
/// are made unit length again, and with an alpha cutoff each new level keeps the coverage of the first.
void complete_mips(Layers<Rgba8>& layers, const TextureOptions& options);
void complete_mips(Layers<glm::vec4>& layers, const TextureOptions& options);

/// Comes after the mip levels are made, so that those which can hold a sun's light have it. True if anything changed.
bool clamp_to_halves(Layers<glm::vec4>& layers);

}  // namespace kiln::cooker
