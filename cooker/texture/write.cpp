#include "cooker/texture/write.hpp"

#include <stb_image_write.h>
#include <vulkan/vulkan_core.h>

#include <string>

#include "cooker/texture/ktx2.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

using ktx2::Header;
using ktx2::Level;

/// What the Khronos data format descriptor says of a format.
struct Description {
    std::uint32_t model;
    std::vector<std::uint32_t> channels;  ///< In order, sharing the block evenly.
    std::uint32_t qualifiers = 0;
    bool is_srgb = false;
    bool channels_overlap = false;  ///< Each covers the whole block instead.
};

constexpr std::uint32_t alpha_channel = 15;
constexpr std::uint32_t linear_flag = 0x10;
constexpr std::uint32_t signed_flag = 0x40;
constexpr std::uint32_t float_flag = 0x80;

Description describe(std::uint32_t format) {
    // The compressed formats come in pairs: UNORM, then SRGB or signed.
    const bool is_second = format % 2 == 0;
    const std::uint32_t sign = is_second ? signed_flag : 0;
    if (is_astc_format(format)) return {162, {0}, 0, is_second};
    if (is_hdr_astc_format(format)) return {162, {0}, float_flag | signed_flag};
    switch (texel_block(format).width == 4 && is_second ? format - 1 : format) {
        case VK_FORMAT_R8_UNORM:
        case VK_FORMAT_R16_UNORM: return {1, {0}};
        case VK_FORMAT_E5B9G9R9_UFLOAT_PACK32: return {1, {0, 0, 1, 1, 2, 2}};
        case VK_FORMAT_R8G8_UNORM: return {1, {0, 1}};
        case VK_FORMAT_R8G8B8A8_UNORM:
        case VK_FORMAT_R8G8B8A8_SRGB: return {1, {0, 1, 2, alpha_channel}, 0, format == VK_FORMAT_R8G8B8A8_SRGB};
        case VK_FORMAT_B8G8R8A8_UNORM:
        case VK_FORMAT_B8G8R8A8_SRGB: return {1, {2, 1, 0, alpha_channel}, 0, format == VK_FORMAT_B8G8R8A8_SRGB};
        case VK_FORMAT_BC1_RGB_UNORM_BLOCK: return {128, {0}, 0, is_second};
        case VK_FORMAT_BC1_RGBA_UNORM_BLOCK: return {128, {1}, 0, is_second};
        case VK_FORMAT_BC2_UNORM_BLOCK: return {129, {alpha_channel, 0}, 0, is_second};
        case VK_FORMAT_BC3_UNORM_BLOCK: return {130, {alpha_channel, 0}, 0, is_second};
        case VK_FORMAT_BC4_UNORM_BLOCK: return {131, {0}, sign};
        case VK_FORMAT_BC5_UNORM_BLOCK: return {132, {0, 1}, sign};
        case VK_FORMAT_BC6H_UFLOAT_BLOCK: return {133, {0}, float_flag | sign};
        case VK_FORMAT_BC7_UNORM_BLOCK: return {134, {0}, 0, is_second};
        case VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK: return {161, {2}, 0, is_second};
        case VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK: return {161, {2, alpha_channel}, 0, is_second, true};
        case VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK: return {161, {alpha_channel, 2}, 0, is_second};
        case VK_FORMAT_EAC_R11_UNORM_BLOCK: return {161, {0}, sign};
        case VK_FORMAT_EAC_R11G11_UNORM_BLOCK: return {161, {0, 1}, sign};
        default: return {1, {0, 1, 2, alpha_channel}, float_flag | signed_flag};
    }
}

/// Each channel has a sample for its mantissa and one for the exponent, with the values that Khronos gives for them.
std::vector<std::uint32_t> shared_exponent_samples() {
    constexpr std::uint32_t exponent_flag = 0x20;
    std::vector<std::uint32_t> words;
    for (std::uint32_t channel = 0; channel < 3; ++channel) {
        words.insert(words.end(), {9 * channel | 8 << 16 | channel << 24, 0, 0, 8448});
        words.insert(words.end(), {27 | 4 << 16 | (channel | exponent_flag) << 24, 0, 15, 31});
    }
    return words;
}

