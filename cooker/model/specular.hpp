// From diffuse, specular and glossiness to the base colour, metalness and roughness that look the same.
#pragma once

#include <glm/vec4.hpp>

#include "cooker/model/image.hpp"

namespace kiln::cooker {

/// What a surface that is no metal reflects head-on.
inline constexpr float dielectric_specular = 0.04F;

struct MetallicRoughness {
    glm::vec4 base_color;
    float metallic;
    float roughness;
};

/// The factors multiply the two texels, which are in linear light. The second has the glossiness in its alpha.
MetallicRoughness to_metallic_roughness(const SpecularFactors& factors, glm::vec4 diffuse_texel = glm::vec4(1),
                                        glm::vec4 specular_texel = glm::vec4(1));

}  // namespace kiln::cooker
