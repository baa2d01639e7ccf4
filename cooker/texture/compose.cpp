#include "cooker/texture/compose.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/model/specular.hpp"
#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/format_names.hpp"
#include "cooker/texture/orient.hpp"
#include "cooker/texture/srgb.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

bool has_one_channel(std::uint32_t format) {
    return format == VK_FORMAT_R8_UNORM || format == VK_FORMAT_R16_UNORM || format == VK_FORMAT_BC4_UNORM_BLOCK;
}

/// One channel counts as grey, and no Z is derived for normals.
TextureRecord as_picture(TextureRecord shape) {
    shape.role = TextureRole::data;
    if (has_one_channel(shape.format) && shape.swizzle == Swizzle())
        shape.swizzle = {ChannelSource::r, ChannelSource::r, ChannelSource::r};
    return shape;
}

Pixels<Rgba8> read_bytes(const Image& image, TextureRole role) {
    AnyPixels pixels = read_pixels(image, role);
    if (auto* const bytes = std::get_if<Pixels<Rgba8>>(&pixels)) return std::move(*bytes);
    return as_bytes(std::get<Pixels<glm::vec4>>(pixels), role == TextureRole::color);
}

/// Bilinear, and repeating at the edges as most textures do.
Pixels<Rgba8> enlarged(Pixels<Rgba8> pixels, glm::uvec2 size) {
    const glm::uvec2 old(pixels.width, pixels.height);
    if (old == size) return pixels;
    Pixels<Rgba8> larger(size.x, size.y);
    parallel_for(size.y, [&](std::size_t y) {
        for (std::size_t x = 0; x < size.x; ++x) {
            const glm::dvec2 place =
                (glm::dvec2(x, y) + 0.5) * glm::dvec2(old) / glm::dvec2(size) - 0.5 + glm::dvec2(old);
            const glm::uvec2 first = glm::uvec2(place) % old;
            const glm::uvec2 second = (first + 1U) % old;
            const glm::vec2 share = glm::fract(place);
            const auto along = [&](std::size_t row) {
                return glm::mix(glm::vec4(pixels.at(first.x, row)), glm::vec4(pixels.at(second.x, row)), share.x);
            };
            larger.at(x, y) = glm::mix(along(first.y), along(second.y), share.y) + 0.5F;
        }
    });
    return larger;
}

/// Leaves the part's one value in red.
void pick_values(Pixels<Rgba8>& pixels, const ImagePart& part) {
    SourceChannel pick = part.pick;
    if (pick == SourceChannel::alpha_or_grey)
        pick = std::ranges::any_of(pixels.texels, [](Rgba8 texel) { return texel.a != 255; }) ? SourceChannel::alpha
                                                                                              : SourceChannel::grey;
    const auto has_only_red = [](Rgba8 texel) { return texel.g == 0 && texel.b == 0; };
    if (pick == SourceChannel::grey && std::ranges::all_of(pixels.texels, has_only_red)) pick = SourceChannel::red;
    const bool is_inverted =
        part.is_inverted && (part.pick != SourceChannel::alpha_or_grey || pick != SourceChannel::alpha);
    for (Rgba8& texel : pixels.texels) {
        // The weights of Rec. 709, in 256ths.
        const int value = pick == SourceChannel::grey ? (54 * texel.r + 183 * texel.g + 19 * texel.b + 128) / 256
                                                      : texel[static_cast<int>(pick)];
        const auto scaled = static_cast<int>(static_cast<float>(value) * part.strength + 0.5F);
        texel.r = static_cast<std::uint8_t>(is_inverted ? 255 - scaled : scaled);
    }
}

Rgba8 from_specular(Rgba8 diffuse, Rgba8 specular, const Image& image) {
    const SrgbTables& srgb = SrgbTables::get();
    const auto linear = [&](Rgba8 texel) {
        return glm::vec4(srgb.to_linear(texel.r), srgb.to_linear(texel.g), srgb.to_linear(texel.b), texel.a / 255.0);
    };
    const auto [color, metallic, roughness] = to_metallic_roughness(image.factors, linear(diffuse), linear(specular));
    if (image.composition == Composition::specular_to_metallic) return to_rgba8({1, roughness, metallic, 1});
    return {srgb.to_code(color.r), srgb.to_code(color.g), srgb.to_code(color.b), diffuse.a};
}

Rgba8 join(Rgba8 first, Rgba8 second, const Image& image) {
    if (image.composition == Composition::color_with_alpha) return {first.r, first.g, first.b, second.r};
    if (image.composition == Composition::metallic_roughness) return {255, second.r, first.r, 255};
    return from_specular(first, second, image);
}

