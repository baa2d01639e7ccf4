#include "cooker/texture/read/stored_format.hpp"

#include <vulkan/vulkan_core.h>

#include <cmath>

namespace kiln::cooker {
namespace {

using Field = TexelLayout::Field;
using Number = TexelLayout::Number;

/// A format is spelt as its channels from the lowest bit up, and the bits of each.
struct PlainFormat {
    VkFormat format;
    std::string_view order;
    std::array<std::uint32_t, 4> bits;  ///< Those that are left out are as the first.
    Number number = Number::unorm;
    VkFormat srgb = VK_FORMAT_UNDEFINED;
};

constexpr auto plain_formats = std::to_array<PlainFormat>({
    {VK_FORMAT_R4G4B4A4_UNORM_PACK16, "abgr", {4}},
    {VK_FORMAT_B4G4R4A4_UNORM_PACK16, "argb", {4}},
    {VK_FORMAT_A4R4G4B4_UNORM_PACK16, "bgra", {4}},
    {VK_FORMAT_R5G6B5_UNORM_PACK16, "bgr", {5, 6}},
    {VK_FORMAT_B5G6R5_UNORM_PACK16, "rgb", {5, 6}},
    {VK_FORMAT_R5G5B5A1_UNORM_PACK16, "abgr", {1, 5, 5, 5}},
    {VK_FORMAT_B5G5R5A1_UNORM_PACK16, "argb", {1, 5, 5, 5}},
    {VK_FORMAT_A1R5G5B5_UNORM_PACK16, "bgra", {5, 5, 5, 1}},
    {VK_FORMAT_R8_UNORM, "r", {8}, Number::unorm, VK_FORMAT_R8_SRGB},
    {VK_FORMAT_R8G8_UNORM, "rg", {8}, Number::unorm, VK_FORMAT_R8G8_SRGB},
    {VK_FORMAT_R8G8B8_UNORM, "rgb", {8}, Number::unorm, VK_FORMAT_R8G8B8_SRGB},
    {VK_FORMAT_B8G8R8_UNORM, "bgr", {8}, Number::unorm, VK_FORMAT_B8G8R8_SRGB},
    {VK_FORMAT_R8G8B8A8_UNORM, "rgba", {8}, Number::unorm, VK_FORMAT_R8G8B8A8_SRGB},
    {VK_FORMAT_B8G8R8A8_UNORM, "bgra", {8}, Number::unorm, VK_FORMAT_B8G8R8A8_SRGB},
    {VK_FORMAT_A8B8G8R8_UNORM_PACK32, "rgba", {8}, Number::unorm, VK_FORMAT_A8B8G8R8_SRGB_PACK32},
    {VK_FORMAT_R8_SNORM, "r", {8}, Number::snorm},
    {VK_FORMAT_R8G8_SNORM, "rg", {8}, Number::snorm},
    {VK_FORMAT_R8G8B8A8_SNORM, "rgba", {8}, Number::snorm},
    {VK_FORMAT_A2R10G10B10_UNORM_PACK32, "bgra", {10, 10, 10, 2}},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, "rgba", {10, 10, 10, 2}},
    {VK_FORMAT_R16_UNORM, "r", {16}},
    {VK_FORMAT_R16G16_UNORM, "rg", {16}},
    {VK_FORMAT_R16G16B16_UNORM, "rgb", {16}},
    {VK_FORMAT_R16G16B16A16_UNORM, "rgba", {16}},
    {VK_FORMAT_R16_SNORM, "r", {16}, Number::snorm},
    {VK_FORMAT_R16G16_SNORM, "rg", {16}, Number::snorm},
    {VK_FORMAT_R16G16B16A16_SNORM, "rgba", {16}, Number::snorm},
    {VK_FORMAT_R16_SFLOAT, "r", {16}, Number::floating},
    {VK_FORMAT_R16G16_SFLOAT, "rg", {16}, Number::floating},
    {VK_FORMAT_R16G16B16_SFLOAT, "rgb", {16}, Number::floating},
    {VK_FORMAT_R32_SFLOAT, "r", {32}, Number::floating},
    {VK_FORMAT_R32G32_SFLOAT, "rg", {32}, Number::floating},
    {VK_FORMAT_R32G32B32_SFLOAT, "rgb", {32}, Number::floating},
    {VK_FORMAT_B10G11R11_UFLOAT_PACK32, "rgb", {11, 11, 10}, Number::floating},
    {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, "rgbe", {9, 9, 9, 5}, Number::shared_exponent},
});

const PlainFormat* find_plain_format(std::uint32_t format) {
    const auto found = std::ranges::find_if(plain_formats, [&](const PlainFormat& plain) {
        return static_cast<std::uint32_t>(plain.format) == format || static_cast<std::uint32_t>(plain.srgb) == format;
    });
    return format == 0 || found == plain_formats.end() ? nullptr : &*found;
}

std::uint32_t field_bits(ByteSpan texel, Field field) {
    const std::uint64_t word = unsigned_from(as_text(texel).substr(field.shift / 8, 5), false);
    return static_cast<std::uint32_t>(word >> field.shift % 8 & ((std::uint64_t{1} << field.bits) - 1));
}

/// Floats of 10 and 11 bits are half floats without a sign and with a shorter mantissa.
float float_from(std::uint32_t value, std::uint32_t bits) {
    if (bits == 32) return std::bit_cast<float>(value);
    return glm::unpackHalf1x16(static_cast<std::uint16_t>(bits == 16 ? value : value << (15 - bits)));
}

float value_of(ByteSpan texel, Field field, Number number) {
    constexpr Field exponent{27, 5};
    constexpr int exponent_bias = 15 + 9;
    const std::uint32_t value = field_bits(texel, field);
    const auto range = static_cast<float>(std::uint64_t{1} << field.bits);
    const auto plain = static_cast<float>(value);
    switch (number) {
        case Number::unorm: return plain / (range - 1);
        case Number::snorm: return std::max((plain < range / 2 ? plain : plain - range) / (range / 2 - 1), -1.0F);
        case Number::floating: return float_from(value, field.bits);
        default: return std::ldexp(plain, static_cast<int>(field_bits(texel, exponent)) - exponent_bias);
    }
}

glm::vec4 decode(ByteSpan texel, const TexelLayout& layout) {
    glm::vec4 value(0, 0, 0, 1);
    for (int channel = 0; channel < 4; ++channel) {
        if (layout.channels[channel].bits != 0)
            value[channel] = value_of(texel, layout.channels[channel], layout.number);
    }
    return value;
}

VkFormat widened(const TexelLayout& layout, bool is_srgb, TextureRole role) {
    const std::uint32_t bits = layout.channels[0].bits;
    if (bits == 32 || role == TextureRole::height || (role == TextureRole::lut && bits > 8))
        return VK_FORMAT_R32G32B32A32_SFLOAT;
    if (layout.number == Number::unorm) return is_srgb ? VK_FORMAT_R8G8B8A8_SRGB : VK_FORMAT_R8G8B8A8_UNORM;
    const bool is_signed_normal = layout.number == Number::snorm && role == TextureRole::normal;
    return is_signed_normal ? VK_FORMAT_R8G8B8A8_UNORM : VK_FORMAT_R16G16B16A16_SFLOAT;
}

/// Shared exponents become half floats, which a runtime of any release can load.
bool passes_through(std::uint32_t format) {
    return texel_block(format).size != 0 && format != VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
}

}  // namespace

