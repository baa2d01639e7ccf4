#include "cooker/texture/read/gl_formats.hpp"

#include <vulkan/vulkan_core.h>

namespace kiln::cooker {
namespace {

using GlNumber = TexelLayout::Number;

struct GlBlockFormat {
    std::uint32_t linear;
    std::uint32_t srgb;  ///< Zero: it has no such twin. Otherwise Vulkan's follows `format`.
    VkFormat format;
};

constexpr auto gl_block_formats = std::to_array<GlBlockFormat>({
    {0x83F0, 0x8C4C, VK_FORMAT_BC1_RGB_UNORM_BLOCK},
    {0x83F1, 0x8C4D, VK_FORMAT_BC1_RGBA_UNORM_BLOCK},
    {0x83F2, 0x8C4E, VK_FORMAT_BC2_UNORM_BLOCK},
    {0x83F3, 0x8C4F, VK_FORMAT_BC3_UNORM_BLOCK},
    {0x8DBB, 0, VK_FORMAT_BC4_UNORM_BLOCK},
    {0x8DBC, 0, VK_FORMAT_BC4_SNORM_BLOCK},
    {0x8DBD, 0, VK_FORMAT_BC5_UNORM_BLOCK},
    {0x8DBE, 0, VK_FORMAT_BC5_SNORM_BLOCK},
    {0x8E8F, 0, VK_FORMAT_BC6H_UFLOAT_BLOCK},
    {0x8E8E, 0, VK_FORMAT_BC6H_SFLOAT_BLOCK},
    {0x8E8C, 0x8E8D, VK_FORMAT_BC7_UNORM_BLOCK},
    {0x8D64, 0x88EE, VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK},  // ETC1, which is a part of ETC2
    {0x9274, 0x9275, VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK},
    {0x9276, 0x9277, VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK},
    {0x9278, 0x9279, VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK},
    {0x9270, 0, VK_FORMAT_EAC_R11_UNORM_BLOCK},
    {0x9271, 0, VK_FORMAT_EAC_R11_SNORM_BLOCK},
    {0x9272, 0, VK_FORMAT_EAC_R11G11_UNORM_BLOCK},
    {0x9273, 0, VK_FORMAT_EAC_R11G11_SNORM_BLOCK},
});

/// The channels of a texel in order, where `l` is luminance. Integer texels are read as normalised ones.
struct GlChannels {
    std::uint32_t normalized;
    std::uint32_t integer;
    std::string_view order;
};

constexpr auto gl_channels = std::to_array<GlChannels>({
    {0x1903, 0x8D94, "r"},
    {0x8227, 0x8228, "rg"},
    {0x1907, 0x8D98, "rgb"},
    {0x1908, 0x8D99, "rgba"},
    {0x80E0, 0x8D9A, "bgr"},
    {0x80E1, 0x8D9B, "bgra"},
    {0x8C40, 0x8C40, "rgb"},   // GL_SRGB
    {0x8C42, 0x8C42, "rgba"},  // GL_SRGB_ALPHA
    {0x1906, 0x8D97, "a"},
    {0x1909, 0x8D9C, "l"},
    {0x190A, 0x8D9D, "la"},
});

struct GlType {
    enum class Packing : std::uint8_t { none, from_highest_bit, from_lowest_bit };

