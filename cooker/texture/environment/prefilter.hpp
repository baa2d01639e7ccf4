// The two halves of the split sum (Karis, "Real Shading in Unreal Engine 4", 2013). Roughness is perceptual.
#pragma once

#include "cooker/texture/environment/light_tree.hpp"

namespace kiln::cooker {

/// About the distance between directions over which GGX's lobe falls to a quarter.
float lobe_width_of(float roughness);

/// Six faces of light, weighted by GGX with the view along the normal. At a roughness of 1, that is irradiance over pi.
Layers<glm::vec4> prefilter(const LightTree& tree, float roughness, std::uint32_t side);

/// In red and green, the scale and the bias of the reflectance at normal incidence. From its first texel to its last,
/// X runs from 0 to 1 as the cosine between the normal and the view, and Y as roughness.
Pixels<glm::vec4> integrate_brdf(std::uint32_t side);

}  // namespace kiln::cooker
