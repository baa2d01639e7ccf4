// What is done to an image's texels before its mip levels are made: telling a bump map from a normal map by the
// statistics of its channels, turning heights into normals, and bleeding colour under transparent texels.
#include "cooker/texture/preprocess.hpp"

#include <cmath>
#include <glm/geometric.hpp>

namespace kiln::cooker {
namespace {

/// Even a normal map that leans so far that it looks like tinted heights has texels of unit length. So has a grey of
/// 201.
bool holds_unit_vectors(const Pixels<Rgba8>& pixels) {
    constexpr float slack = 0.05F;
    constexpr int min_tint = 12;
    bool is_tinted = false;
    for (const Rgba8 texel : pixels.texels) {
        if (std::abs(glm::length(glm::vec3(texel) / 127.5F - 1.0F) - 1) > slack || texel.b < 128) return false;
        is_tinted |= std::max({texel.r, texel.g, texel.b}) - std::min({texel.r, texel.g, texel.b}) > min_tint;
    }
    return is_tinted;
}

/// For each texel, the way to the nearest visible one: Danielsson's distance transform (1980), in which a texel takes
/// over the best of its neighbours' in a sweep down and a sweep up.
template <class Texel>
void bleed(Pixels<Texel>& pixels) {
    static constexpr glm::ivec2 nowhere(-(1 << 20));
    const glm::ivec2 size(pixels.width, pixels.height);
    Pixels<glm::ivec2> nearest(pixels.width, pixels.height, nowhere);
    const auto offer = [&](glm::ivec2 at, glm::ivec2 from) {
        if (from.x < 0 || from.y < 0 || from.x >= size.x || from.y >= size.y) return;
        const auto distance = [&](glm::ivec2 to) { return glm::dot(glm::dvec2(to - at), glm::dvec2(to - at)); };
        glm::ivec2& own = nearest.at(at.x, at.y);
        if (distance(nearest.at(from.x, from.y)) < distance(own)) own = nearest.at(from.x, from.y);
    };
    const auto sweep = [&](int y, int behind) {
        for (int x = 0; x < size.x; ++x) {
            if (pixels.at(x, y).a > 0) {
                nearest.at(x, y) = {x, y};
                continue;
            }
            for (const glm::ivec2 from : {glm::ivec2(x - 1, y), {x - 1, behind}, {x, behind}, {x + 1, behind}})
                offer({x, y}, from);
        }
        for (int x = size.x - 1; x >= 0; --x) offer({x, y}, {x + 1, y});
    };
    for (int y = 0; y < size.y; ++y) sweep(y, y - 1);
    for (int y = size.y - 1; y >= 0; --y) sweep(y, y + 1);
    for (std::size_t at = 0; at < pixels.texels.size(); ++at) {
        const glm::ivec2 source = nearest.texels[at];
        if (source == nowhere) return;
        const Texel color = pixels.at(source.x, source.y);
        pixels.texels[at] = {color.r, color.g, color.b, pixels.texels[at].a};
    }
}

/// `white` is the greatest height. `narrow` turns values from 0 to 1 into a texel.
template <class Texel>
Pixels<Texel> normals_from_heights(const Pixels<Texel>& heights, float white, auto narrow) {
    constexpr float depth_in_texels = 4;
    const std::uint32_t width = heights.width;
    const std::uint32_t height = heights.height;
    Pixels<Texel> normals(width, height);
    for (std::size_t y = 0; y < height; ++y) {
        for (std::size_t x = 0; x < width; ++x) {
            const glm::vec2 fall(heights.at((x + width - 1) % width, y).r - heights.at((x + 1) % width, y).r,
                                 heights.at(x, (y + 1) % height).r - heights.at(x, (y + height - 1) % height).r);
            normals.at(x, y) = narrow(
                glm::vec4(glm::normalize(glm::vec3(fall * (depth_in_texels / (2 * white)), 1)) / 2.0F + 0.5F, 1));
        }
    }
    return normals;
}

/// The shader derives Z, so X and Y must be those of a unit vector. A vector that is nearly that, or nearly zero,
/// stays.
bool needs_normalizing(float length_squared) {
    constexpr float rounding_error = 0.02F;  // At eight bits.
    return std::min(std::abs(length_squared - 1), length_squared) > rounding_error;
}

void normalize(glm::vec4& texel) {
    const glm::vec3 normal = glm::vec3(texel) * 2.0F - 1.0F;
    const float length_squared = glm::dot(normal, normal);
    if (needs_normalizing(length_squared)) texel = {normal * (0.5F / std::sqrt(length_squared)) + 0.5F, texel.a};
}

/// On one integer and with no branch, so that compilers vectorise a loop of it.
void normalize(Rgba8& texel) {
    const auto bits = static_cast<std::int32_t>(bits_of(texel));
    const glm::vec3 normal = glm::vec3(bits & 0xFF, bits >> 8 & 0xFF, bits >> 16 & 0xFF) * (2 / 255.0F) - 1.0F;
    const float length_squared = glm::dot(normal, normal);
    const glm::ivec3 unit = (normal * (0.5F / std::sqrt(length_squared)) + 0.5F) * 255.0F + 0.5F;
    const std::int32_t changed = -static_cast<std::int32_t>(needs_normalizing(length_squared)) & 0xFFFFFF;
    set_bits(texel, (bits & ~changed) | ((unit.r | unit.g << 8 | unit.b << 16) & changed));
}

bool lacks_z(const glm::vec4& texel) {
    return texel.b * 255 <= 128;
}

bool lacks_z(const Rgba8& texel) {
    return (bits_of(texel) >> 16 & 0xFF) <= 128;
}

/// Blue that is often half or less is not Z: the map has two channels, or something else there.
template <class Texel>
void normalize_normals(Pixels<Texel>& pixels) {
    constexpr std::size_t texels_per_stray = 4;
    std::uint32_t strays = 0;
    for (const Texel& texel : pixels.texels) strays += lacks_z(texel) ? 1 : 0;
    if (strays * texels_per_stray > pixels.texels.size()) return;
    for (Texel& texel : pixels.texels) normalize(texel);
}

}  // namespace

// In a normal map, blue stands well above the other channels or is unused, and red and green go their own ways.
bool holds_heights(const Pixels<Rgba8>& pixels) {
    constexpr double tint = 40;
    constexpr double noise = 4;
    // Of red plus green, red less green, and blue less their mean. A normal map shows within a few thousand texels.
    glm::dvec3 sum(0);
    glm::dvec3 squares(0);
    double count = 0;
    bool is_blue_used = false;
    for (std::size_t at = 0; at < pixels.texels.size(); at += pixels.texels.size() / 65536 | 1, ++count) {
        const glm::dvec3 texel = pixels.texels[at];
        const glm::dvec3 measures(texel.r + texel.g, texel.r - texel.g, texel.b - (texel.r + texel.g) / 2);
        sum += measures;
        squares += measures * measures;
        is_blue_used |= texel.b > noise * noise;
    }
    const glm::dvec3 mean = sum / count;
    const glm::dvec3 variance = squares / count - mean * mean;
    const bool has_blue_of_heights = mean.z < tint && (mean.z > -tint || is_blue_used);
    return has_blue_of_heights && variance.y <= variance.x / 4 + noise && !holds_unit_vectors(pixels);
}

void preprocess(Pixels<Rgba8>& pixels, const TextureOptions& options) {
    if (!options.keeps_alpha) {
        for (Rgba8& texel : pixels.texels) set_bits(texel, bits_of(texel) | opaque_bits);
    }
    if (options.bleeds()) bleed(pixels);
    if (options.role == TextureRole::normal && holds_heights(pixels)) {
        pixels = normals_from_heights(pixels, 255, to_rgba8);
    } else if (options.role == TextureRole::normal) {
        if (options.flips_green()) {
            for (Rgba8& texel : pixels.texels) texel.g = 255 - texel.g;
        }
        normalize_normals(pixels);
    }
}

void preprocess(Pixels<glm::vec4>& pixels, const TextureOptions& options) {
    constexpr float largest_summed = 1e30F;
    for (glm::vec4& texel : pixels.texels) {
        texel = glm::mix(texel, glm::vec4(0), glm::isnan(texel));
        texel = glm::clamp(glm::mix(texel, glm::sign(texel) * largest_half, glm::isinf(texel)), -largest_summed,
                           largest_summed);
        if (!options.keeps_alpha) texel.a = 1;
    }
    if (options.bleeds()) bleed(pixels);
    if (options.role == TextureRole::normal && holds_heights(each_texel(pixels, to_rgba8))) {
        pixels = normals_from_heights(pixels, 1, std::identity());
    } else if (options.role == TextureRole::normal) {
        if (options.flips_green()) {
            for (glm::vec4& texel : pixels.texels) texel.g = 1 - texel.g;
        }
        const auto is_signed = [](const glm::vec4& texel) { return std::min(texel.r, texel.g) < 0; };
        if (std::ranges::none_of(pixels.texels, is_signed)) normalize_normals(pixels);
    }
}

}  // namespace kiln::cooker