    std::uint32_t code;
    std::uint32_t size;  ///< Of a channel, or of a packed texel.
    GlNumber number = GlNumber::unorm;
    Packing packing = Packing::none;
    std::array<std::uint32_t, 4> bits{};  ///< Of the channels of a packed texel.
};

constexpr auto gl_types = [] {
    using enum GlType::Packing;
    return std::to_array<GlType>({
        {0x1400, 1, GlNumber::snorm},
        {0x1401, 1},
        {0x1402, 2, GlNumber::snorm},
        {0x1403, 2},
        {0x1406, 4, GlNumber::floating},
        {0x140B, 2, GlNumber::floating},
        {0x8D61, 2, GlNumber::floating},  // Half floats in OpenGL ES 2
        {0x8033, 2, GlNumber::unorm, from_highest_bit, {4, 4, 4, 4}},
        {0x8034, 2, GlNumber::unorm, from_highest_bit, {5, 5, 5, 1}},
        {0x8035, 4, GlNumber::unorm, from_highest_bit, {8, 8, 8, 8}},
        {0x8036, 4, GlNumber::unorm, from_highest_bit, {10, 10, 10, 2}},
        {0x8363, 2, GlNumber::unorm, from_highest_bit, {5, 6, 5}},
        {0x8364, 2, GlNumber::unorm, from_lowest_bit, {5, 6, 5}},
        {0x8365, 2, GlNumber::unorm, from_lowest_bit, {4, 4, 4, 4}},
        {0x8366, 2, GlNumber::unorm, from_lowest_bit, {5, 5, 5, 1}},
        {0x8367, 4, GlNumber::unorm, from_lowest_bit, {8, 8, 8, 8}},
        {0x8368, 4, GlNumber::unorm, from_lowest_bit, {10, 10, 10, 2}},
        {0x8C3B, 4, GlNumber::floating, from_lowest_bit, {11, 11, 10}},
        {0x8C3E, 4, GlNumber::shared_exponent, from_lowest_bit, {9, 9, 9}},
    });
}();

/// Zero if it is no block format that kiln knows.
std::uint32_t block_format_of(std::uint32_t internal_format, bool is_srgb) {
    constexpr std::array<std::uint32_t, 2> first_linear_and_srgb_astc = {0x93B0, 0x93D0};
    for (const std::uint32_t first : first_linear_and_srgb_astc) {
        if (internal_format - first < astc_blocks.size())
            return first_astc_format + 2 * (internal_format - first) + (is_srgb ? 1 : 0);
    }
    for (const auto& [linear, srgb, format] : gl_block_formats) {
        if (internal_format == linear || (srgb != 0 && internal_format == srgb))
            return static_cast<std::uint32_t>(format) + (is_srgb && srgb != 0 ? 1 : 0);
    }
    return 0;
}

std::optional<TexelLayout> texel_layout_of(const GlType& type, std::string_view order) {
    const bool is_packed = type.packing != GlType::Packing::none;
    if (is_packed && order.size() != (type.bits[3] == 0 ? 3U : 4U)) return std::nullopt;
    TexelLayout layout{is_packed ? type.size : type.size * count_of(order), type.number};
    std::uint32_t used = 0;
    for (std::size_t at = 0; at < order.size(); ++at) {
        const std::uint32_t bits = is_packed ? type.bits[at] : 8 * type.size;
        const bool counts_down = type.packing == GlType::Packing::from_highest_bit;
        const TexelLayout::Field field{counts_down ? 8 * type.size - used - bits : used, bits};
        if (order[at] == 'l') {
            std::fill_n(layout.channels.begin(), 3, field);
        } else {
            layout.channels[std::string_view("rgba").find(order[at])] = field;
        }
        used += bits;
    }
    return layout;
}

}  // namespace

StoredFormat stored_format_of(const GlFormat& format, TextureRole role) {
    const bool is_srgb = role == TextureRole::color;
    if (const std::uint32_t blocks = block_format_of(format.internal_format, is_srgb); blocks != 0)
        return {blocks, role};
    const auto type = std::ranges::find(gl_types, format.type, &GlType::code);
    const auto channels = std::ranges::find_if(gl_channels, [&](const GlChannels& known) {
        return format.channels == known.normalized || format.channels == known.integer;
    });
    if (type == gl_types.end() || channels == gl_channels.end()) return {0, role};
    const std::optional<TexelLayout> layout = texel_layout_of(*type, channels->order);
    return layout ? StoredFormat(*layout, is_srgb, role) : StoredFormat(0, role);
}

std::uint32_t word_size_of(const GlFormat& format) {
    const auto type = std::ranges::find(gl_types, format.type, &GlType::code);
    return type == gl_types.end() || block_format_of(format.internal_format, false) != 0 ? 1 : type->size;
}

}  // namespace kiln::cooker
