#include <stb_dxt.h>
#include <vulkan/vulkan_core.h>

#include <glm/gtc/packing.hpp>

#include "cooker/base/parallel.hpp"
#include "cooker/texture/mips.hpp"
#include "cooker/texture/texture.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

using Tile = std::array<Rgba8, 16>;

void compress_tile(const Tile& tile, std::uint32_t format, std::byte* block) {
    auto* const out = reinterpret_cast<unsigned char*>(block);
    if (format != VK_FORMAT_BC4_UNORM_BLOCK && format != VK_FORMAT_BC5_UNORM_BLOCK) {
        stb_compress_dxt_block(out, as_uchars(bytes_of(tile)), texel_block(format).size == 16 ? 1 : 0,
                               STB_DXT_HIGHQUAL);
        return;
    }
    // BC5 is two BC4 blocks.
    for (int channel = 0; channel < (format == VK_FORMAT_BC5_UNORM_BLOCK ? 2 : 1); ++channel) {
        std::array<unsigned char, 16> values{};
        std::ranges::transform(tile, values.begin(), [&](Rgba8 texel) { return texel[channel]; });
        stb_compress_bc4_block(out + std::ptrdiff_t{channel} * 8, values.data());
    }
}

void decode_colors(const std::byte* block, bool may_be_transparent, bool is_bc1, Tile& tile) {
    const auto ends = load<std::array<std::uint16_t, 2>>(block);
    std::array<glm::vec4, 4> palette{};
    for (std::size_t end = 0; end < 2; ++end)
        palette[end] = glm::vec4(ends[end] >> 11, ends[end] >> 5 & 63, ends[end] & 31, 1) / glm::vec4(31, 63, 31, 1);
    const bool has_four = !is_bc1 || ends[0] > ends[1];
    palette[2] = glm::mix(palette[0], palette[1], has_four ? 1.0F / 3 : 0.5F);
    palette[3] = has_four ? glm::mix(palette[0], palette[1], 2.0F / 3) : glm::vec4(0, 0, 0, may_be_transparent ? 0 : 1);
    for (std::size_t at = 0; at < 16; ++at)
        tile[at] = palette[load<std::uint32_t>(block + 4) >> (2 * at) & 3] * 255.0F + 0.5F;
}

void decode_channel(const std::byte* block, int channel, Tile& tile) {
    const auto bits = load<std::uint64_t>(block);
    std::array<int, 8> palette = {static_cast<int>(bits & 255), static_cast<int>(bits >> 8 & 255), 0, 0, 0, 0, 0, 255};
    const int steps = palette[0] > palette[1] ? 7 : 5;
    for (int step = 1; step < steps; ++step)
        palette[step + 1] = (palette[0] * (steps - step) + palette[1] * step + steps / 2) / steps;
    for (std::size_t at = 0; at < 16; ++at)
        tile[at][channel] = static_cast<std::uint8_t>(palette[bits >> (16 + 3 * at) & 7]);
}

Rgba8 from_linear(glm::vec4 value) {
    return {to_srgb(value.r), to_srgb(value.g), to_srgb(value.b), value.a >= 0 ? std::min(value.a, 1.0F) * 255 : 0};
}

/// For an uncompressed format, only the first texel is set. False if the format is not one that kiln decodes.
bool decode_tile(const std::byte* block, std::uint32_t format, Tile& tile) {
    tile.fill({0, 0, 0, 255});
    if (format >= VK_FORMAT_BC1_RGB_UNORM_BLOCK && format <= VK_FORMAT_BC1_RGBA_SRGB_BLOCK) {
        decode_colors(block, format >= VK_FORMAT_BC1_RGBA_UNORM_BLOCK, true, tile);
    } else if (format >= VK_FORMAT_BC2_UNORM_BLOCK && format <= VK_FORMAT_BC3_SRGB_BLOCK) {
        decode_colors(block + 8, false, false, tile);
        for (std::size_t at = 0; at < 16; ++at)
            tile[at].a = static_cast<std::uint8_t>((load<std::uint64_t>(block) >> (4 * at) & 15) * 17);
        if (format >= VK_FORMAT_BC3_UNORM_BLOCK) decode_channel(block, 3, tile);
    } else if (format == VK_FORMAT_BC4_UNORM_BLOCK || format == VK_FORMAT_BC5_UNORM_BLOCK) {
        decode_channel(block, 0, tile);
        if (format == VK_FORMAT_BC5_UNORM_BLOCK) decode_channel(block + 8, 1, tile);
    } else if (format == VK_FORMAT_R16G16B16A16_SFLOAT || format == VK_FORMAT_R32G32B32A32_SFLOAT) {
        tile[0] = from_linear(format == VK_FORMAT_R16G16B16A16_SFLOAT ? glm::unpackHalf4x16(load<std::uint64_t>(block))
                                                                      : load<glm::vec4>(block));
    } else if (texel_block(format).edge == 1) {
        std::copy_n(block, texel_block(format).size, reinterpret_cast<std::byte*>(tile.data()));
        if (format == VK_FORMAT_B8G8R8A8_UNORM || format == VK_FORMAT_B8G8R8A8_SRGB) std::swap(tile[0].r, tile[0].b);
    } else {
        return false;
    }
    return true;
}

}  // namespace

void compress_blocks(const Pixels<Rgba8>& pixels, std::uint32_t format, std::byte* out) {
    const std::size_t across = (pixels.width + 3) / 4;
    parallel_for((pixels.height + 3) / 4, [&](std::size_t row) {
        for (std::size_t column = 0; column < across; ++column) {
            Tile tile;
            for (std::size_t at = 0; at < tile.size(); ++at) {
                tile[at] = pixels.at(std::min<std::size_t>(column * 4 + at % 4, pixels.width - 1),
                                     std::min<std::size_t>(row * 4 + at / 4, pixels.height - 1));
            }
            compress_tile(tile, format, out + (row * across + column) * texel_block(format).size);
        }
    });
}

std::optional<Pixels<Rgba8>> decode_level(const TextureRecord& shape, ByteSpan data, std::uint32_t level) {
    const auto [edge, size] = texel_block(shape.format);
    Pixels<Rgba8> pixels(mip_extent(shape.width, level), mip_extent(shape.height, level));
    const std::byte* block = &data[level_offset(shape, level)];
    for (std::uint32_t top = 0; top < pixels.height; top += edge) {
        for (std::uint32_t left = 0; left < pixels.width; left += edge, block += size) {
            Tile tile;
            if (!decode_tile(block, shape.format, tile)) return std::nullopt;
            for (std::uint32_t y = 0; y < std::min(edge, pixels.height - top); ++y) {
                std::copy_n(&tile[std::size_t{y} * 4], std::min(edge, pixels.width - left), &pixels.at(left, top + y));
            }
        }
    }
    for (std::size_t at = 0; shape.role == TextureRole::normal && at < pixels.texels.size(); ++at) {
        const glm::vec2 slope = glm::vec2(pixels.texels[at]) / 127.5F - 1.0F;
        pixels.texels[at].b =
            static_cast<std::uint8_t>(std::sqrt(std::max(0.0F, 1 - glm::dot(slope, slope))) * 127.5F + 128);
    }
    return pixels;
}

}  // namespace kiln::cooker
