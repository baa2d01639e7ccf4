#include "cooker/texture/encode/surface.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/base/parallel.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

template <class Texel, class Encode>
void for_each_band(const Pixels<Texel>& pixels, const SurfaceEncoding& encoding, std::byte* out, const TexelsDone& done,
                   Encode encode) {
    constexpr std::size_t band_height = std::size_t{4} * band_rows;
    parallel_for((pixels.height + band_height - 1) / band_height, [&](std::size_t band) {
        encode(Band<Texel>{pixels, static_cast<std::uint32_t>(band * band_rows), out, texel_block(encoding.format).size,
                           encoding.rdo});
        done(pixels.width * std::min(band_height, pixels.height - band * band_height));
    });
}

void encode_band(const Band<Rgba8>& band, std::uint32_t format, const Kernels& kernels) {
    Band<Rgba8> second_half = band;
    second_half.blocks += 8;
    switch (format) {
        case VK_FORMAT_BC1_RGB_UNORM_BLOCK:
        case VK_FORMAT_BC1_RGB_SRGB_BLOCK: return kernels.encode_color_half(band, true);
        case VK_FORMAT_BC3_UNORM_BLOCK:
        case VK_FORMAT_BC3_SRGB_BLOCK:
            kernels.encode_channel_half(band, 3);
            return kernels.encode_color_half(second_half, false);
        case VK_FORMAT_BC4_UNORM_BLOCK: return kernels.encode_channel_half(band, 0);
        case VK_FORMAT_BC5_UNORM_BLOCK:
            kernels.encode_channel_half(band, 0);
            return kernels.encode_channel_half(second_half, 1);
        default: return kernels.encode_bc7(band);
    }
}

}  // namespace

void encode_surface(const Pixels<Rgba8>& pixels, const SurfaceEncoding& encoding, std::byte* out,
                    const TexelsDone& done) {
    if (is_astc_format(encoding.format)) return encode_astc(pixels, encoding, out, done);
    if (is_bc_format(encoding.format))
        return for_each_band(pixels, encoding, out, done,
                             [&](const Band<Rgba8>& band) { encode_band(band, encoding.format, *encoding.kernels); });
    std::ranges::copy(bytes_of(pixels.texels), out);
    done(pixels.texels.size());
}

void encode_surface(const Pixels<glm::vec4>& pixels, const SurfaceEncoding& encoding, std::byte* out,
                    const TexelsDone& done) {
    if (encoding.format == VK_FORMAT_R16_UNORM) {
        for (std::size_t at = 0; at < pixels.texels.size(); ++at)
            store(out + 2 * at, glm::packUnorm1x16(pixels.texels[at].r));
        return done(pixels.texels.size());
    }
    const bool is_bc6h = is_bc_format(encoding.format);
    Pixels<Rgba16f> halves(pixels.width, pixels.height);
    parallel_for(pixels.height, [&](std::size_t y) {
        // Zero comes first, so that it replaces minus zero too.
        for (std::size_t x = 0; x < pixels.width; ++x)
            halves.at(x, y) = to_halves(is_bc6h ? glm::max(glm::vec4(0), pixels.at(x, y)) : pixels.at(x, y));
    });
    if (is_bc6h) return for_each_band(halves, encoding, out, done, encoding.kernels->encode_bc6h);
    std::ranges::copy(bytes_of(halves.texels), out);
    done(pixels.texels.size());
}

Swizzle astc_swizzle(TextureRole role) {
    using enum ChannelSource;
    if (role == TextureRole::normal) return {same, a, zero, one};
    if (role == TextureRole::mask) return {same, zero, zero, one};
    return {};
}

}  // namespace kiln::cooker
