#include "cooker/texture/blocks/decode.hpp"

#include <vulkan/vulkan_core.h>

#include <cmath>
#include <glm/geometric.hpp>
#include <utility>

#include "cooker/base/features.hpp"
#include "cooker/texture/blocks/bc1_to_bc5.hpp"
#include "cooker/texture/blocks/bc6h.hpp"
#include "cooker/texture/blocks/bc7.hpp"
#include "cooker/texture/blocks/shared_exponent.hpp"
#include "formats/texel_formats.hpp"

#if KILN_WITH_ASTC
#include "cooker/texture/blocks/astc.hpp"
#endif

namespace kiln::cooker {
namespace {

/// `decode` turns the bytes of a block into a tile.
template <class Texel, class Decode>
Pixels<Texel> decode_tiles(const Surface& surface, Decode decode) {
    Pixels<Texel> pixels(surface.width, surface.height);
    const std::size_t size = texel_block(surface.format).size;
    const std::byte* block = surface.bytes.data();
    std::vector<Tile<Texel>> tiles((pixels.width + 3) / 4);
    const std::size_t whole = pixels.width / 4;
    for (std::size_t top = 0; top < pixels.height; top += 4) {
        for (Tile<Texel>& tile : tiles) tile = decode(std::exchange(block, block + size));
        for (std::size_t y = 0; y < std::min<std::size_t>(4, pixels.height - top); ++y) {
            Texel* const line = &pixels.at(0, top + y);
            for (std::size_t column = 0; column < whole; ++column)
                std::copy_n(&tiles[column][y * 4], 4, line + column * 4);
            std::copy_n(&tiles.back()[y * 4], pixels.width % 4, line + whole * 4);
        }
    }
    return pixels;
}

/// `convert` turns a `Stored` into a texel.
template <class Stored, class Convert>
auto decode_texels(const Surface& surface, Convert convert) {
    Pixels<decltype(convert(Stored()))> pixels(surface.width, surface.height);
    for (std::size_t at = 0; at < pixels.texels.size(); ++at)
        pixels.texels[at] = convert(load<Stored>(&surface.bytes[at * sizeof(Stored)]));
    return pixels;
}

Tile<Rgba8> decode_bc2(const std::byte* block) {
    Tile<Rgba8> tile = decode_bc1(block + 8, SecondOrder::nothing);
    for (std::size_t at = 0; at < tile.size(); ++at)
        tile[at].a = static_cast<std::uint8_t>((load<std::uint64_t>(block) >> (4 * at) & 15) * 17);
    return tile;
}

Tile<Rgba8> decode_bc3(const std::byte* block) {
    Tile<Rgba8> tile = decode_bc1(block + 8, SecondOrder::nothing);
    const Tile<std::uint8_t> alphas = decode_bc4(block, false);
    for (std::size_t at = 0; at < tile.size(); ++at) tile[at].a = alphas[at];
    return tile;
}

Pixels<Rgba8> decode_bc1_surface(const Surface& surface, SecondOrder second_order) {
    return decode_tiles<Rgba8>(surface, [=](const std::byte* block) { return decode_bc1(block, second_order); });
}

Pixels<Rgba8> decode_bc4_or_bc5(const Surface& surface, bool is_signed) {
    const bool has_green = texel_block(surface.format).size == 16;
    return decode_tiles<Rgba8>(surface, [=](const std::byte* block) {
        const Tile<std::uint8_t> red = decode_bc4(block, is_signed);
        const Tile<std::uint8_t> green = has_green ? decode_bc4(block + 8, is_signed) : Tile<std::uint8_t>();
        Tile<Rgba8> tile;
        for (std::size_t at = 0; at < tile.size(); ++at) set_bits(tile[at], red[at] | green[at] << 8 | opaque_bits);
        return tile;
    });
}

}  // namespace

Surface surface_of(const TextureRecord& shape, ByteSpan data, std::uint32_t level, std::uint32_t layer) {
    return {shape.format, mip_extent(shape.width, level), mip_extent(shape.height, level),
            data.subspan(surface_offset(shape, level, layer), surface_size(shape, level))};
}

bool can_decode(std::uint32_t format) {
    return !is_etc_format(format) && !is_hdr_astc_format(format);
}

bool is_high_range(std::uint32_t format) {
    return format == VK_FORMAT_R16_UNORM || format == VK_FORMAT_R16G16B16A16_SFLOAT ||
           format == VK_FORMAT_R32G32B32A32_SFLOAT || format == VK_FORMAT_BC6H_UFLOAT_BLOCK ||
           format == VK_FORMAT_BC6H_SFLOAT_BLOCK || format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
}

Pixels<Rgba8> decode_to_bytes(const Surface& surface) {
    switch (surface.format) {
        case VK_FORMAT_R8_UNORM:
            return decode_texels<std::uint8_t>(surface, [](std::uint8_t red) { return Rgba8(red, 0, 0, 255); });
        case VK_FORMAT_R8G8_UNORM:
            return decode_texels<glm::u8vec2>(surface, [](glm::u8vec2 texel) { return Rgba8(texel, 0, 255); });
        case VK_FORMAT_R8G8B8A8_UNORM:
        case VK_FORMAT_R8G8B8A8_SRGB: return decode_texels<Rgba8>(surface, [](Rgba8 texel) { return texel; });
        case VK_FORMAT_B8G8R8A8_UNORM:
        case VK_FORMAT_B8G8R8A8_SRGB:
            return decode_texels<Rgba8>(surface, [](Rgba8 t) { return Rgba8(t.b, t.g, t.r, t.a); });
        case VK_FORMAT_BC1_RGB_UNORM_BLOCK:
        case VK_FORMAT_BC1_RGB_SRGB_BLOCK: return decode_bc1_surface(surface, SecondOrder::three_colors_and_black);
        case VK_FORMAT_BC1_RGBA_UNORM_BLOCK:
        case VK_FORMAT_BC1_RGBA_SRGB_BLOCK:
            return decode_bc1_surface(surface, SecondOrder::three_colors_and_transparent);
        case VK_FORMAT_BC2_UNORM_BLOCK:
        case VK_FORMAT_BC2_SRGB_BLOCK: return decode_tiles<Rgba8>(surface, decode_bc2);
        case VK_FORMAT_BC3_UNORM_BLOCK:
        case VK_FORMAT_BC3_SRGB_BLOCK: return decode_tiles<Rgba8>(surface, decode_bc3);
        case VK_FORMAT_BC4_UNORM_BLOCK:
        case VK_FORMAT_BC5_UNORM_BLOCK: return decode_bc4_or_bc5(surface, false);
        case VK_FORMAT_BC4_SNORM_BLOCK:
        case VK_FORMAT_BC5_SNORM_BLOCK: return decode_bc4_or_bc5(surface, true);
        case VK_FORMAT_BC7_UNORM_BLOCK:
        case VK_FORMAT_BC7_SRGB_BLOCK: return decode_tiles<Rgba8>(surface, decode_bc7);
        default: break;
    }
#if KILN_WITH_ASTC
    Pixels<Rgba8> pixels(surface.width, surface.height);
    decode_astc(surface.bytes, surface.format, pixels);
    return pixels;
#else
    throw std::runtime_error("decoding ASTC " + needs_library("libastcenc", "KILN_WITH_ASTC"));
#endif
}

Pixels<glm::vec4> decode_to_floats(const Surface& surface) {
    if (surface.format == VK_FORMAT_R16_UNORM)
        return decode_texels<std::uint16_t>(
            surface, [](std::uint16_t red) { return glm::vec4(glm::unpackUnorm1x16(red), 0, 0, 1); });
    if (surface.format == VK_FORMAT_R32G32B32A32_SFLOAT)
        return decode_texels<glm::vec4>(surface, [](glm::vec4 texel) { return texel; });
    if (surface.format == VK_FORMAT_R16G16B16A16_SFLOAT) return decode_texels<Rgba16f>(surface, from_halves);
    if (surface.format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32)
        return decode_texels<std::uint32_t>(surface, shared_exponent::decode);
    return decode_tiles<glm::vec4>(surface, [&](const std::byte* block) {
        Tile<glm::vec4> tile;
        std::ranges::transform(decode_bc6h(block, surface.format == VK_FORMAT_BC6H_SFLOAT_BLOCK), tile.begin(),
                               from_halves);
        return tile;
    });
}

Pixels<Rgba8> sample_bytes(const TextureRecord& shape, const Surface& surface) {
    Pixels<Rgba8> pixels = decode_to_bytes(surface);
    apply_swizzle(pixels, shape.swizzle, 255);
    if (shape.role != TextureRole::normal) return pixels;
    for (Rgba8& texel : pixels.texels) {
        const glm::vec2 slope = glm::vec2(texel) / 127.5F - 1.0F;
        texel.b = static_cast<std::uint8_t>(std::sqrt(std::max(0.0F, 1 - glm::dot(slope, slope))) * 127.5F + 128);
    }
    return pixels;
}

Pixels<glm::vec4> sample_floats(const TextureRecord& shape, const Surface& surface) {
    Pixels<glm::vec4> pixels = decode_to_floats(surface);
    apply_swizzle(pixels, shape.swizzle, 1);
    return pixels;
}

}  // namespace kiln::cooker
