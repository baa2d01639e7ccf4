#include "examples/game/level.hpp"

#include <bit>
#include <nlohmann/json.hpp>

#include "examples/vulkan/gpu.hpp"
#include "game.hpp"

namespace game {
namespace {

using example::check;

nlohmann::json read_settings(const kiln::Pack& pack) {
    std::string text(check(pack.file_size(files::assets_settings)), ' ');
    check(pack.read_file(files::assets_settings, 0, std::as_writable_bytes(std::span(text))));
    return nlohmann::json::parse(text);
}

std::vector<glm::vec3> read_collision(const kiln::Pack& pack) {
    std::vector<glm::vec3> corners;
    const kiln::Range shapes = pack.tables().models[check(pack.find(models::assets_level))].collisions;
    for (std::uint32_t at = shapes.first; at < shapes.end(); ++at) {
        const kiln::CollisionRecord& shape = pack.tables().collisions[at];
        std::vector<kiln::Float3> positions(shape.vertex_count);
        std::vector<std::uint32_t> indices(shape.index_count);
        check(pack.decode_collision(at, positions, indices));
        const auto world = std::bit_cast<glm::mat4>(pack.tables().nodes[shape.node].world);
        for (const std::uint32_t index : indices)
            corners.emplace_back(world * glm::vec4(std::bit_cast<glm::vec3>(positions[index]), 1));
    }
    return corners;
}

}  // namespace

Level::Level(const kiln::Pack& pack) : corners(read_collision(pack)) {
    const nlohmann::json settings = read_settings(pack);
    toward_sun = std::bit_cast<kiln::Float3>(
        glm::normalize(std::bit_cast<glm::vec3>(settings.at("toward_sun").get<kiln::Float3>())));
    settings.at("sun_color").get_to(sun_color);
    settings.at("exposure").get_to(exposure);
    settings.at("orb_speed").get_to(orb_speed);

    const auto node = [&](std::string_view name) {
        return pack.tables().nodes[check(pack.find_node(models::assets_level, name))];
    };
    hero_start = std::bit_cast<glm::mat4>(node("hero_start").world);
    camera = std::bit_cast<glm::mat4>(node("camera").world);
    if (node("camera").camera == kiln::no_index) throw std::runtime_error("the node 'camera' has no camera");
    lens = pack.tables().cameras[node("camera").camera];
    orb_center = std::bit_cast<glm::mat4>(node("orbs").world);
    const nlohmann::json extras = nlohmann::json::parse(pack.text(node("orbs").extras));
    extras.at("count").get_to(orb_count);
    extras.at("radius").get_to(orb_radius);
}

/// A game with more than one thing to place would hand the triangles to its physics library.
float Level::height_at(float x, float z) const {
    std::optional<float> highest;
    for (std::size_t at = 0; at < corners.size(); at += 3) {
        // Each corner weighs as much as the area that the place makes with the other two.
        glm::vec3 weights;
        for (int corner = 0; corner < 3; ++corner) {
            const glm::vec3& from = corners[at + (corner + 1) % 3];
            const glm::vec3& to = corners[at + (corner + 2) % 3];
            weights[corner] = (from.z - z) * (to.x - x) - (from.x - x) * (to.z - z);
        }
        const float area = weights.x + weights.y + weights.z;
        if (area <= 0 || glm::any(glm::lessThan(weights, glm::vec3(0)))) continue;
        const float height = glm::dot(weights, glm::vec3(corners[at].y, corners[at + 1].y, corners[at + 2].y)) / area;
        highest = std::max(highest.value_or(height), height);
    }
    return highest.value_or(0);
}

}  // namespace game
