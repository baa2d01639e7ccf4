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

/// Too few texels to overflow a sum of 32 bits.
constexpr std::size_t max_run = 4096;

/// The channels that do not count are made equal, so that the sum can run over plain bytes.
std::uint32_t squares_in_run(const Rgba8* source, Rgba8* decoded, std::size_t count, int channels) {
    const std::uint32_t counted = UINT32_MAX >> (32 - 8 * channels);
    for (std::size_t at = 0; at < count; ++at)
        set_bits(decoded[at], (bits_of(decoded[at]) & counted) | (bits_of(source[at]) & ~counted));
    const auto* const wanted = reinterpret_cast<const std::byte*>(source);
    const auto* const got = reinterpret_cast<const std::byte*>(decoded);
    std::uint32_t sum = 0;
    for (std::size_t at = 0; at < count * sizeof(Rgba8); ++at) {
        const auto difference =
            static_cast<std::int16_t>(std::to_integer<int>(wanted[at]) - std::to_integer<int>(got[at]));
        sum += difference * difference;
    }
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
        for (std::size_t at = 0; at < decoded.texels.size(); at += max_run)
            sum += squares_in_run(&source.at(at, top), &decoded.texels[at],
                                  std::min(max_run, decoded.texels.size() - at), channels);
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
