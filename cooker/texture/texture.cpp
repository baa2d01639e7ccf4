// The stages that take an image from its file to a texture.
#include "cooker/texture/texture.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/channels.hpp"
#include "cooker/texture/compose.hpp"
#include "cooker/texture/encode/encode.hpp"
#include "cooker/texture/format_names.hpp"
#include "cooker/texture/mips.hpp"
#include "cooker/texture/orient.hpp"
#include "cooker/texture/preprocess.hpp"
#include "cooker/texture/read/lut.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// A file in a GPU format keeps that, unless the options ask for devices that could not sample it, or for blocks where
/// it has plain texels.
bool needs_conversion(std::uint32_t format, const TextureOptions& options) {
    if (format == VK_FORMAT_R16_UNORM || !can_decode(format)) return false;
    if (options.role == TextureRole::height) return true;
    switch (options.storage.mode) {
        case TextureMode::bc7: return !is_bc_format(format);
        case TextureMode::astc: return !is_astc_format(format);
        case TextureMode::rgba8:  // Not every device can filter 32-bit floats.
            return texel_block(format).width > 1 || texel_block(format).size < sizeof(Rgba8) ||
                   format == VK_FORMAT_R32G32B32A32_SFLOAT;
        default: return false;
    }
}

bool lacks_alpha(std::uint32_t format) {
    const auto is_from = [&](std::uint32_t first, std::uint32_t last) { return format >= first && format <= last; };
    return is_from(VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC1_RGB_SRGB_BLOCK) ||
           is_from(VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_BC6H_SFLOAT_BLOCK) ||
           is_from(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK) ||
           is_from(VK_FORMAT_EAC_R11_UNORM_BLOCK, VK_FORMAT_EAC_R11G11_SNORM_BLOCK);
}

/// For a file that would have kept its format, had its texels not to change.
TextureStorage storage_like(std::uint32_t format, TextureStorage storage) {
    storage.mode = is_astc_format(format)                  ? TextureMode::astc
                   : format >= VK_FORMAT_BC6H_UFLOAT_BLOCK ? TextureMode::bc7
                   : is_bc_format(format)                  ? TextureMode::bc
                                                           : TextureMode::rgba8;
    if (is_astc_format(format)) storage.astc_block = static_cast<AstcBlock>((format - first_astc_format) / 2);
    return storage;
}

/// Empty unless what is meant as a normal map is a bump map. One with alpha may have X there and Y as grey.
std::optional<Pixels<Rgba8>> heights_in(const ContainerTexture& container) {
    const TextureRecord& shape = container.texture.shape;
    if (shape.role != TextureRole::normal || shape.layer_count != 1 || shape.depth != 0) return std::nullopt;
    if (!can_decode(shape.format) || is_high_range(shape.format)) return std::nullopt;
    Pixels<Rgba8> pixels = first_surface(container);
    const bool is_opaque = std::ranges::all_of(pixels.texels, [](Rgba8 texel) { return texel.a == 255; });
    return is_opaque && holds_heights(pixels) ? std::optional(std::move(pixels)) : std::nullopt;
}

template <class Decode>
auto decode_layers(const ContainerTexture& container, Decode decode) {
    const TextureRecord& shape = container.texture.shape;
    std::vector<std::vector<decltype(decode(shape, Surface()))>> layers(surface_count(shape, 0));
    for (std::uint32_t level = 0; level < shape.level_count; ++level) {
        for (std::uint32_t layer = 0; layer < surface_count(shape, level); ++layer)
            layers[layer].push_back(
                upright(decode(shape, surface_of(shape, container.texture.data, level, layer)), container));
    }
    return layers;
}

Layers<glm::vec4> as_floats(const Layers<Rgba8>& layers) {
    Layers<glm::vec4> wide(layers.size());
    for (std::size_t layer = 0; layer < layers.size(); ++layer) {
        for (const Pixels<Rgba8>& level : layers[layer])
            wide[layer].push_back(each_texel(level, [](Rgba8 texel) { return glm::vec4(texel) / 255.0F; }));
    }
    return wide;
}

/// Plain texels, and how they are to be cooked. That may differ from what was asked, to suit what the file declares.
struct DecodedImage {
    AnyLayers layers;
    TextureOptions options;
    std::uint32_t cube = 0;
    std::string format_note{};
};

/// A `Texture` is a container's own data, which needs no encoding.
using SourceImage = std::variant<DecodedImage, Texture>;

