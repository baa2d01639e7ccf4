#include "cooker/texture/encode/surface.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/texture/blocks/shared_exponent.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// The kernels fill a block by repeating the last row and column, which would outweigh the rest of a level that is
/// smaller than a block. This fills it by reflection.
template <class Texel>
Pixels<Texel> reflected_to_a_block(const Pixels<Texel>& pixels) {
    const auto source_of = [](std::size_t at, std::size_t size) { return at < size ? at : size == 3 ? 1 : at % size; };
    Pixels<Texel> padded(std::max(pixels.width, 4U), std::max(pixels.height, 4U));
    for (std::size_t y = 0; y < padded.height; ++y) {
        for (std::size_t x = 0; x < padded.width; ++x)
            padded.at(x, y) = pixels.at(source_of(x, pixels.width), source_of(y, pixels.height));
    }
    return padded;
}

template <class Texel, class Encode>
void for_each_task(const Pixels<Texel>& pixels, const SurfaceEncoding& encoding, std::byte* out, const TexelsDone& done,
                   Encode encode) {
    if (std::min(pixels.width, pixels.height) < 4) {
        for_each_task(
            reflected_to_a_block(pixels), encoding, out, [](std::size_t) {}, encode);
        return done(pixels.texels.size());
    }
    constexpr std::size_t task_height = std::size_t{4} * rows_per_task;
    parallel_for((pixels.height + task_height - 1) / task_height, [&](std::size_t rows) {
        encode(BlockRows<Texel>{pixels, static_cast<std::uint32_t>(rows * rows_per_task), out,
                                texel_block(encoding.format).size, encoding.rdo, encoding.rdo_target});
        done(pixels.width * std::min(task_height, pixels.height - rows * task_height));
    });
}

void encode_block_rows(const BlockRows<Rgba8>& rows, std::uint32_t format, const Kernels& kernels) {
    BlockRows<Rgba8> second_sub_block = rows;
    second_sub_block.blocks += 8;
    switch (format) {
        case VK_FORMAT_BC1_RGB_UNORM_BLOCK:
        case VK_FORMAT_BC1_RGB_SRGB_BLOCK: return kernels.encode_bc1(rows, true);
        case VK_FORMAT_BC3_UNORM_BLOCK:
        case VK_FORMAT_BC3_SRGB_BLOCK: kernels.encode_bc4(rows, 3); return kernels.encode_bc1(second_sub_block, false);
        case VK_FORMAT_BC4_UNORM_BLOCK: return kernels.encode_bc4(rows, 0);
        case VK_FORMAT_BC5_UNORM_BLOCK: kernels.encode_bc4(rows, 0); return kernels.encode_bc4(second_sub_block, 1);
        default: return kernels.encode_bc7(rows);
    }
}

}  // namespace

void encode_surface(const Pixels<Rgba8>& pixels, const SurfaceEncoding& encoding, std::byte* out,
                    const TexelsDone& done) {
    if (is_astc_format(encoding.format)) return encode_astc(pixels, encoding, out, done);
    if (is_bc_format(encoding.format))
        return for_each_task(pixels, encoding, out, done, [&](const BlockRows<Rgba8>& rows) {
            encode_block_rows(rows, encoding.format, *encoding.kernels);
        });
    if (const std::size_t size = texel_block(encoding.format).size; size < sizeof(Rgba8)) {
        for (std::size_t at = 0; at < pixels.texels.size(); ++at)
            std::memcpy(out + at * size, &pixels.texels[at], size);
    } else {
        std::ranges::copy(bytes_of(pixels.texels), out);
    }
    done(pixels.texels.size());
}

void encode_surface(const Pixels<glm::vec4>& pixels, const SurfaceEncoding& encoding, std::byte* out,
                    const TexelsDone& done) {
    if (encoding.format == VK_FORMAT_R16_UNORM) {
        for (std::size_t at = 0; at < pixels.texels.size(); ++at)
            store(out + 2 * at, glm::packUnorm1x16(pixels.texels[at].r));
        return done(pixels.texels.size());
    }
    if (encoding.format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32) {
        for (std::size_t at = 0; at < pixels.texels.size(); ++at)
            store(out + 4 * at, shared_exponent::encode(pixels.texels[at]));
        return done(pixels.texels.size());
    }
    const bool is_bc6h = is_bc_format(encoding.format);
    Pixels<Rgba16f> halves(pixels.width, pixels.height);
    parallel_for(pixels.height, [&](std::size_t y) {
        // Zero comes first, so that it replaces minus zero too.
        for (std::size_t x = 0; x < pixels.width; ++x)
            halves.at(x, y) = to_halves(is_bc6h ? glm::max(glm::vec4(0), pixels.at(x, y)) : pixels.at(x, y));
    });
    if (is_bc6h) return for_each_task(halves, encoding, out, done, encoding.kernels->encode_bc6h);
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