std::vector<std::uint32_t> data_format_descriptor(std::uint32_t format) {
    const auto [model, channels, qualifiers, is_srgb, channels_overlap] = describe(format);
    const auto [width, height, size] = texel_block(format);
    const std::uint32_t block_size = 24 + 16 * count_of(channels);
    constexpr std::uint32_t bt709 = 1 << 8;
    std::vector<std::uint32_t> words = {4 + block_size,
                                        0,
                                        2 | block_size << 16,
                                        model | bt709 | (is_srgb ? 2U : 1U) << 16,
                                        (width - 1) | (height - 1) << 8,
                                        size,
                                        0};

    if (format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32) {
        for (const std::uint32_t word : shared_exponent_samples()) words.push_back(word);
        return words;
    }
    const std::uint32_t bits = size * 8 / (channels_overlap ? 1 : count_of(channels));
    const bool has_sign = (qualifiers & signed_flag) != 0;
    const std::array<std::uint32_t, 2> range = (qualifiers & float_flag) != 0
                                                   ? std::array{has_sign ? 0xBF800000U : 0U, 0x3F800000U}
                                               : has_sign ? std::array{0x80000000U, 0x7FFFFFFFU}
                                                          : std::array{0U, bits < 32 ? (1U << bits) - 1 : 0xFFFFFFFFU};
    for (std::uint32_t at = 0; at < channels.size(); ++at) {
        const std::uint32_t type =
            channels[at] | qualifiers | (is_srgb && channels[at] == alpha_channel ? linear_flag : 0);
        words.insert(words.end(),
                     {(channels_overlap ? 0 : at * bits) | (bits - 1) << 16 | type << 24, 0, range[0], range[1]});
    }
    return words;
}

/// The unit whose bytes a big-endian reader swaps.
std::uint32_t type_size_of(std::uint32_t format) {
    const TexelBlock block = texel_block(format);
    if (format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32) return block.size;
    return block.width == 1 ? block.size / count_of(describe(format).channels) : 1;
}

/// The key and value, with their length before them and padding after.
Bytes swizzle_entry(const Swizzle& swizzle) {
    if (swizzle == Swizzle()) return {};
    std::string text = std::string("KTXswizzle") + '\0';
    for (std::size_t channel = 0; channel < swizzle.size(); ++channel)
        text += swizzle[channel] == ChannelSource::same
                    ? "rgba"[channel]
                    : ktx2::swizzle_letters[static_cast<std::size_t>(swizzle[channel])];
    text += '\0';
    Bytes entry;
    append_value(entry, count_of(text));
    append(entry, bytes_of(text));
    entry.resize(align_up(entry.size(), 4));
    return entry;
}

}  // namespace

Bytes encode_png(const Pixels<Rgba8>& pixels) {
    Bytes file;
    const auto write = [](void* to, void* data, int size) {
        append(*static_cast<Bytes*>(to), {static_cast<const std::byte*>(data), static_cast<std::size_t>(size)});
    };
    if (stbi_write_png_to_func(write, &file, static_cast<int>(pixels.width), static_cast<int>(pixels.height), 4,
                               pixels.texels.data(), 0) == 0) {
        throw std::bad_alloc();
    }
    return file;
}

Bytes write_ktx2(const TextureRecord& shape, ByteSpan data) {
    const std::vector<std::uint32_t> descriptor = data_format_descriptor(shape.format);
    const std::uint32_t size = texel_block(shape.format).size;
    const Bytes pairs = swizzle_entry(shape.swizzle);
    const std::uint32_t faces = shape.cube != 0 ? 6 : 1;
    Header header{{},
                  shape.format,
                  type_size_of(shape.format),
                  shape.width,
                  shape.height,
                  shape.depth,
                  shape.layer_count == faces && shape.array == 0 ? 0 : shape.layer_count / faces,
                  faces,
                  shape.level_count,
                  0,
                  static_cast<std::uint32_t>(sizeof(Header) + shape.level_count * sizeof(Level)),
                  descriptor[0]};
    std::ranges::copy(ktx2::identifier, header.identifier.begin());
    header.pairs_offset = pairs.empty() ? 0 : header.descriptor_offset + header.descriptor_size;
    header.pairs_size = count_of(pairs);

    Bytes file(header.descriptor_offset);
    store(file.data(), header);
    append(file, bytes_of(descriptor));
    append(file, pairs);
    for (std::uint32_t number = shape.level_count; number-- > 0;) {
        file.resize(align_up(file.size(), std::max(size, 4U)));
        const std::uint64_t bytes = level_size(shape, number);
        store(&file[sizeof(Header) + number * sizeof(Level)], Level{file.size(), bytes, bytes});
        append(file, data.subspan(level_offset(shape, number), bytes));
    }
    return file;
}

}  // namespace kiln::cooker