template <class Texel>
DecodedImage single_surface(Pixels<Texel> pixels, const TextureOptions& options) {
    Layers<Texel> layers(1);
    layers[0].push_back(std::move(pixels));
    return {std::move(layers), options};
}

DecodedImage decode_container(const ContainerTexture& container, TextureOptions options) {
    const TextureRecord& shape = container.texture.shape;
    options.is_volume = shape.depth != 0;
    // Few devices have volumes of ASTC.
    if (options.is_volume && options.storage.mode == TextureMode::astc) options.storage.mode = TextureMode::rgba8;
    if (is_high_range(shape.format)) return {decode_layers(container, sample_floats), options, shape.cube};
    // Colour that the file declares as linear must not be sampled as sRGB afterwards.
    if (options.role == TextureRole::color && !is_srgb_format(shape.format)) {
        options.role = TextureRole::data;
        options.is_linear_color = true;
    }
    const auto decode = [](TextureRecord stored, const Surface& surface) {
        // Plain texels have their own Z, by which they are made unit length.
        if (texel_block(stored.format).size == sizeof(Rgba8) && stored.swizzle == Swizzle())
            stored.role = TextureRole::data;
        return sample_bytes(stored, surface);
    };
    return {decode_layers(container, decode), options, shape.cube};
}

/// Decodes a container only if its format or its texels have to change, or it lacks the levels for the size cap.
SourceImage keep_or_decode(ContainerTexture container, const Image& image, TextureOptions options) {
    TextureRecord& shape = container.texture.shape;
    shape.role = options.role;
    if (std::optional<Pixels<Rgba8>> heights = options.channels.empty() ? heights_in(container) : std::nullopt)
        return single_surface(*std::move(heights), options);
    if (container.is_transcoded || needs_conversion(shape.format, options)) return decode_container(container, options);

    if (container.is_upside_down) container.is_upside_down = !flip_losslessly(container.texture);
    const bool bleeds = options.bleeds() && !lacks_alpha(shape.format);
    const bool changes_texels = container.is_upside_down || container.is_mirrored || options.flips_green() || bleeds ||
                                !options.channels.empty();
    const bool lacks_levels = first_level_within(shape, options.max_size()) >= shape.level_count;
    if (!changes_texels && !lacks_levels) return std::move(container.texture);

    if (!can_decode(shape.format) && lacks_levels)
        fail(image.where,
             "image '{}' has no mip level within the size cap of {}, and kiln cannot decode {} to make one", image.name,
             options.max_size(), format_name(shape.format));
    if (!can_decode(shape.format))
        fail(image.where, "image '{}' is {}, which kiln cannot decode to change its texels; supply a PNG", image.name,
             format_name(shape.format));
    options.storage = storage_like(shape.format, options.storage);
    if (shape.format == VK_FORMAT_R16_UNORM) options.role = TextureRole::height;
    DecodedImage decoded = decode_container(container, options);
    decoded.format_note = "its texels had to change, so it was encoded again";
    return decoded;
}

DecodedImage read_lut(const Image& image, const TextureOptions& asked) {
    const TextureOptions options{.storage = {.mode = TextureMode::rgba8, .max_levels = 1},
                                 .role = asked.role,
                                 .keeps_alpha = false,
                                 .is_volume = true};
    if (image.composition != Composition::file) fail(image.where, "the LUT '{}' must be one file", image.name);
    if (is_cube_file(image.where.file)) return {read_cube_file(image), options};
    const ImageContents contents = read_image(image, options.role);
    if (const auto* file = std::get_if<ContainerTexture>(&contents);
        file != nullptr && file->texture.shape.depth != 0 && can_decode(file->texture.shape.format))
        return decode_container(*file, options);
    return std::visit(
        [&](const auto& strip) {
            return DecodedImage{slices_of_strip(strip, image), options};
        },
        read_pixels(image, options.role));
}

SourceImage read_source(const Image& image, const TextureOptions& options) {
    if (options.role == TextureRole::lut) return read_lut(image, options);
    if (image.composition == Composition::cube) return DecodedImage{read_layers(image, options.role), options, 1};
    if (image.composition == Composition::array) return DecodedImage{read_layers(image, options.role), options};
    if (image.composition != Composition::file) return single_surface(compose(image), options);
    if (!image.bytes) return single_surface(placeholder(options.role), options);

    ImageContents contents = read_image(image, options.role);
    if (auto* bytes = std::get_if<Pixels<Rgba8>>(&contents)) return single_surface(std::move(*bytes), options);
    if (auto* floats = std::get_if<Pixels<glm::vec4>>(&contents)) return single_surface(std::move(*floats), options);
    return keep_or_decode(std::get<ContainerTexture>(std::move(contents)), image, options);
}

