// Between texels and directions.
#pragma once

#include <glm/geometric.hpp>

#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

inline constexpr std::uint32_t face_count = 6;

/// As Vulkan samples a cube. `place` runs from -1 to 1 across the face, and the result is not of unit length.
inline glm::vec3 direction_on_face(std::uint32_t face, glm::vec2 place) {
    const auto [s, t] = std::pair(place.x, place.y);
    return std::array<glm::vec3, face_count>{
        {{1, -t, -s}, {-1, -t, s}, {s, 1, t}, {s, -1, -t}, {s, -t, 1}, {-s, -t, -1}}}[face];
}

/// Of a point that is given in texels, on a face of `side` of them.
inline glm::vec3 direction_of_texel(std::uint32_t face, glm::vec2 texel, std::uint32_t side) {
    return glm::normalize(direction_on_face(face, texel * (2 / static_cast<float>(side)) - 1.0F));
}

struct FacePlace {
    std::uint32_t face;
    glm::vec2 place;
};

/// The reverse of `direction_on_face`.
inline FacePlace place_on_cube(glm::vec3 to) {
    const glm::vec3 size = glm::abs(to);
    if (size.x >= size.y && size.x >= size.z) return {to.x > 0 ? 0U : 1U, {-to.z / to.x, -to.y / size.x}};
    if (size.y >= size.z) return {to.y > 0 ? 2U : 3U, {to.x / size.y, to.z / to.y}};
    return {to.z > 0 ? 4U : 5U, {to.x / to.z, -to.y / size.z}};
}

}  // namespace kiln::cooker
