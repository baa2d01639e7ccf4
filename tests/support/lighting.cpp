#include "tests/support/lighting.hpp"

#include <fmt/format.h>

#include <glm/geometric.hpp>
#include <numbers>

namespace kiln::test {
namespace {

glm::dvec3 panorama_direction(std::size_t texel, std::uint32_t width) {
    const std::size_t row = texel / width;
    const glm::dvec2 angles = (glm::dvec2(texel % width, row) + 0.5) * (2 * std::numbers::pi / width);
    return {-std::sin(angles.y) * std::cos(angles.x), std::cos(angles.y), -std::sin(angles.y) * std::sin(angles.x)};
}

/// Mantissas and their exponent.
std::pair<glm::vec3, int> to_rgbe(glm::vec3 color) {
    const int exponent = std::ilogb(std::max({color.r, color.g, color.b})) - 7;
    return {glm::floor(color / std::ldexp(1.0F, exponent)), exponent};
}

}  // namespace

Pixels<glm::vec4> sunny_panorama(std::uint32_t width) {
    const double sun_radius = 10.0 / width;
    const double sun = std::min(3 / (sun_radius * sun_radius), 60000.0);
    Pixels<glm::vec4> panorama(width, width / 2);
    for (std::size_t at = 0; at < panorama.texels.size(); ++at) {
        const glm::dvec3 to = panorama_direction(at, width);
        const double chequer = std::sin(9 * to.x) * std::sin(9 * to.z) > 0 ? 1.5 : 0.5;
        glm::dvec3 color = to.y > 0 ? glm::dvec3(0.3, 0.5, 1) * (1.5 - to.y) : glm::dvec3(0.2, 0.15, 0.1) * chequer;
        if (glm::distance(to, sun_direction) < sun_radius) color = glm::dvec3(1, 0.9, 0.7) * sun;
        const auto [mantissas, exponent] = to_rgbe(color);
        panorama.texels[at] = {mantissas * std::ldexp(1.0F, exponent), 1};
    }
    return panorama;
}

std::string as_radiance_file(const Pixels<glm::vec4>& pixels) {
    std::string file = fmt::format("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {} +X {}\n", pixels.height, pixels.width);
    for (const glm::vec4& texel : pixels.texels) {
        const auto [mantissas, exponent] = to_rgbe(texel);
        const glm::ivec4 bytes(mantissas, exponent + 136);
        for (int at = 0; at < 4; ++at) file += static_cast<char>(bytes[at]);
    }
    return file;
}

glm::dvec3 cube_direction(std::uint32_t face, std::uint32_t x, std::uint32_t y, std::uint32_t side) {
    const glm::dvec2 place = (glm::dvec2(x, y) + 0.5) * (2.0 / side) - 1.0;
    const double sign = face % 2 == 0 ? 1 : -1;
    return glm::normalize(face < 2   ? glm::dvec3(sign, -place.y, -sign * place.x)
                          : face < 4 ? glm::dvec3(place.x, sign, sign * place.y)
                                     : glm::dvec3(sign * place.x, -place.y, sign));
}

ExactLighting::ExactLighting(const Pixels<glm::vec4>& panorama) {
    for (std::size_t at = 0; at < panorama.texels.size(); ++at) {
        const glm::dvec3 to = panorama_direction(at, panorama.width);
        texels_.push_back({to, std::sqrt(1 - to.y * to.y), panorama.texels[at]});
    }
}

glm::dvec3 ExactLighting::at(glm::dvec3 normal, double roughness) const {
    const double alpha_squared = std::pow(roughness, 4);
    glm::dvec3 light(0);
    double total = 0;
    for (const auto& [direction, area, radiance] : texels_) {
        const double cosine = glm::dot(normal, direction);
        if (cosine <= 0) continue;
        const double half_cosine_squared = (1 + cosine) / 2;
        const double denominator = half_cosine_squared * (alpha_squared - 1) + 1;
        const double weight = area * cosine / (denominator * denominator);
        light += radiance * weight;
        total += weight;
    }
    return light / total;
}

}  // namespace kiln::test
