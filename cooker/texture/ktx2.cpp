#include <vulkan/vulkan_core.h>
#include <zstd.h>

#include "cooker/texture/texture.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

constexpr std::string_view identifier = "\xABKTX 20\xBB\r\n\x1A\n";
constexpr std::uint32_t zstd_scheme = 2;

struct Header {
    std::array<char, 12> identifier;
    std::uint32_t format, type_size, width, height, depth, layer_count, face_count, level_count, scheme;
    std::uint32_t descriptor_offset, descriptor_size, pairs_offset, pairs_size;
    std::uint64_t global_offset, global_size;
};

struct Level {
    std::uint64_t offset, size, decoded_size;
};

/// What the Khronos data format descriptor says of a format.
struct Description {
    std::uint32_t model;
    std::vector<std::uint32_t> channels;  ///< In order, sharing the block evenly.
    std::uint32_t qualifiers = 0;
    bool is_srgb = false;
};

constexpr std::uint32_t alpha_channel = 15;
constexpr std::uint32_t linear_flag = 0x10;
constexpr std::uint32_t signed_flag = 0x40;
constexpr std::uint32_t float_flag = 0x80;

Description describe(std::uint32_t format) {
    // The compressed formats come in pairs: UNORM, then SRGB or signed.
    const bool is_second = format % 2 == 0;
    const std::uint32_t sign = is_second ? signed_flag : 0;
    switch (texel_block(format).edge == 4 && is_second ? format - 1 : format) {
        case VK_FORMAT_R8_UNORM: return {1, {0}};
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
        case VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK:
        case VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK: return {161, {2}, 0, is_second};
        case VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK: return {161, {alpha_channel, 2}, 0, is_second};
        case VK_FORMAT_EAC_R11_UNORM_BLOCK: return {161, {0}, sign};
        case VK_FORMAT_EAC_R11G11_UNORM_BLOCK: return {161, {0, 1}, sign};
        case VK_FORMAT_ASTC_4x4_UNORM_BLOCK: return {162, {0}, 0, is_second};
        default: return {1, {0, 1, 2, alpha_channel}, float_flag | signed_flag};
    }
}

std::vector<std::uint32_t> data_format_descriptor(std::uint32_t format) {
    const auto [model, channels, qualifiers, is_srgb] = describe(format);
    const auto [edge, size] = texel_block(format);
    const std::uint32_t block_size = 24 + 16 * count_of(channels);
    constexpr std::uint32_t bt709 = 1 << 8;
    std::vector<std::uint32_t> words = {
        4 + block_size, 0, 2 | block_size << 16, model | bt709 | (is_srgb ? 2U : 1U) << 16, (edge - 1) * 0x101,
        size,           0};

    const std::uint32_t bits = size * 8 / count_of(channels);
    const bool has_sign = (qualifiers & signed_flag) != 0;
    const std::array<std::uint32_t, 2> range = (qualifiers & float_flag) != 0
                                                   ? std::array{has_sign ? 0xBF800000U : 0U, 0x3F800000U}
                                               : has_sign ? std::array{0x80000000U, 0x7FFFFFFFU}
                                                          : std::array{0U, bits == 8 ? 0xFFU : 0xFFFFFFFFU};
    for (std::uint32_t at = 0; at < channels.size(); ++at) {
        const std::uint32_t type =
            channels[at] | qualifiers | (is_srgb && channels[at] == alpha_channel ? linear_flag : 0);
        words.insert(words.end(), {at * bits | (bits - 1) << 16 | type << 24, 0, range[0], range[1]});
    }
    return words;
}

}  // namespace

std::optional<Texture> read_ktx2(ByteSpan file, const Image& image) {
    if (!as_text(file).starts_with(identifier)) return std::nullopt;
    const auto require = [&](bool holds, const char* otherwise) {
        if (!holds) fail(image.where, "image '{}' {}", image.name, otherwise);
    };
    require(file.size() >= sizeof(Header), "is cut short");
    const auto header = load<Header>(file.data());
    require(header.format != 0, "is Basis Universal, which kiln does not transcode; supply a GPU format or a PNG");
    require(header.scheme == 0 || header.scheme == zstd_scheme, "is supercompressed with something other than zstd");
    require(texel_block(header.format).size != 0, "has a format that kiln does not pass through");
    require(header.depth == 0 && (header.face_count == 1 || header.face_count == 6) &&
                header.layer_count <= max_texture_layers,
            "is not a 2D image, a cube or an array of those");

    Texture texture{{.format = header.format,
                     .width = header.width,
                     .height = std::max(header.height, 1U),
                     .level_count = std::max(header.level_count, 1U),
                     .layer_count = std::max(header.layer_count, 1U) * header.face_count,
                     .cube = header.face_count == 6 ? 1U : 0U}};
    const TextureRecord& shape = texture.shape;
    require(has_valid_shape(shape), "has an impossible size or level count");
    require(file.size() >= sizeof(Header) + shape.level_count * sizeof(Level) &&
                level_size(shape, 0) <= file.size() * (header.scheme == 0 ? 1 : 32768),
            "is cut short");
    texture.data.resize(level_offset(shape, shape.level_count));
    for (std::uint32_t number = 0; number < shape.level_count; ++number) {
        const auto level = load<Level>(&file[sizeof(Header) + number * sizeof(Level)]);
        require(level.offset <= file.size() && level.size <= file.size() - level.offset, "is cut short");
        const ByteSpan stored = file.subspan(level.offset, level.size);
        const std::span<std::byte> out =
            std::span(texture.data).subspan(level_offset(shape, number), level_size(shape, number));
        require(
            (header.scheme == 0 ? stored.size()
                                : ZSTD_decompress(out.data(), out.size(), stored.data(), stored.size())) == out.size(),
            "has a damaged level");
        if (header.scheme == 0) std::ranges::copy(stored, out.begin());
    }
    return texture;
}

Bytes write_ktx2(const TextureRecord& shape, ByteSpan data) {
    const std::vector<std::uint32_t> descriptor = data_format_descriptor(shape.format);
    const auto [edge, size] = texel_block(shape.format);
    const std::uint32_t faces = shape.cube != 0 ? 6 : 1;
    Header header{{},
                  shape.format,
                  edge == 1 ? std::max(size / 4, 1U) : 1,
                  shape.width,
                  shape.height,
                  0,
                  shape.layer_count == faces ? 0 : shape.layer_count / faces,
                  faces,
                  shape.level_count,
                  0,
                  static_cast<std::uint32_t>(sizeof(Header) + shape.level_count * sizeof(Level)),
                  descriptor[0]};
    std::ranges::copy(identifier, header.identifier.begin());

    Bytes file(header.descriptor_offset);
    store(file.data(), header);
    append(file, bytes_of(descriptor));
    for (std::uint32_t number = shape.level_count; number-- > 0;) {
        file.resize(align_up(file.size(), std::max(size, 4U)));
        const std::uint64_t bytes = level_size(shape, number);
        store(&file[sizeof(Header) + number * sizeof(Level)], Level{file.size(), bytes, bytes});
        append(file, data.subspan(level_offset(shape, number), bytes));
    }
    return file;
}

}  // namespace kiln::cooker
