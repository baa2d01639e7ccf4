// The role and the options choose a format. Under `bc`, the result is measured, and an image that BC1 or BC3 leaves too
// poor is encoded again as BC7, or stored plainly.
#include "cooker/texture/encode/encode.hpp"

#include <vulkan/vulkan_core.h>

#include <atomic>
#include <unordered_set>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/texture/encode/surface.hpp"
#include "cooker/texture/format_names.hpp"
#include "cooker/texture/quality.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// Below this, BC1 and BC3 leave blotches that show in a game. Photographs lie between 33 and 45 dB.
constexpr float min_psnr = 31;

/// A model takes single texels of a palette as the colours of whole faces, so each must be right.
constexpr float min_palette_psnr = 36;
constexpr float good_palette_psnr = 45;
constexpr std::size_t max_palette_texels = std::size_t{256} * 256;
constexpr std::size_t max_palette_colors = 1024;

/// The long search of `bc7` finds many ways to write a block that are all but equally accurate, so size always has a
/// small say there.
constexpr float min_bc7_rdo = 0.12F;

bool has_alpha(const Layers<Rgba8>& layers) {
    std::uint32_t in_all = opaque_bits;
    for (const MipChain<Rgba8>& levels : layers) {
        for (const Rgba8 texel : levels[0].texels) in_all &= std::bit_cast<std::uint32_t>(texel);
    }
    return in_all != opaque_bits;
}

bool is_small_palette(const Layers<Rgba8>& layers) {
    const std::vector<Rgba8>& texels = layers[0][0].texels;
    if (layers.size() > 1 || texels.size() > max_palette_texels) return false;
    std::unordered_set<std::uint32_t> colors;
    for (const Rgba8 texel : texels) colors.insert(std::bit_cast<std::uint32_t>(texel));
    return colors.size() <= max_palette_colors;
}

template <class Texel>
Texture encode_levels(const Layers<Texel>& layers, bool is_volume, const SurfaceEncoding& encoding,
                      const EncodingProgress& progress) {
    Texture texture{shape_of(layers, is_volume)};
    TextureRecord& shape = texture.shape;
    shape.format = encoding.format;
    shape.role = encoding.role;
    texture.data.resize(level_offset(shape, shape.level_count));

    double total = 0;
    for (const MipChain<Texel>& levels : layers) {
        for (const Pixels<Texel>& level : levels) total += static_cast<double>(level.texels.size());
    }
    std::atomic<std::size_t> finished = 0;
    const TexelsDone done = [&](std::size_t texels) {
        if (progress) progress(static_cast<double>(finished += texels) / total);
    };
    parallel_for(shape.level_count * layers.size(), [&](std::size_t at) {
        const auto level = static_cast<std::uint32_t>(at / layers.size());
        const auto layer = static_cast<std::uint32_t>(at % layers.size());
        if (level < layers[layer].size())
            encode_surface(layers[layer][level], encoding, &texture.data[surface_offset(shape, level, layer)], done);
    });
    return texture;
}

/// Data of one or two channels needs the same formats as a mask or a normal map.
TextureRole role_to_encode(const TextureOptions& options) {
    if (options.role != TextureRole::data || options.is_linear_color) return options.role;
    if (options.channels.size() == 1) return TextureRole::mask;
    return options.channels.size() == 2 ? TextureRole::normal : TextureRole::data;
}

/// Encodes one image in whichever ways it takes to find a format that serves.
class Encoder {
public:
    Encoder(const Layers<Rgba8>& layers, const TextureOptions& options, const EncodingProgress& progress)
        : layers_(layers),
          role_(role_to_encode(options)),
          storage_(options.storage),
          rdo_target_(options.rdo_target),
          progress_(progress),
          has_alpha_(options.keeps_alpha && has_alpha(layers)),
          is_volume_(options.is_volume),
          picked_count_(options.channels.size()) {}

    [[nodiscard]] Texture run() const {
        Texture texture = encode(storage_);
        if (storage_.mode != TextureMode::bc || channels() < 3) return texture;
        return upgrade_if_poor(std::move(texture));
    }

private:
    [[nodiscard]] int channels() const {
        if (role_ == TextureRole::mask) return 1;
        if (role_ == TextureRole::normal) return 2;
        return has_alpha_ ? 4 : 3;
    }

    [[nodiscard]] std::uint32_t format_for(const TextureStorage& storage) const {
        const bool is_srgb = role_ == TextureRole::color;
        if (storage.mode == TextureMode::rgba8 && picked_count_ != 0 && channels() <= 2)
            return channels() == 1 ? VK_FORMAT_R8_UNORM : VK_FORMAT_R8G8_UNORM;
        if (storage.mode == TextureMode::rgba8) return is_srgb ? VK_FORMAT_R8G8B8A8_SRGB : VK_FORMAT_R8G8B8A8_UNORM;
        if (storage.mode == TextureMode::astc)
            return first_astc_format + 2 * static_cast<std::uint32_t>(storage.astc_block) + (is_srgb ? 1 : 0);
        if (channels() == 1) return VK_FORMAT_BC4_UNORM_BLOCK;
        if (channels() == 2) return VK_FORMAT_BC5_UNORM_BLOCK;
        if (storage.mode == TextureMode::bc7) return is_srgb ? VK_FORMAT_BC7_SRGB_BLOCK : VK_FORMAT_BC7_UNORM_BLOCK;
        if (has_alpha_) return is_srgb ? VK_FORMAT_BC3_SRGB_BLOCK : VK_FORMAT_BC3_UNORM_BLOCK;
        return is_srgb ? VK_FORMAT_BC1_RGB_SRGB_BLOCK : VK_FORMAT_BC1_RGB_UNORM_BLOCK;
    }