template <class Texel>
Layers<Texel> as_layers(std::vector<AnyPixels> parts, const Image& whole) {
    const bool is_cube = whole.composition == Composition::cube;
    const std::string_view part_word = is_cube ? "face" : "layer";
    const std::string owner = fmt::format("{} '{}'", is_cube ? "cube" : "array", whole.name);
    const std::string& first = whole.parts[0].image.name;
    Layers<Texel> layers(parts.size());
    for (std::size_t at = 0; at < parts.size(); ++at) {
        const Image& image = whole.parts[at].image;
        auto* const part = std::get_if<Pixels<Texel>>(&parts[at]);
        if (part == nullptr)
            fail(image.where, "of the {}s '{}' and '{}' of {}, only one is high-range", part_word, first, image.name,
                 owner);
        if (is_cube && part->width != part->height)
            fail(image.where, "face '{}' of {} is {} by {}; a face must be square", image.name, owner, part->width,
                 part->height);
        layers[at].push_back(std::move(*part));
        const Pixels<Texel>& own = layers[at][0];
        const Pixels<Texel>& usual = layers[0][0];
        if (own.width != usual.width || own.height != usual.height)
            fail(image.where, "the {}s of {} differ in size: '{}' is {} by {}, but '{}' is {} by {}", part_word, owner,
                 image.name, own.width, own.height, first, usual.width, usual.height);
    }
    return layers;
}

}  // namespace

Pixels<Rgba8> placeholder(TextureRole role) {
    Pixels<Rgba8> pixels(8, 8, role == TextureRole::normal ? Rgba8(128, 128, 255, 255) : Rgba8(255));
    for (std::size_t at = 0; role == TextureRole::color && at < pixels.texels.size(); ++at) {
        pixels.texels[at] = (at / 4 + at / 32) % 2 == 0 ? Rgba8(255, 0, 255, 255) : Rgba8(64, 64, 64, 255);
    }
    return pixels;
}

Pixels<Rgba8> first_surface(const ContainerTexture& container) {
    const TextureRecord shape = as_picture(container.texture.shape);
    return upright(sample_bytes(shape, surface_of(shape, container.texture.data)), container);
}

AnyPixels read_pixels(const Image& image, TextureRole role, bool is_layer) {
    if (image.composition != Composition::file) return compose(image);
    if (!image.bytes) return placeholder(role);
    ImageContents contents = read_image(image, role);
    if (auto* const bytes = std::get_if<Pixels<Rgba8>>(&contents)) return std::move(*bytes);
    if (auto* const floats = std::get_if<Pixels<glm::vec4>>(&contents)) return std::move(*floats);

    const ContainerTexture& container = std::get<ContainerTexture>(contents);
    const TextureRecord shape = as_picture(container.texture.shape);
    if (is_layer && surface_count(shape, 0) != 1)
        fail(image.where, "image '{}' has layers, faces or depth of its own, so it cannot be one layer", image.name);
    if (!can_decode(shape.format))
        fail(image.where, "image '{}' is {}, which kiln cannot decode to join it with others; supply a PNG", image.name,
             format_name(shape.format));
    if (!is_high_range(shape.format)) return first_surface(container);
    return upright(sample_floats(shape, surface_of(shape, container.texture.data)), container);
}

Pixels<Rgba8> compose(const Image& image) {
    std::vector<Pixels<Rgba8>> parts(2, {1, 1, Rgba8(255)});
    parallel_for(parts.size(), [&](std::size_t at) {
        const ImagePart& part = image.parts[at];
        const bool is_value = image.composition == Composition::metallic_roughness ||
                              (image.composition == Composition::color_with_alpha && at == 1);
        // Only a missing colour is worth showing.
        const bool is_missing = part.image.composition == Composition::file && !part.image.bytes;
        if (is_missing && (is_value || at == 1 || part.image.name.empty())) return;
        parts[at] = read_bytes(part.image, is_value ? TextureRole::data : TextureRole::color);
        if (is_value) pick_values(parts[at], part);
    });
    const glm::uvec2 size(std::max(parts[0].width, parts[1].width), std::max(parts[0].height, parts[1].height));
    Pixels<Rgba8> first = enlarged(std::move(parts[0]), size);
    const Pixels<Rgba8> second = enlarged(std::move(parts[1]), size);
    parallel_for(size.y, [&](std::size_t y) {
        for (std::size_t x = 0; x < size.x; ++x) first.at(x, y) = join(first.at(x, y), second.at(x, y), image);
    });
    return first;
}

AnyLayers read_layers(const Image& whole, TextureRole role) {
    std::vector<AnyPixels> parts(whole.parts.size(), Pixels<Rgba8>(0, 0));
    parallel_for(parts.size(), [&](std::size_t at) {
        parts[at] = read_pixels(whole.parts[at].image, role, whole.composition == Composition::array);
        // Heights of 8 and of 16 bits may be mixed.
        if (const auto* bytes = std::get_if<Pixels<Rgba8>>(&parts[at]); bytes != nullptr && role == TextureRole::height)
            parts[at] = each_texel(*bytes, [](Rgba8 texel) { return glm::vec4(texel) / 255.0F; });
    });
    if (parts[0].index() == 0) return as_layers<Rgba8>(std::move(parts), whole);
    return as_layers<glm::vec4>(std::move(parts), whole);
}

}  // namespace kiln::cooker
