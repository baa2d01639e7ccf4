// The texture formats that a pack may hold, and the size of a mip chain in each.
#pragma once

#include <algorithm>

#include <kiln/format/scene.hpp>

#include "formats/limits.hpp"

namespace kiln {

struct TexelBlock {
    std::uint32_t width = 0;  ///< In texels.
    std::uint32_t height = 0;
    std::uint32_t size = 0;  ///< Bytes. Zero: the format is not one that a pack may hold.
};

inline constexpr std::uint32_t first_astc_format = 157;
inline constexpr std::uint32_t first_hdr_astc_format = 1000066000;

/// In the order of their formats. Each has UNORM and then SRGB, and among the HDR formats SFLOAT.
inline constexpr std::array<std::array<std::uint8_t, 2>, 14> astc_blocks = {{{4, 4},
                                                                             {5, 4},
                                                                             {5, 5},
                                                                             {6, 5},
                                                                             {6, 6},
                                                                             {8, 5},
                                                                             {8, 6},
                                                                             {8, 8},
                                                                             {10, 5},
                                                                             {10, 6},
                                                                             {10, 8},
                                                                             {10, 10},
                                                                             {12, 10},
                                                                             {12, 12}}};

constexpr bool is_bc_format(std::uint32_t vk_format) {
    return vk_format >= 131 && vk_format <= 146;
}

/// ETC2 and EAC.
constexpr bool is_etc_format(std::uint32_t vk_format) {
    return vk_format >= 147 && vk_format <= 156;
}

/// LDR only.
constexpr bool is_astc_format(std::uint32_t vk_format) {
    return vk_format - first_astc_format < 2 * astc_blocks.size();
}

constexpr bool is_hdr_astc_format(std::uint32_t vk_format) {
    return vk_format - first_hdr_astc_format < astc_blocks.size();
}

constexpr bool is_srgb_format(std::uint32_t vk_format) {
    if (is_hdr_astc_format(vk_format)) return false;
    // Block formats come in pairs, whose second is sRGB, except that BC4 to BC6H and EAC have a signed one there.
    const bool has_signed_twin = (vk_format >= 139 && vk_format <= 144) || (vk_format >= 153 && vk_format <= 156);
    return vk_format == 43 || vk_format == 50 || (vk_format >= 131 && vk_format % 2 == 0 && !has_signed_twin);
}

/// BC5 and EAC RG11 with a sign, which sample from -1 to 1.
constexpr bool is_signed_normal_format(std::uint32_t vk_format) {
    return vk_format == 142 || vk_format == 156;
}

constexpr TexelBlock texel_block(std::uint32_t vk_format) {
    if (is_astc_format(vk_format)) {
        const auto [width, height] = astc_blocks[(vk_format - first_astc_format) / 2];
        return {width, height, 16};
    }
    if (is_hdr_astc_format(vk_format)) {
        const auto [width, height] = astc_blocks[vk_format - first_hdr_astc_format];
        return {width, height, 16};
    }
    switch (vk_format) {
        case 9: return {1, 1, 1};  // R8_UNORM
        case 16:
        case 70: return {1, 1, 2};  // R8G8_UNORM, R16_UNORM
        case 37:
        case 43:
        case 44:
        case 50: return {1, 1, 4};    // RGBA8 and BGRA8, UNORM and SRGB
        case 123: return {1, 1, 4};   // E5B9G9R9_UFLOAT_PACK32
        case 97: return {1, 1, 8};    // R16G16B16A16_SFLOAT
        case 109: return {1, 1, 16};  // R32G32B32A32_SFLOAT
        case 131:
        case 132:
        case 133:
        case 134:
        case 139:
        case 140: return {4, 4, 8};  // BC1, BC4
        case 147:
        case 148:
        case 149:
        case 150:
        case 153:
        case 154: return {4, 4, 8};  // ETC2 RGB and RGBA1, EAC R
        default: return is_bc_format(vk_format) || is_etc_format(vk_format) ? TexelBlock{4, 4, 16} : TexelBlock{};
    }
}

constexpr std::uint32_t mip_extent(std::uint32_t extent, std::uint32_t level) {
    return std::max(extent >> level, 1U);
}

constexpr std::uint32_t longest_side(const TextureRecord& texture) {
    return std::max({texture.width, texture.height, texture.depth});
}

constexpr std::uint32_t full_level_count(const TextureRecord& texture) {
    return static_cast<std::uint32_t>(std::bit_width(longest_side(texture)));
}

/// The first level with no side above `max_size`, which the texture may lack. `max_size` is not zero.
constexpr std::uint32_t first_level_within(const TextureRecord& texture, std::uint32_t max_size) {
    std::uint32_t level = 0;
    while (mip_extent(longest_side(texture), level) > max_size) ++level;
    return level;
}

/// The shape that is left without the levels before `first`.
constexpr TextureRecord from_level(TextureRecord texture, std::uint32_t first) {
    texture.width = mip_extent(texture.width, first);
    texture.height = mip_extent(texture.height, first);
    if (texture.depth != 0) texture.depth = mip_extent(texture.depth, first);
    texture.level_count -= first;
    return texture;
}

/// True if format, extent, levels and layers describe an image that Vulkan can have.
constexpr bool has_valid_shape(const TextureRecord& t) {
    return texel_block(t.format).size != 0 && t.width - 1 < max_texture_size && t.height - 1 < max_texture_size &&
           t.level_count - 1 < full_level_count(t) && t.layer_count - 1 < max_texture_layers &&
           (t.cube == 0 || (t.width == t.height && t.layer_count % 6 == 0)) &&
           (t.depth == 0 || (t.depth <= max_texture_depth && t.layer_count == 1));
}

/// The 2D surfaces of a level: its layers, or the slices of a volume.
constexpr std::uint32_t surface_count(const TextureRecord& texture, std::uint32_t level) {
    return texture.layer_count * mip_extent(texture.depth, level);
}

/// Bytes of one of those. The texture must have a valid shape.
constexpr std::uint64_t surface_size(const TextureRecord& texture, std::uint32_t level) {
    const TexelBlock block = texel_block(texture.format);
    const std::uint64_t across = (mip_extent(texture.width, level) + block.width - 1) / block.width;
    const std::uint64_t down = (mip_extent(texture.height, level) + block.height - 1) / block.height;
    return across * down * block.size;
}

/// Without padding.
constexpr std::uint64_t level_size(const TextureRecord& texture, std::uint32_t level) {
    return surface_size(texture, level) * surface_count(texture, level);
}

/// Where a level starts in the texture's blob. With `level_count`, the size of the blob.
constexpr std::uint64_t level_offset(const TextureRecord& texture, std::uint32_t level) {
    std::uint64_t offset = 0;
    for (std::uint32_t before = 0; before < level; ++before) {
        offset += align_up(level_size(texture, before), buffer_alignment);
    }
    return offset;
}

constexpr std::uint64_t surface_offset(const TextureRecord& texture, std::uint32_t level, std::uint32_t surface) {
    return level_offset(texture, level) + surface * surface_size(texture, level);
}

}  // namespace kiln