    [[nodiscard]] Texture encode(const TextureStorage& storage) const {
        const float rdo = storage.rdo + (storage.mode == TextureMode::bc7 ? min_bc7_rdo : 0);
        Texture texture = encode_levels(layers_, is_volume_,
                                        {format_for(storage), role_, rdo, &best_kernels(), rdo_target_}, progress_);
        TextureRecord& shape = texture.shape;
        if (is_astc_format(shape.format)) shape.swizzle = astc_swizzle(role_);
        texture.is_rdo_encoded = rdo > 0 && is_bc_format(shape.format);

        Distortion distortion;
        for (std::uint32_t layer = 0; storage.mode != TextureMode::rgba8 && layer < layers_.size(); ++layer)
            distortion += measure_distortion(layers_[layer][0], surface_of(shape, texture.data, 0, layer),
                                             shape.swizzle, channels());
        shape.psnr = distortion.psnr();
        return texture;
    }

    /// The format is not to blame for what `--rdo` gave up.
    [[nodiscard]] Texture upgrade_if_poor(Texture texture) const {
        if (texture.shape.psnr >= min_palette_psnr) return texture;
        const bool is_palette = is_small_palette(layers_);
        const float least = is_palette ? min_palette_psnr : min_psnr;
        if (texture.shape.psnr >= least) return texture;
        const float psnr = storage_.rdo > 0 ? encode({.mode = TextureMode::bc}).shape.psnr : texture.shape.psnr;
        if (psnr >= least) return texture;

        Texture better = encode({.mode = TextureMode::bc7, .rdo = is_palette ? 0 : storage_.rdo});
        if (is_palette && better.shape.psnr < good_palette_psnr) better = encode({.mode = TextureMode::rgba8});
        better.format_note = fmt::format("{} would reach only {:.1f} dB, so it is {}",
                                         format_name(texture.shape.format), psnr, format_name(better.shape.format));
        return better;
    }

    const Layers<Rgba8>& layers_;
    TextureRole role_;
    TextureStorage storage_;
    RdoTarget rdo_target_;
    const EncodingProgress& progress_;
    bool has_alpha_;
    bool is_volume_;
    std::size_t picked_count_;  ///< Zero unless the options name the channels.
};

/// BC6H has no alpha and, as kiln writes it, no sign. Negative light is an artefact, and may become zero.
std::string_view what_bc6h_loses(const Layers<glm::vec4>& layers, TextureRole role) {
    for (const MipChain<glm::vec4>& levels : layers) {
        for (const glm::vec4& texel : levels[0].texels) {
            if (texel.a != 1) return "alpha";
            if (role != TextureRole::color && std::min({texel.r, texel.g, texel.b}) < 0) return "negative values";
        }
    }
    return {};
}

Texture encode_floats(const Layers<glm::vec4>& layers, bool is_volume, const SurfaceEncoding& encoding,
                      const EncodingProgress& progress) {
    Texture texture = encode_levels(layers, is_volume, encoding, progress);
    Distortion distortion;
    for (std::uint32_t layer = 0; layer < layers.size(); ++layer)
        distortion += measure_distortion(layers[layer][0], surface_of(texture.shape, texture.data, 0, layer));
    texture.shape.psnr = distortion.psnr();
    return texture;
}

}  // namespace

Texture encode_texture(const Layers<Rgba8>& layers, const TextureOptions& options, const EncodingProgress& progress) {
    return Encoder(layers, options, progress).run();
}

Texture encode_texture(const Layers<glm::vec4>& layers, const TextureOptions& options,
                       const EncodingProgress& progress) {
    if (options.role == TextureRole::height) {
        Texture heights = encode_levels(layers, options.is_volume, {VK_FORMAT_R16_UNORM, options.role}, progress);
        heights.shape.psnr = Distortion().psnr();
        return heights;
    }
    const bool wants_bc6h = options.storage.mode == TextureMode::bc7;
    const std::string_view lost = wants_bc6h ? what_bc6h_loses(layers, options.role) : "";
    const VkFormat format = wants_bc6h && lost.empty() ? VK_FORMAT_BC6H_UFLOAT_BLOCK : VK_FORMAT_R16G16B16A16_SFLOAT;
    Texture texture =
        encode_floats(layers, options.is_volume, {static_cast<std::uint32_t>(format), options.role}, progress);
    if (!lost.empty())
        texture.format_note = fmt::format("BC6H would lose its {}, so it is {}", lost, format_name(format));
    return texture;
}

Texture encode_light(const Layers<glm::vec4>& layers, TextureMode mode) {
    const VkFormat format = mode == TextureMode::rgba8  ? VK_FORMAT_R16G16B16A16_SFLOAT
                            : mode == TextureMode::astc ? VK_FORMAT_E5B9G9R9_UFLOAT_PACK32
                                                        : VK_FORMAT_BC6H_UFLOAT_BLOCK;
    return encode_floats(layers, false, {static_cast<std::uint32_t>(format)}, {});
}

}  // namespace kiln::cooker
