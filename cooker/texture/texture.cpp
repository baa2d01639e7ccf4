// The stages that take an image from its file to a texture.
#include "cooker/texture/texture.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/compose.hpp"
#include "cooker/texture/encode/encode.hpp"
#include "cooker/texture/format_names.hpp"
#include "cooker/texture/mips.hpp"
#include "cooker/texture/orient.hpp"
#include "cooker/texture/preprocess.hpp"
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
        case TextureMode::rgba8: return texel_block(format).width > 1 || texel_block(format).size < sizeof(Rgba8);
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
    if (shape.role != TextureRole::normal || shape.layer_count != 1) return std::nullopt;
    if (!can_decode(shape.format) || is_high_range(shape.format)) return std::nullopt;
    Pixels<Rgba8> pixels = first_surface(container);
    const bool is_opaque = std::ranges::all_of(pixels.texels, [](Rgba8 texel) { return texel.a == 255; });
    return is_opaque && holds_heights(pixels) ? std::optional(std::move(pixels)) : std::nullopt;
}

template <class Decode>
auto decode_layers(const ContainerTexture& container, Decode decode) {
    const TextureRecord& shape = container.texture.shape;
    std::vector<std::vector<decltype(decode(shape, Surface()))>> layers(shape.layer_count);
    for (std::uint32_t layer = 0; layer < shape.layer_count; ++layer) {
        for (std::uint32_t level = 0; level < shape.level_count; ++level)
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

struct ImageCook {
    const Image& image;
    TextureOptions options;
    const EncodingProgress& progress;

    template <class Texel>
    Texture operator()(Pixels<Texel> pixels) const {
        Layers<Texel> layers(1);
        layers[0].push_back(std::move(pixels));
        return (*this)(std::move(layers));
    }

    template <class Texel>
    Texture operator()(Layers<Texel> layers) const {
        if (options.role == TextureRole::height) {
            if constexpr (std::is_same_v<Texel, Rgba8>)
                return (*this)(as_floats(layers));
            else
                check_heights(layers);
        }
        for (MipChain<Texel>& levels : layers) {
            for (Pixels<Texel>& level : levels) preprocess(level, options);
            complete_mips(levels, options);
            std::erase_if(levels, [&](const Pixels<Texel>& level) {
                return std::max(level.width, level.height) > options.storage.max_size;
            });
        }
        return encode_texture(layers, options, progress);
    }

    Texture operator()(ContainerTexture container) const {
        TextureRecord& shape = container.texture.shape;
        shape.role = options.role;
        if (std::optional<Pixels<Rgba8>> heights = heights_in(container)) return (*this)(*std::move(heights));
        if (needs_conversion(shape.format, options)) return convert(container, options.storage);
        if (container.is_upside_down && flip_losslessly(container.texture)) container.is_upside_down = false;
        const bool bleeds = options.bleeds() && !lacks_alpha(shape.format);
        if (!container.is_upside_down && !container.is_mirrored && !options.flips_green() && !bleeds)
            return drop_large_levels(std::move(container.texture));

        if (!can_decode(shape.format))
            fail(image.where, "image '{}' is {}, which kiln cannot decode to turn, flip or bleed it; supply a PNG",
                 image.name, format_name(shape.format));
        Texture texture = convert(container, storage_like(shape.format, options.storage));
        texture.format_note = "its texels had to change, so it was encoded again";
        return texture;
    }

private:
    void check_heights(const Layers<glm::vec4>& layers) const {
        constexpr float overshoot = 1.0F / 1024;
        for (const MipChain<glm::vec4>& levels : layers) {
            for (const glm::vec4& texel : levels[0].texels) {
                if (texel.r < -overshoot || texel.r > 1 + overshoot)
                    fail(image.where,
                         "image '{}' has a height of {}; scale it to lie from 0 to 1, or use the role 'data' to keep "
                         "floats",
                         image.name, texel.r);
            }
        }
    }

    [[nodiscard]] Texture convert(const ContainerTexture& container, const TextureStorage& storage) const {
        const TextureRecord& shape = container.texture.shape;
        const bool is_wide = is_high_range(shape.format);
        ImageCook as_declared = *this;
        as_declared.options.storage = storage;
        // Colour that the file declares as linear must not be sampled as sRGB afterwards.
        if (options.role == TextureRole::color && !is_wide && !is_srgb_format(shape.format)) {
            as_declared.options.role = TextureRole::data;
            as_declared.options.is_linear_color = true;
        }
        Texture texture = is_wide ? as_declared(decode_layers(container, sample_floats))
                                  : as_declared(decode_layers(container, sample_bytes));
        texture.shape.role = options.role;
        texture.shape.cube = shape.cube;
        return texture;
    }

    [[nodiscard]] Texture drop_large_levels(Texture texture) const {
        TextureRecord& shape = texture.shape;
        while (std::max(shape.width, shape.height) > options.storage.max_size) {
            if (shape.level_count == 1)
                fail(image.where, "image '{}' is in a GPU format and has no mip level within the size cap of {}",
                     image.name, options.storage.max_size);
            texture.data.erase(texture.data.begin(),
                               texture.data.begin() + static_cast<std::ptrdiff_t>(level_offset(shape, 1)));
            shape.width = mip_extent(shape.width, 1);
            shape.height = mip_extent(shape.height, 1);
            --shape.level_count;
        }
        return texture;
    }
};

}  // namespace

Texture cook_texture(const Image& image, const TextureOptions& options, const EncodingProgress& progress) {
    const ImageCook cook{image, options, progress};
    if (image.composition == Composition::cube) {
        Texture texture = std::visit(cook, read_faces(image, options.role));
        texture.shape.cube = 1;
        return texture;
    }
    if (image.composition != Composition::file) return cook(compose(image));
    return image.bytes ? std::visit(cook, read_image(image, options.role)) : cook(placeholder(options.role));
}

}  // namespace kiln::cooker
