#include "cooker/texture/mips.hpp"

#include <cmath>
#include <glm/geometric.hpp>

#include "cooker/base/parallel.hpp"
#include "cooker/model/model.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// Keeps a fully transparent area from losing its colour, which filtering at its edge would show.
constexpr float least_weight = 1.0F / 1024;

float from_srgb(float encoded) {
    return encoded <= 0.04045F ? encoded / 12.92F : std::pow((encoded + 0.055F) / 1.055F, 2.4F);
}

/// Entry N is the linear value of the sRGB code `N + shift`.
std::array<float, 256> srgb_table(float shift) {
    std::array<float, 256> table{};
    for (std::size_t code = 0; code < table.size(); ++code)
        table[code] = from_srgb((static_cast<float>(code) + shift) / 255);
    return table;
}

Rgba8 to_bytes(glm::vec4 value) {
    return glm::clamp(value, 0.0F, 1.0F) * 255.0F + 0.5F;
}

/// The up to three texels of a row or column that one texel of the next level covers, with their shares.
struct Footprint {
    Footprint(std::uint32_t at, std::uint32_t size) : first(at * 2), count(size == 1 ? 1 : 2 + size % 2) {
        const auto half = static_cast<float>(mip_extent(size, 1));
        const auto position = static_cast<float>(at);
        shares = count == 3 ? glm::vec3(half - position, half, position + 1) / static_cast<float>(size)
                            : glm::vec3(1.0F / static_cast<float>(count));
    }

    std::uint32_t first;
    std::uint32_t count;
    glm::vec3 shares{};
};

/// A box filter. `read` gives a texel in a space where averaging is right.
template <class Texel, class Read>
Pixels<glm::vec4> halve(const Pixels<Texel>& from, Read read) {
    Pixels<glm::vec4> to(mip_extent(from.width, 1), mip_extent(from.height, 1));
    parallel_for(to.height, [&](std::size_t y) {
        const Footprint down(static_cast<std::uint32_t>(y), from.height);
        for (std::uint32_t x = 0; x < to.width; ++x) {
            const Footprint across(x, from.width);
            glm::vec4 sum(0);
            for (int row = 0; row < static_cast<int>(down.count); ++row) {
                for (int column = 0; column < static_cast<int>(across.count); ++column) {
                    sum += read(from.at(across.first + column, down.first + row)) *
                           (across.shares[column] * down.shares[row]);
                }
            }
            to.at(x, y) = sum;
        }
    });
    return to;
}

glm::vec4 to_filtering_space(Rgba8 texel, TextureRole role) {
    static const std::array<float, 256> linear = srgb_table(0);
    const glm::vec4 value = glm::vec4(texel) / 255.0F;
    if (role != TextureRole::color) return value;
    return {glm::vec3(linear[texel.r], linear[texel.g], linear[texel.b]) * (value.a + least_weight), value.a};
}

Rgba8 from_filtering_space(glm::vec4 value, TextureRole role) {
    if (role == TextureRole::normal)
        return to_bytes({direction_or(glm::vec3(value) * 2.0F - 1.0F, {0, 0, 1}) / 2.0F + 0.5F, value.a});
    if (role != TextureRole::color) return to_bytes(value);
    const glm::vec3 color = glm::vec3(value) / (value.a + least_weight);
    return {to_srgb(color.r), to_srgb(color.g), to_srgb(color.b), to_bytes(value).a};
}

/// Entry N is the share of texels whose alpha is N or more.
std::array<double, 257> coverages(const Pixels<Rgba8>& pixels) {
    std::array<double, 257> shares{};
    for (const Rgba8& texel : pixels.texels) ++shares[texel.a];
    for (std::size_t alpha = 256; alpha-- > 0;)
        shares[alpha] = shares[alpha] / static_cast<double>(pixels.texels.size()) + shares[alpha + 1];
    return shares;
}

/// Castaño (2010): find the threshold that gives the wanted coverage, and scale alpha so that it meets the cutoff.
void match_coverage(Pixels<Rgba8>& pixels, int cutoff, double wanted) {
    const std::array<double, 257> shares = coverages(pixels);
    int threshold = cutoff;
    for (int alpha = 1; alpha < 256; ++alpha) {
        if (std::abs(shares[alpha] - wanted) < std::abs(shares[threshold] - wanted)) threshold = alpha;
    }
    for (Rgba8& texel : pixels.texels) texel.a = static_cast<std::uint8_t>(std::min(texel.a * cutoff / threshold, 255));
}

}  // namespace

std::uint8_t to_srgb(float linear) {
    static const std::array<float, 256> limits = srgb_table(0.5F);
    std::size_t code = 0;
    for (std::size_t step = 128; step != 0; step /= 2) code += linear >= limits[code + step - 1] ? step : 0;
    return static_cast<std::uint8_t>(code);
}

std::vector<Pixels<Rgba8>> build_mips(Pixels<Rgba8> top, const TextureOptions& options) {
    const int cutoff = static_cast<int>(std::ceil(std::clamp(options.alpha_cutoff, 0.0F, 1.0F) * 255));
    const double coverage = cutoff == 0 ? 1 : coverages(top)[cutoff];
    const std::uint32_t count = full_level_count(top.width, top.height);
    Pixels<glm::vec4> filtered = halve(top, [&](Rgba8 texel) { return to_filtering_space(texel, options.role); });
    std::vector<Pixels<Rgba8>> levels;
    levels.push_back(std::move(top));
    while (levels.size() < count) {
        Pixels<Rgba8>& level = levels.emplace_back(filtered.width, filtered.height);
        parallel_for(level.height, [&](std::size_t y) {
            for (std::size_t x = 0; x < level.width; ++x)
                level.at(x, y) = from_filtering_space(filtered.at(x, y), options.role);
        });
        if (cutoff != 0) match_coverage(level, cutoff, coverage);
        filtered = halve(filtered, std::identity());
    }
    return levels;
}

std::vector<Pixels<glm::vec4>> build_mips(Pixels<glm::vec4> top) {
    std::vector<Pixels<glm::vec4>> levels;
    levels.push_back(std::move(top));
    while (levels.back().texels.size() > 1) levels.push_back(halve(levels.back(), std::identity()));
    return levels;
}

Pixels<Rgba8> normals_from_heights(const Pixels<Rgba8>& heights) {
    constexpr float depth_in_texels = 4;
    const std::uint32_t width = heights.width;
    const std::uint32_t height = heights.height;
    Pixels<Rgba8> normals(width, height);
    for (std::size_t y = 0; y < height; ++y) {
        for (std::size_t x = 0; x < width; ++x) {
            const glm::vec2 fall(heights.at((x + width - 1) % width, y).r - heights.at((x + 1) % width, y).r,
                                 heights.at(x, (y + 1) % height).r - heights.at(x, (y + height - 1) % height).r);
            normals.at(x, y) =
                to_bytes({glm::normalize(glm::vec3(fall * (depth_in_texels / 510), 1)) / 2.0F + 0.5F, 1});
        }
    }
    return normals;
}

}  // namespace kiln::cooker