std::optional<TexelLayout> layout_of(std::uint32_t vk_format) {
    const PlainFormat* const plain = find_plain_format(vk_format);
    if (plain == nullptr) return std::nullopt;
    TexelLayout layout{.number = plain->number};
    std::uint32_t shift = 0;
    for (std::size_t at = 0; at < plain->order.size(); ++at) {
        const std::uint32_t bits = plain->bits[plain->bits[at] == 0 ? 0 : at];
        const std::size_t channel = std::string_view("rgba").find(plain->order[at]);
        if (channel != std::string_view::npos) layout.channels[channel] = {shift, bits};
        shift += bits;
    }
    layout.size = shift / 8;
    return layout;
}

StoredFormat::StoredFormat(std::uint32_t vk_format, TextureRole role) {
    if (passes_through(vk_format)) {
        format = vk_format;
    } else if (layout_ = layout_of(vk_format); layout_) {
        format = widened(*layout_, static_cast<std::uint32_t>(find_plain_format(vk_format)->srgb) == vk_format, role);
    }
}

StoredFormat::StoredFormat(const TexelLayout& layout, bool is_srgb, TextureRole role) {
    for (const PlainFormat& plain : plain_formats) {
        if (!passes_through(plain.format) || layout_of(plain.format) != layout) continue;
        format = is_srgb && texel_block(plain.srgb).size != 0 ? plain.srgb : plain.format;
        return;
    }
    layout_ = layout;
    format = widened(layout, is_srgb, role);
}

std::uint64_t StoredFormat::size_in_file(std::uint64_t size) const {
    return layout_ ? size / texel_block(format).size * layout_->size : size;
}

void StoredFormat::convert(ByteSpan stored, std::byte* out) const {
    if (!layout_) return void(std::ranges::copy(stored, out));
    for (std::size_t at = 0; at < stored.size(); at += layout_->size, out += texel_block(format).size) {
        const glm::vec4 value = decode(stored.subspan(at, layout_->size), *layout_);
        if (format == VK_FORMAT_R32G32B32A32_SFLOAT) {
            store(out, value);
        } else if (format == VK_FORMAT_R16G16B16A16_SFLOAT) {
            store(out, to_halves(value));
        } else {
            store(out, to_rgba8(layout_->number == Number::snorm ? value / 2.0F + 0.5F : value));
        }
    }
}

}  // namespace kiln::cooker
