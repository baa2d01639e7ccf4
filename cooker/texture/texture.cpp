#include "cooker/texture/texture.hpp"

#include <vulkan/vulkan_core.h>

#include <glm/gtc/packing.hpp>

#include "cooker/texture/mips.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// A chequerboard that is easy to spot for colour, and for other roles a value that changes nothing.
Pixels<Rgba8> placeholder(TextureRole role) {
    Pixels<Rgba8> pixels(8, 8, role == TextureRole::normal ? Rgba8(128, 128, 255, 255) : Rgba8(255));
    for (std::size_t at = 0; role == TextureRole::color && at < pixels.texels.size(); ++at) {
        pixels.texels[at] = (at / 4 + at / 32) % 2 == 0 ? Rgba8(255, 0, 255, 255) : Rgba8(64, 64, 64, 255);
    }
    return pixels;
}

VkFormat choose_format(const Pixels<Rgba8>& pixels, const TextureOptions& options) {
    const bool is_color = options.role == TextureRole::color;
    if (options.storage.mode == TextureMode::rgba8)
        return is_color ? VK_FORMAT_R8G8B8A8_SRGB : VK_FORMAT_R8G8B8A8_UNORM;
    if (options.role == TextureRole::normal) return VK_FORMAT_BC5_UNORM_BLOCK;
    if (options.role == TextureRole::mask) return VK_FORMAT_BC4_UNORM_BLOCK;
    if (std::ranges::any_of(pixels.texels, [](Rgba8 texel) { return texel.a != 255; }))
        return is_color ? VK_FORMAT_BC3_SRGB_BLOCK : VK_FORMAT_BC3_UNORM_BLOCK;
    return is_color ? VK_FORMAT_BC1_RGB_SRGB_BLOCK : VK_FORMAT_BC1_RGB_UNORM_BLOCK;
}

/// Lays out the levels that are within the size cap, calling `write(level, destination)` for each.
template <class Texel, class Write>
Texture assemble(const std::vector<Pixels<Texel>>& all, VkFormat format, std::uint32_t max_size, Write write) {
    std::span<const Pixels<Texel>> levels = all;
    while (std::max(levels[0].width, levels[0].height) > max_size) levels = levels.subspan(1);
    Texture texture{{.format = static_cast<std::uint32_t>(format),
                     .width = levels[0].width,
                     .height = levels[0].height,
                     .level_count = count_of(levels)}};
    texture.data.resize(level_offset(texture.shape, texture.shape.level_count));
    for (std::uint32_t level = 0; level < levels.size(); ++level)
        write(levels[level], &texture.data[level_offset(texture.shape, level)]);
    return texture;
}

Texture cook_pixels(Pixels<Rgba8> pixels, const TextureOptions& options) {
    if (!options.keeps_alpha) {
        for (Rgba8& texel : pixels.texels) texel.a = 255;
    }
    if (options.role == TextureRole::normal &&
        std::ranges::all_of(pixels.texels, [](Rgba8 t) { return t.r == t.g && t.g == t.b; })) {
        pixels = normals_from_heights(pixels);
    }
    const VkFormat format = choose_format(pixels, options);
    return assemble(build_mips(std::move(pixels), options), format, options.storage.max_size,
                    [&](const Pixels<Rgba8>& level, std::byte* out) {
                        if (is_bc_format(format)) return compress_blocks(level, format, out);
                        std::ranges::copy(bytes_of(level.texels), out);
                    });
}

Texture cook_hdr(Pixels<glm::vec4> pixels, const TextureOptions& options) {
    return assemble(build_mips(std::move(pixels)), VK_FORMAT_R16G16B16A16_SFLOAT, options.storage.max_size,
                    [](const Pixels<glm::vec4>& level, std::byte* out) {
                        for (std::size_t at = 0; at < level.texels.size(); ++at)
                            store(out + at * 8, glm::packHalf4x16(glm::min(level.texels[at], 65504.0F)));
                    });
}

Texture pass_through(Texture texture, const Image& image, const TextureOptions& options) {
    TextureRecord& shape = texture.shape;
    if (options.storage.mode == TextureMode::rgba8 && is_bc_format(shape.format)) {
        shape.role = options.role;
        std::optional<Pixels<Rgba8>> pixels = shape.layer_count == 1 ? decode_level(shape, texture.data) : std::nullopt;
        if (!pixels) fail(image.where, "image '{}' cannot be converted to rgba8; supply it uncompressed", image.name);
        return cook_pixels(*std::move(pixels), options);
    }
    while (shape.level_count > 1 && std::max(shape.width, shape.height) > options.storage.max_size) {
        texture.data.erase(texture.data.begin(),
                           texture.data.begin() + static_cast<std::ptrdiff_t>(level_offset(shape, 1)));
        shape.width = mip_extent(shape.width, 1);
        shape.height = mip_extent(shape.height, 1);
        --shape.level_count;
    }
    if (std::max(shape.width, shape.height) > options.storage.max_size) {
        fail(image.where, "image '{}' is in a GPU format and has no mip level within the size cap of {}", image.name,
             options.storage.max_size);
    }
    return texture;
}

Texture cook_by_kind(const Image& image, const TextureOptions& options) {
    if (!image.bytes) return cook_pixels(placeholder(options.role), options);
    const ByteSpan file = image.bytes->span;
    if (std::optional<Texture> ready = read_ktx2(file, image)) return pass_through(*std::move(ready), image, options);
    if (std::optional<Texture> ready = read_dds(file, image, options.role))
        return pass_through(*std::move(ready), image, options);
    if (is_hdr_image(file)) return cook_hdr(decode_hdr_image(file, image.name, image.where), options);
    return cook_pixels(decode_image(file, image.name, image.where), options);
}

}  // namespace

bool is_image_file(const fs::path& path) {
    return contains(Names<8>{".png", ".jpg", ".jpeg", ".tga", ".bmp", ".hdr", ".ktx2", ".dds"}, extension_of(path));
}

Texture cook_texture(const Image& image, const TextureOptions& options) {
    Texture texture = cook_by_kind(image, options);
    texture.shape.role = options.role;
    return texture;
}

}  // namespace kiln::cooker
