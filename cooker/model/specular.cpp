// With base colour C and metalness m, glTF's diffuse colour is C (1 - m) (1 - 0.04), and its specular colour is
// 0.04 (1 - m) + C m. Taking C out of the two, for their brightness, leaves a quadratic equation in m.
#include "cooker/model/specular.hpp"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>

namespace kiln::cooker {
namespace {

float brightness(glm::vec3 color) {
    return std::sqrt(glm::dot(color * color, {0.299F, 0.587F, 0.114F}));
}

float solve_metalness(float diffuse, float specular) {
    if (specular <= dielectric_specular) return 0;
    const float b = diffuse + specular - 2 * dielectric_specular;
    const float c = dielectric_specular - specular;
    return std::clamp((std::sqrt(b * b - 4 * dielectric_specular * c) - b) / (2 * dielectric_specular), 0.0F, 1.0F);
}

glm::vec3 rgb(const auto& factor) {
    return glm::clamp(glm::vec3(factor[0], factor[1], factor[2]), 0.0F, 1.0F);
}

}  // namespace

MetallicRoughness to_metallic_roughness(const SpecularFactors& factors, glm::vec4 diffuse_texel,
                                        glm::vec4 specular_texel) {
    constexpr float tiny = 1e-6F;
    const glm::vec3 specular = rgb(factors.specular) * rgb(specular_texel);
    const float left_for_diffuse = (1 - std::max({specular.r, specular.g, specular.b})) / (1 - dielectric_specular);
    const glm::vec3 diffuse = rgb(factors.diffuse) * rgb(diffuse_texel) * left_for_diffuse;
    const float metallic = solve_metalness(brightness(diffuse), brightness(specular));

    // Each equation gives a base colour, and each is only trustworthy at its own end.
    const glm::vec3 from_diffuse = diffuse / std::max(1 - metallic, tiny);
    const glm::vec3 from_specular = (specular - dielectric_specular * (1 - metallic)) / std::max(metallic, tiny);
    const glm::vec3 color = glm::clamp(glm::mix(from_diffuse, from_specular, metallic * metallic), 0.0F, 1.0F);
    return {{color, factors.diffuse[3] * diffuse_texel.a},
            metallic,
            std::clamp(1 - factors.glossiness * specular_texel.a, 0.0F, 1.0F)};
}

}  // namespace kiln::cooker