/// As floats from 0 to 1.
Layers<glm::vec4> as_heights(AnyLayers layers, const Image& image) {
    if (const auto* bytes = std::get_if<Layers<Rgba8>>(&layers)) return as_floats(*bytes);
    constexpr float overshoot = 1.0F / 1024;
    for (const MipChain<glm::vec4>& levels : std::get<Layers<glm::vec4>>(layers)) {
        for (const glm::vec4& texel : levels[0].texels) {
            if (texel.r < -overshoot || texel.r > 1 + overshoot)
                fail(
                    image.where,
                    "image '{}' has a height of {}; scale it to lie from 0 to 1, or use the role 'data' to keep floats",
                    image.name, texel.r);
        }
    }
    return std::get<Layers<glm::vec4>>(std::move(layers));
}

template <class Texel>
void keep_levels(Layers<Texel>& layers, std::uint32_t first, std::uint32_t max_count) {
    std::erase_if(layers, [&](const MipChain<Texel>& levels) { return levels.size() <= first; });
    for (MipChain<Texel>& levels : layers) {
        levels.erase(levels.begin(), levels.begin() + first);
        levels.erase(levels.begin() + std::min(count_of(levels), max_count), levels.end());
    }
}

Texture keep_wanted_levels(Texture texture, const TextureOptions& options) {
    const std::uint32_t first = first_level_within(texture.shape, options.max_size());
    texture.data.erase(texture.data.begin(),
                       texture.data.begin() + static_cast<std::ptrdiff_t>(level_offset(texture.shape, first)));
    TextureRecord& shape = texture.shape;
    shape = from_level(shape, first);
    shape.dropped_levels = static_cast<std::uint16_t>(first);
    shape.level_count = std::min(shape.level_count, options.max_levels());
    texture.data.resize(level_offset(shape, shape.level_count));
    return texture;
}

template <class Texel>
Texture cook_layers(Layers<Texel> layers, const TextureOptions& options, const EncodingProgress& progress) {
    for (MipChain<Texel>& levels : layers) {
        for (Pixels<Texel>& level : levels) preprocess(level, options);
    }
    const TextureRecord given = shape_of(layers, options.is_volume);
    const std::uint32_t first = first_level_within(given, options.max_size());
    // A shader may choose among a file's own levels by their count, as it does for a prefiltered sky.
    const bool keeps_level_count = (given.level_count > 1 || options.is_volume) && first < given.level_count;
    if (!keeps_level_count && (first != 0 || options.max_levels() > 1)) complete_mips(layers, options);
    keep_levels(layers, first, options.max_levels());
    bool is_clamped = false;
    if constexpr (std::same_as<Texel, glm::vec4>) is_clamped = clamp_to_halves(layers);
    Texture texture = encode_texture(layers, options, progress);
    texture.is_clamped = is_clamped;
    texture.shape.dropped_levels = static_cast<std::uint16_t>(first);
    return texture;
}

}  // namespace

Texture cook_texture(const Image& image, TextureOptions options, const EncodingProgress& progress) {
    // The cap is that of the role which was asked for, whichever the image is cooked in.
    options.storage.max_sizes = size_caps_of(options.max_size());
    check_channels(image, options);
    SourceImage source = read_source(image, options);
    if (auto* kept = std::get_if<Texture>(&source)) return keep_wanted_levels(std::move(*kept), options);

    auto& decoded = std::get<DecodedImage>(source);
    // The edge of a cube's face meets another face.
    if (decoded.cube != 0) decoded.options.storage.wraps_mips = false;
    std::visit([&](auto& layers) { pick_channels(layers, options.channels); }, decoded.layers);
    if (options.role == TextureRole::height) decoded.layers = as_heights(std::move(decoded.layers), image);
    Texture texture = std::visit(
        [&](auto& layers) { return cook_layers(std::move(layers), decoded.options, progress); }, decoded.layers);
    texture.shape.role = options.role;
    texture.shape.cube = decoded.cube;
    texture.shape.array = image.composition == Composition::array ? 1 : 0;
    if (!decoded.format_note.empty()) texture.format_note = decoded.format_note;
    return texture;
}

}  // namespace kiln::cooker
