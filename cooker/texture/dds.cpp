#include <vulkan/vulkan_core.h>

#include "cooker/texture/texture.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

struct Header {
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
    VkFormat srgb = VK_FORMAT_UNDEFINED;  ///< Its DXGI code is `srgb_dxgi`.
    std::uint32_t srgb_dxgi = 0;
};

using namespace std::string_view_literals;

constexpr std::array<FormatCode, 18> format_codes = {{
    {2, "t\0\0\0"sv, VK_FORMAT_R32G32B32A32_SFLOAT},
    {10, "q\0\0\0"sv, VK_FORMAT_R16G16B16A16_SFLOAT},
    {28, "RGBA", VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, 29},
    {87, "BGRA", VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB, 91},
    {49, "", VK_FORMAT_R8G8_UNORM},
    {61, "", VK_FORMAT_R8_UNORM},
    {71, "DXT1", VK_FORMAT_BC1_RGBA_UNORM_BLOCK, VK_FORMAT_BC1_RGBA_SRGB_BLOCK, 72},
    {74, "DXT3", VK_FORMAT_BC2_UNORM_BLOCK, VK_FORMAT_BC2_SRGB_BLOCK, 75},
    {77, "DXT5", VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_BC3_SRGB_BLOCK, 78},
    {80, "ATI1", VK_FORMAT_BC4_UNORM_BLOCK},
    {80, "BC4U", VK_FORMAT_BC4_UNORM_BLOCK},
    {81, "BC4S", VK_FORMAT_BC4_SNORM_BLOCK},
    {83, "ATI2", VK_FORMAT_BC5_UNORM_BLOCK},
    {83, "BC5U", VK_FORMAT_BC5_UNORM_BLOCK},
    {84, "BC5S", VK_FORMAT_BC5_SNORM_BLOCK},
    {95, "", VK_FORMAT_BC6H_UFLOAT_BLOCK},
    {96, "", VK_FORMAT_BC6H_SFLOAT_BLOCK},
    {98, "", VK_FORMAT_BC7_UNORM_BLOCK, VK_FORMAT_BC7_SRGB_BLOCK, 99},
}};

/// Most DDS files do not say that they are sRGB, so the role decides that.
VkFormat find_format(std::string_view legacy, std::uint32_t dxgi, TextureRole role) {
    for (const FormatCode& code : format_codes) {
        if (dxgi != 0 ? dxgi != code.dxgi && dxgi != code.srgb_dxgi : legacy != code.legacy) continue;
        return role == TextureRole::color && code.srgb != VK_FORMAT_UNDEFINED ? code.srgb : code.linear;
    }
    return VK_FORMAT_UNDEFINED;
}

}  // namespace

std::optional<Texture> read_dds(ByteSpan file, const Image& image, TextureRole role) {
    if (!as_text(file).starts_with("DDS ")) return std::nullopt;
    const auto require = [&](bool holds, const char* otherwise) {
        if (!holds) fail(image.where, "image '{}' {}", image.name, otherwise);
    };
    const auto take = [&](std::size_t size) {
        require(file.size() >= size, "is cut short");
        return std::exchange(file, file.subspan(size)).first(size);
    };
    constexpr std::uint32_t has_code = 0x4;
    constexpr std::uint32_t all_cube_faces = 0xFE00;
    constexpr std::uint32_t volume = 0x200000;
    const auto header = load<Header>(take(sizeof(Header)).data());
    std::string_view legacy(header.code.data(), 4);
    if ((header.format_flags & has_code) == 0)
        legacy = header.bit_count != 32 || header.green_mask != 0xFF00 ? "?"
                 : header.red_mask == 0xFF                             ? "RGBA"
                                                                       : "BGRA";
    const Dx10Header extra = legacy == "DX10" ? load<Dx10Header>(take(sizeof(Dx10Header)).data()) : Dx10Header{};
    const bool is_cube = (header.caps2 & all_cube_faces) == all_cube_faces || (extra.flags & 0x4) != 0;
    require((header.caps2 & volume) == 0 && extra.array_size <= max_texture_layers,
            "is not a 2D image, a cube or an array of those");

    Texture texture{{.format = static_cast<std::uint32_t>(find_format(legacy, extra.format, role)),
                     .width = header.width,
                     .height = header.height,
                     .level_count = std::max(header.level_count, 1U),
                     .layer_count = std::max(extra.array_size, 1U) * (is_cube ? 6 : 1),
                     .cube = is_cube ? 1U : 0U}};
    const TextureRecord& shape = texture.shape;
    require(shape.format != VK_FORMAT_UNDEFINED, "has a format that kiln does not pass through");
    require(has_valid_shape(shape), "has an impossible size or level count");
    require(level_size(shape, 0) <= file.size(), "is cut short");

    // DDS holds one layer's levels after another's.
    texture.data.resize(level_offset(shape, shape.level_count));
    for (std::uint32_t layer = 0; layer < shape.layer_count; ++layer) {
        for (std::uint32_t level = 0; level < shape.level_count; ++level) {
            const std::size_t size = level_size(shape, level) / shape.layer_count;
            std::ranges::copy(take(size), &texture.data[level_offset(shape, level) + layer * size]);
        }
    }
    const bool lacks_alpha = (header.format_flags & has_code) == 0 && header.alpha_mask == 0;
    for (std::size_t at = 3; lacks_alpha && at < texture.data.size(); at += 4) texture.data[at] = std::byte{255};
    return texture;
}

}  // namespace kiln::cooker
