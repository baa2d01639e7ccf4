#pragma once

#include <glm/mat4x4.hpp>
#include <vector>

#include <kiln/pack.hpp>

namespace game {

/// What the game's code needs of the pack. None of it is on the device.
struct Level {
    explicit Level(const kiln::Pack& pack);

    /// Of the highest collision triangle over that place, or zero.
    [[nodiscard]] float height_at(float x, float z) const;

    // From settings.json.
    kiln::Float3 toward_sun{};
    kiln::Float3 sun_color{};
    float exposure = 1;
    float orb_speed = 1;

    // From the level's nodes and their extras.
    glm::mat4 hero_start{1};
    glm::mat4 camera{1};
    kiln::CameraRecord lens;
    glm::mat4 orb_center{1};
    int orb_count = 0;
    float orb_radius = 0;

    /// Three for each collision triangle, in the world.
    std::vector<glm::vec3> corners;
};

}  // namespace game
