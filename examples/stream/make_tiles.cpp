// Stands in for the artists: writes a landscape into the current folder, as square tiles that each have a texture.
#include <stb_image_write.h>

#include <fstream>
#include <glm/glm.hpp>
#include <string>
#include <vector>

namespace {

constexpr int tiles_across = 6;
constexpr float tile_size = 16;
constexpr int cells = 24;
constexpr int texels = 256;

glm::vec3 ground_at(glm::vec2 at) {
    const float height = 3 * std::sin(at.x / 9) * std::cos(at.y / 11) + 0.7F * std::sin(at.x / 3.1F + at.y / 2.3F);
    return {at.x, height, at.y};
}

/// Grass that pales with height, in sunlight, under contour lines that show how fine the texture is.
glm::u8vec3 color_at(glm::vec2 at) {
    const glm::vec3 point = ground_at(at);
    const glm::vec3 normal = glm::normalize(
        glm::cross(ground_at(at + glm::vec2(0, 0.1F)) - point, ground_at(at + glm::vec2(0.1F, 0)) - point));
    const float light = 0.3F + 0.7F * std::max(0.0F, glm::dot(normal, glm::vec3(0.6F, 0.8F, 0)));
    const float line = glm::fract(point.y * 2) < 0.1F ? 0.6F : 1;
    return glm::mix(glm::vec3(60, 130, 70), glm::vec3(235, 220, 170), point.y / 8 + 0.5F) * light * line;
}

bool write_texture(const std::string& name, glm::vec2 corner) {
    std::vector<glm::u8vec3> pixels;
    for (int row = 0; row < texels; ++row) {
        for (int column = 0; column < texels; ++column)
            pixels.push_back(color_at(corner + (glm::vec2(column, row) + 0.5F) * tile_size / float{texels}));
    }
    return stbi_write_tga((name + ".tga").c_str(), texels, texels, 3, pixels.data()) != 0;
}

bool write_model(const std::string& name, glm::vec2 corner) {
    std::ofstream material(name + ".mtl");
    material << "newmtl ground\nmap_Kd -clamp on " << name << ".tga\n";
    std::ofstream model(name + ".obj");
    model << "mtllib " << name << ".mtl\nusemtl ground\n";
    for (int row = 0; row <= cells; ++row) {
        for (int column = 0; column <= cells; ++column) {
            const glm::vec2 uv = glm::vec2(column, row) / float{cells};
            const glm::vec3 point = ground_at(corner + uv * tile_size);
            model << "v " << point.x << ' ' << point.y << ' ' << point.z << "\nvt " << uv.x << ' ' << 1 - uv.y << '\n';
            if (row == 0 || column == 0) continue;
            model << 'f';
            for (const int back : {cells + 3, 2, 1, cells + 2}) model << ' ' << -back << '/' << -back;
            model << '\n';
        }
    }
    return material.flush() && model.flush();
}

}  // namespace

int main() {
    for (int row = 0; row < tiles_across; ++row) {
        for (int column = 0; column < tiles_across; ++column) {
            const std::string name = "tile_" + std::to_string(row) + "_" + std::to_string(column);
            const glm::vec2 corner = (glm::vec2(column, row) - float{tiles_across} / 2) * tile_size;
            if (!write_texture(name, corner) || !write_model(name, corner)) return 1;
        }
    }
    return 0;
}
