#include <vulkan/vulkan_core.h>

#include "cooker/texture/read/readers.hpp"
#include "cooker/texture/read/stored_format.hpp"

namespace kiln::cooker {
namespace {

struct DdsHeader {
    std::uint32_t magic, size, flags, height, width, pitch, depth, level_count;
    std::array<std::uint32_t, 11> reserved;
    std::uint32_t format_size, format_flags;
    std::array<char, 4> code;
    std::uint32_t bit_count, red_mask, green_mask, blue_mask, alpha_mask, caps, caps2;
    std::array<std::uint32_t, 3> unused;
};

struct Dx10Header {
    std::uint32_t format, dimension, flags, array_size, flags2;
};

struct FormatCode {
    std::uint32_t dxgi;
    std::string_view legacy;
    VkFormat linear;
    VkFormat srgb = VK_FORMAT_UNDEFINED;
};

using namespace std::string_view_literals;

constexpr auto format_codes = std::to_array<FormatCode>({
    {2, "t\0\0\0"sv, VK_FORMAT_R32G32B32A32_SFLOAT},
    {6, "", VK_FORMAT_R32G32B32_SFLOAT},
    {10, "q\0\0\0"sv, VK_FORMAT_R16G16B16A16_SFLOAT},
    {11, "$\0\0\0"sv, VK_FORMAT_R16G16B16A16_UNORM},
    {13, "n\0\0\0"sv, VK_FORMAT_R16G16B16A16_SNORM},
    {16, "s\0\0\0"sv, VK_FORMAT_R32G32_SFLOAT},
    {24, "", VK_FORMAT_A2B10G10R10_UNORM_PACK32},
    {26, "", VK_FORMAT_B10G11R11_UFLOAT_PACK32},
    {28, "", VK_FORMAT_R8G8B8A8_UNORM},
    {31, "", VK_FORMAT_R8G8B8A8_SNORM},
    {34, "p\0\0\0"sv, VK_FORMAT_R16G16_SFLOAT},
    {35, "", VK_FORMAT_R16G16_UNORM},
    {37, "", VK_FORMAT_R16G16_SNORM},
    {41, "r\0\0\0"sv, VK_FORMAT_R32_SFLOAT},
    {49, "", VK_FORMAT_R8G8_UNORM},
    {51, "", VK_FORMAT_R8G8_SNORM},
    {54, "o\0\0\0"sv, VK_FORMAT_R16_SFLOAT},
    {56, "", VK_FORMAT_R16_UNORM},
    {58, "", VK_FORMAT_R16_SNORM},
    {61, "", VK_FORMAT_R8_UNORM},
    {63, "", VK_FORMAT_R8_SNORM},
    {67, "", VK_FORMAT_E5B9G9R9_UFLOAT_PACK32},
    {71, "DXT1", VK_FORMAT_BC1_RGBA_UNORM_BLOCK, VK_FORMAT_BC1_RGBA_SRGB_BLOCK},
    {74, "DXT2", VK_FORMAT_BC2_UNORM_BLOCK, VK_FORMAT_BC2_SRGB_BLOCK},
    {74, "DXT3", VK_FORMAT_BC2_UNORM_BLOCK, VK_FORMAT_BC2_SRGB_BLOCK},
    {77, "DXT4", VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_BC3_SRGB_BLOCK},
    {77, "DXT5", VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_BC3_SRGB_BLOCK},
    {80, "ATI1", VK_FORMAT_BC4_UNORM_BLOCK},
    {80, "BC4U", VK_FORMAT_BC4_UNORM_BLOCK},
    {81, "BC4S", VK_FORMAT_BC4_SNORM_BLOCK},
    {83, "ATI2", VK_FORMAT_BC5_UNORM_BLOCK},
    {83, "BC5U", VK_FORMAT_BC5_UNORM_BLOCK},
    {84, "BC5S", VK_FORMAT_BC5_SNORM_BLOCK},
    {85, "", VK_FORMAT_R5G6B5_UNORM_PACK16},
    {86, "", VK_FORMAT_A1R5G5B5_UNORM_PACK16},
    {87, "", VK_FORMAT_B8G8R8A8_UNORM},
    {95, "", VK_FORMAT_BC6H_UFLOAT_BLOCK},
    {96, "", VK_FORMAT_BC6H_SFLOAT_BLOCK},
    {98, "", VK_FORMAT_BC7_UNORM_BLOCK, VK_FORMAT_BC7_SRGB_BLOCK},
    {115, "", VK_FORMAT_A4R4G4B4_UNORM_PACK16},
});

/// Most DDS files do not say that they are sRGB, so the role decides that, and the sRGB and typeless codes stand for
/// their plain ones.
std::uint32_t plain_code(std::uint32_t dxgi) {
    constexpr std::array with_both_beside = {28U, 71U, 74U, 77U, 98U};
    constexpr std::array with_typeless_before = {80U, 83U, 95U};
    for (const std::uint32_t code : with_both_beside) {
        if (dxgi + 1 == code || dxgi == code + 1) return code;
    }
    if (std::ranges::count(with_typeless_before, dxgi + 1) != 0) return dxgi + 1;
    return dxgi == 90 || dxgi == 91 ? 87 : dxgi == 92 || dxgi == 93 ? 88 : dxgi;
}

StoredFormat format_of_code(std::string_view legacy, std::uint32_t dxgi, TextureRole role) {
    constexpr std::uint32_t alpha_only = 65;
    constexpr std::uint32_t bgr_and_padding = 88;
    constexpr std::uint32_t first_astc = 133;  // Each size has four codes.
    const bool is_srgb = role == TextureRole::color;
    if (dxgi == alpha_only) return {{.size = 1, .channels = {{{}, {}, {}, {0, 8}}}}, is_srgb, role};
    if (dxgi == bgr_and_padding) return {{.size = 4, .channels = {{{16, 8}, {8, 8}, {0, 8}}}}, is_srgb, role};
    if (dxgi - first_astc < 4 * astc_blocks.size())
        return {first_astc_format + (dxgi - first_astc) / 4 * 2 + (is_srgb ? 1 : 0), role};
    for (const FormatCode& code : format_codes) {
        if (dxgi != 0 ? dxgi != code.dxgi : legacy != code.legacy) continue;
        if (const std::optional<TexelLayout> layout = layout_of(code.linear)) return {*layout, is_srgb, role};
        return {static_cast<std::uint32_t>(is_srgb && code.srgb != VK_FORMAT_UNDEFINED ? code.srgb : code.linear),
                role};
    }
    return {0, role};
}

StoredFormat format_of_masks(const DdsHeader& header, TextureRole role) {
    constexpr std::uint32_t is_luminance = 0x20000;
    constexpr std::uint32_t is_signed = 0x80000;
    constexpr std::uint32_t may_have_alpha = 0x1 | 0x2 | is_signed;
    std::uint32_t bits = header.bit_count;
    if (bits == 0 || bits > 32 || bits % 8 != 0) return {0, role};

    std::array masks = {header.red_mask, header.green_mask, header.blue_mask, header.alpha_mask};
    if ((header.format_flags & may_have_alpha) == 0 && masks[0] != 0) masks[3] = 0;
    if ((header.format_flags & is_luminance) != 0) {
        // Pillow writes these masks as if the texel had 32 bits, and up to version 9 describes it as RGB.
        if (masks[0] == 0xFF0000 && bits >= 24) {
            bits -= 16;
            masks[0] = 0xFF;
        }
        if (masks[0] == 0xFF000000) masks[0] = 0xFF;
        if (masks[3] == 0xFF000000) masks[3] = bits == 16 ? 0xFF00 : 0;
        masks[1] = masks[2] = masks[0];
        // Microsoft's tools describe two channels as luminance and alpha.
        if (role == TextureRole::normal && masks[3] != 0) masks = {masks[0], masks[3], 0, 0};
    } else if (bits == 24 && masks[3] == 0xFF000000) {
        masks[3] = 0;
    }
    TexelLayout layout{
        bits / 8, (header.format_flags & is_signed) != 0 ? TexelLayout::Number::snorm : TexelLayout::Number::unorm};
    for (std::size_t channel = 0; channel < masks.size(); ++channel) {
        const std::uint32_t mask = masks[channel];
        if (mask == 0) continue;
        const auto shift = static_cast<std::uint32_t>(std::countr_zero(mask));
        const auto count = static_cast<std::uint32_t>(std::popcount(mask));
        const bool is_one_run = count == static_cast<std::uint32_t>(std::countr_one(mask >> shift));
        const bool has_room_for_sign = count > 1 || layout.number == TexelLayout::Number::unorm;
        if (!is_one_run || !has_room_for_sign || count > 16 || shift + count > bits) return {0, role};
        layout.channels[channel] = {shift, count};
    }
    if (masks == decltype(masks)()) return {0, role};
    return {layout, role == TextureRole::color, role};
}

/// Some writers pad rows of plain texels to four bytes, and say so in the pitch.
std::uint64_t row_alignment(const DdsHeader& header, std::uint64_t row_size) {
    constexpr std::uint32_t has_pitch = 0x8;
    return (header.flags & has_pitch) != 0 && header.pitch > row_size && header.pitch == align_up(row_size, 4) ? 4 : 1;
}

/// DDS holds one layer's levels after another's. A volume is one layer.
Bytes read_levels(const ImageFile& file, std::uint64_t at, const DdsHeader& header, const StoredFormat& stored,
                  const TextureRecord& shape) {
    const TexelBlock block = texel_block(shape.format);
    const auto row_size = [&](std::uint32_t level) {
        return std::uint64_t{(mip_extent(shape.width, level) + block.width - 1) / block.width} * block.size;
    };
    const std::uint64_t alignment = row_alignment(header, stored.size_in_file(row_size(0)));
    file.require(stored.size_in_file(level_size(shape, 0)) <= file.bytes.size(), "is cut short");
    Bytes data(level_offset(shape, shape.level_count));
    for (std::uint32_t layer = 0; layer < shape.layer_count; ++layer) {
        for (std::uint32_t level = 0; level < shape.level_count; ++level) {
            const std::uint64_t size = level_size(shape, level) / shape.layer_count;
            for (std::uint64_t done = 0; done < size; done += row_size(level)) {
                const ByteSpan row = file.part(at, stored.size_in_file(row_size(level)));
                stored.convert(row, &data[level_offset(shape, level) + layer * size + done]);
                at += align_up(row.size(), alignment);
            }
        }
    }
    return data;
}

}  // namespace

ContainerTexture read_dds(const ImageFile& file, TextureRole role) {
    constexpr std::uint32_t has_code = 0x4;
    constexpr std::uint32_t cube = 0x200;
    constexpr std::uint32_t all_cube_faces = 0xFE00;
    constexpr std::uint32_t volume = 0x200000;
    constexpr std::uint32_t dx10_cube = 0x4;
    constexpr std::uint32_t dx10_volume = 4;
    const auto header = load<DdsHeader>(file.part(0, sizeof(DdsHeader)).data());
    const std::string_view legacy =
        (header.format_flags & has_code) != 0 ? std::string_view(header.code.data(), 4) : "";
    const ByteSpan extension = file.part(sizeof(DdsHeader), legacy == "DX10" ? sizeof(Dx10Header) : 0);
    const Dx10Header extra = extension.empty() ? Dx10Header{} : load<Dx10Header>(extension.data());
    const bool is_cube = (header.caps2 & all_cube_faces) == all_cube_faces || (extra.flags & dx10_cube) != 0;
    const bool is_volume = (header.caps2 & volume) != 0 || extra.dimension == dx10_volume;
    file.require(is_cube || (header.caps2 & cube) == 0, "is a cube that lacks some of its faces");

    const StoredFormat stored =
        legacy.empty() ? format_of_masks(header, role) : format_of_code(legacy, plain_code(extra.format), role);
    file.require(stored.format != 0, "has a format that kiln does not read; save it as BC1 to BC7, or as a PNG");
    const TextureRecord shape{.format = stored.format,
                              .width = header.width,
                              .height = header.height,
                              .level_count = std::max(header.level_count, 1U),
                              .layer_count = layers_in(extra.array_size, is_cube),
                              .cube = is_cube ? 1U : 0U,
                              .depth = is_volume ? std::max(header.depth, 1U) : 0};
    file.check_shape(shape);
    return {{shape, read_levels(file, sizeof(DdsHeader) + extension.size(), header, stored, shape)}};
}

}  // namespace kiln::cooker
