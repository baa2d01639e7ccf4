// Image-based lighting by its definition, with none of the cooker's code.
#pragma once

#include "cooker/texture/pixels.hpp"

namespace kiln::test {

using cooker::Pixels;

inline constexpr glm::dvec3 sun_direction(0.6, 0.64, -0.48);

/// A blue sky over chequered ground, with a sun of a few texels that gives most of the light. RGBE holds it exactly.
Pixels<glm::vec4> sunny_panorama(std::uint32_t width);

std::string as_radiance_file(const Pixels<glm::vec4>& pixels);

/// By the table in Vulkan's specification.
glm::dvec3 cube_direction(std::uint32_t face, std::uint32_t x, std::uint32_t y, std::uint32_t side);

/// Sums every texel of a panorama under GGX's lobe. A roughness of 1 gives irradiance over pi.
class ExactLighting {
public:
    explicit ExactLighting(const Pixels<glm::vec4>& panorama);

    [[nodiscard]] glm::dvec3 at(glm::dvec3 normal, double roughness) const;

private:
    struct Texel {
        glm::dvec3 direction;
        double area;
        glm::dvec3 radiance;
    };

    std::vector<Texel> texels_;
};

}  // namespace kiln::test
