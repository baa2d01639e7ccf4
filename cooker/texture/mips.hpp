#pragma once

#include "cooker/texture/options.hpp"
#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// All levels down to one texel, `top` first. Colour is filtered in linear light and weighted by alpha, normals are
/// made unit length again, and with an alpha cutoff each level keeps the coverage of the first.
std::vector<Pixels<Rgba8>> build_mips(Pixels<Rgba8> top, const TextureOptions& options);
std::vector<Pixels<glm::vec4>> build_mips(Pixels<glm::vec4> top);

/// A normal map with the slopes of a grey height map, which is what MTL's `bump` originally meant.
Pixels<Rgba8> normals_from_heights(const Pixels<Rgba8>& heights);

std::uint8_t to_srgb(float linear);

}  // namespace kiln::cooker
