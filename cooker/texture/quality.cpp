#include "cooker/texture/quality.hpp"

#include <cmath>
#include <glm/geometric.hpp>
#include <limits>
#include <numbers>

#include "cooker/base/portable_math.hpp"
#include "cooker/base/threads/parallel.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// Decodes a strip at a time, which stays in the cache. `measure(strip, top)` returns its sum of squares.
Distortion measure_strips(const Surface& surface, int channels,
                          const std::function<double(const Surface&, std::uint32_t)>& measure) {
    const TexelBlock block = texel_block(surface.format);
    const std::uint32_t strip_height = 4 * block.height;
    const std::size_t strip_size = std::size_t{4} * ((surface.width + block.width - 1) / block.width) * block.size;
    std::vector<double> sums((surface.height + strip_height - 1) / strip_height);
    parallel_for(sums.size(), [&](std::size_t strip) {
        const auto top = static_cast<std::uint32_t>(strip * strip_height);
        sums[strip] = measure({surface.format, surface.width, std::min(strip_height, surface.height - top),
                               surface.bytes.subspan(strip * strip_size)},
                              top);
    });
    Distortion distortion{.samples = 1.0 * surface.width * surface.height * channels};
    for (const double sum : sums) distortion.squares += sum;
    return distortion;
}

/// A row is too short to overflow the sum of one channel.
std::uint64_t squares_in_row(const Rgba8* source, const Rgba8* decoded, std::size_t width, int channels) {
    static_assert(std::uint64_t{max_texture_size} * 255 * 255 < std::numeric_limits<std::uint32_t>::max());
    glm::uvec4 sums(0);
    for (std::size_t x = 0; x < width; ++x) {
        const glm::ivec4 difference = glm::ivec4(source[x]) - glm::ivec4(decoded[x]);
        sums += difference * difference;
    }
    std::uint64_t sum = 0;
    for (int channel = 0; channel < channels; ++channel) sum += sums[channel];
    return sum;
}

glm::dvec3 tone_mapped(glm::dvec3 color) {
    return 255.0 * color / (1.0 + glm::abs(color));
}

}  // namespace

/// Rounded, so that the last bits of the C library's logarithm do not reach the pack.
float Distortion::psnr() const {
    if (squares == 0) return std::numeric_limits<float>::infinity();
    return static_cast<float>(std::round(1000 * portable::log(255.0 * 255 * samples / squares) / std::numbers::ln10) /
                              100);
}

Distortion measure_distortion(const Pixels<Rgba8>& source, const Surface& encoded, const Swizzle& swizzle,
                              int channels) {
    return measure_strips(encoded, channels, [&](const Surface& strip, std::uint32_t top) {
        Pixels<Rgba8> decoded = decode_to_bytes(strip);
        apply_swizzle(decoded, swizzle, 255);
        std::uint64_t sum = 0;
        for (std::size_t y = 0; y < decoded.height; ++y)
            sum += squares_in_row(&source.at(0, top + y), &decoded.at(0, y), decoded.width, channels);
        return static_cast<double>(sum);
    });
}

Distortion measure_distortion(const Pixels<glm::vec4>& source, const Surface& encoded) {
    return measure_strips(encoded, 3, [&](const Surface& strip, std::uint32_t top) {
        const glm::vec4* original = &source.at(0, top);
        double sum = 0;
        for (const glm::vec4& texel : decode_to_floats(strip).texels) {
            const glm::dvec3 difference = tone_mapped(texel) - tone_mapped(*original++);
            sum += glm::dot(difference, difference);
        }
        return sum;
    });
}

}  // namespace kiln::cooker
