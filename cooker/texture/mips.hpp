#pragma once

#include "cooker/texture/options.hpp"
#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// Adds the levels below the last, down to one texel. Colour is filtered in linear light and weighted by alpha, normals
/// are made unit length again, and with an alpha cutoff each new level keeps the coverage of the first.
void complete_mips(MipChain<Rgba8>& levels, const TextureOptions& options);
void complete_mips(MipChain<glm::vec4>& levels, const TextureOptions& options);

}  // namespace kiln::cooker
