#include "tests/support/pictures.hpp"

#include <stb_image.h>
#include <vulkan/vulkan_core.h>

#include <glm/glm.hpp>
#include <random>
#include <stdexcept>

#include "cooker/texture/write.hpp"

namespace kiln::test {

Pixels<Rgba8> scenery(std::uint32_t width, std::uint32_t height, bool has_alpha) {
    std::mt19937 chance(width);
    return paint(width, height, [&](std::uint32_t x, std::uint32_t y) {
        if (x >= width * 3 / 4 && y >= height / 2) return Rgba8(90, 140, 30, 255);
        const glm::vec2 at(x, y);
        const float light = 45 * std::sin(at.x / 5) * std::cos(at.y / 7) + static_cast<float>(chance() % 3);
        const glm::vec3 base = glm::distance(at, {14, 11}) < 7 ? glm::vec3(190, 90, 60) : glm::vec3(90, 130, 170);
        return Rgba8(base + light * glm::vec3(1, 0.9F, 0.6F), has_alpha ? 128 + 100 * std::sin(at.y / 9) : 255);
    });
}

Pixels<glm::vec4> sunset(std::uint32_t width, std::uint32_t height) {
    return paint(width, height, [&](std::uint32_t x, std::uint32_t y) {
        const glm::vec2 at = glm::vec2(x, y) / static_cast<float>(height);
        if (at.y > 0.8F) return glm::vec4(glm::vec3(0.03F, 0.02F, 0.01F) * (2 + std::sin(at.x * 9)), 1);
        const float distance = glm::distance(at, {0.7F, 0.45F});
        const float sun = distance < 0.08F ? 30000 : 0.3F / (distance * distance);
        return glm::vec4(glm::vec3(0.2F, 0.3F, 0.9F) * (0.3F + at.y) + glm::vec3(1, 0.8F, 0.5F) * sun, 1);
    });
}

double psnr_between(const Pixels<Rgba8>& a, const Pixels<Rgba8>& b, int channels) {
    if (a.width != b.width || a.height != b.height) throw std::runtime_error("the sizes differ");
    double squares = 0;
    for (std::size_t at = 0; at < a.texels.size(); ++at) {
        for (int channel = 0; channel < channels; ++channel)
            squares += std::pow(a.texels[at][channel] - b.texels[at][channel], 2);
    }
    return squares == 0 ? HUGE_VAL
                        : 10 * std::log10(255.0 * 255 * static_cast<double>(a.texels.size()) * channels / squares);
}

Pixels<Rgba8> read_picture(std::string_view file) {
    int width = 0;
    int height = 0;
    int channels = 0;
    const std::unique_ptr<stbi_uc, decltype(&stbi_image_free)> data(
        stbi_load_from_memory(as_uchars(bytes_of(file)), static_cast<int>(file.size()), &width, &height, &channels, 4),
        &stbi_image_free);
    if (!data) throw std::runtime_error("stb cannot read the picture");
    Pixels<Rgba8> pixels(width, height);
    std::copy_n(reinterpret_cast<const Rgba8*>(data.get()), pixels.texels.size(), pixels.texels.begin());
    return pixels;
}

std::string as_png(const Pixels<Rgba8>& pixels) {
    return std::string(as_text(encode_png(pixels)));
}

std::string as_ktx2(const Pixels<glm::vec4>& pixels) {
    const TextureRecord shape{.format = VK_FORMAT_R32G32B32A32_SFLOAT, .width = pixels.width, .height = pixels.height};
    return std::string(as_text(write_ktx2(shape, bytes_of(pixels.texels))));
}

}  // namespace kiln::test
