// ASTC through libastcenc. Blocks do not depend on each other, so each thread encodes strips as images of their own.
#include "cooker/texture/blocks/astc.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/base/threads/per_thread.hpp"
#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/encode/constant_blocks.hpp"
#include "cooker/texture/encode/surface.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t rows_in_strip = 4;

/// Between the presets `fast` (10) and `medium` (60), which takes twice as long for another half of a decibel.
constexpr float effort = 25;

/// From a texel's channels to those that are stored.
Swizzle stored_channels(TextureRole role) {
    using enum ChannelSource;
    if (role == TextureRole::normal) return {r, r, r, g};
    if (role == TextureRole::mask) return {r, r, r, one};
    return {};
}

/// X is stored three times, and must count only as much as Y.
glm::vec4 stored_weights(TextureRole role) {
    return role == TextureRole::normal ? glm::vec4(1.0F / 6, 1.0F / 6, 1.0F / 6, 0.5F) : glm::vec4(1.0F / 3);
}

astcenc_context* context_for(const SurfaceEncoding& encoding) {
    struct Encoder {
        std::pair<std::uint32_t, bool> last_use;
        AstcContext context{nullptr, &astcenc_context_free};
    };
    auto& [last_use, context] = per_thread<Encoder>();
    const bool is_normal = encoding.role == TextureRole::normal;
    if (last_use == std::pair(encoding.format, is_normal)) return context.get();

    astcenc_config config = astc_config(encoding.format, effort, ASTCENC_FLG_SELF_DECOMPRESS_ONLY);
    if (is_normal) config.cw_r_weight = config.cw_g_weight = config.cw_b_weight = 1.0F / 3;
    context = make_astc_context(config);
    last_use = {encoding.format, is_normal};
    return context.get();
}

void compress(Pixels<Rgba8>& pixels, const SurfaceEncoding& encoding, std::span<std::byte> blocks) {
    void* texels = pixels.texels.data();
    astcenc_image image{pixels.width, pixels.height, 1, ASTCENC_TYPE_U8, &texels};
    astcenc_context* const context = context_for(encoding);
    check_astc(astcenc_compress_image(context, &image, &astc_as_is, reinterpret_cast<std::uint8_t*>(blocks.data()),
                                      blocks.size(), 0));
    check_astc(astcenc_compress_reset(context));
}

}  // namespace

void encode_astc(const Pixels<Rgba8>& pixels, const SurfaceEncoding& encoding, std::byte* out, const TexelsDone& done) {
    const TexelBlock block = texel_block(encoding.format);
    const std::size_t strip_height = rows_in_strip * block.height;
    const std::size_t strip_size = rows_in_strip * ((pixels.width + block.width - 1) / block.width) * block.size;
    const std::size_t size = level_size({.format = encoding.format, .width = pixels.width, .height = pixels.height}, 0);
    parallel_for((pixels.height + strip_height - 1) / strip_height, [&](std::size_t number) {
        const std::size_t top = number * strip_height;
        Pixels<Rgba8> strip(pixels.width, static_cast<std::uint32_t>(std::min(strip_height, pixels.height - top)));
        std::copy_n(&pixels.at(0, top), strip.texels.size(), strip.texels.begin());
        apply_swizzle(strip, stored_channels(encoding.role), 255);
        const std::span blocks(out + number * strip_size, std::min(strip_size, size - number * strip_size));
        compress_with_constant_blocks(strip, encoding.format, stored_weights(encoding.role), blocks,
                                      [&](Pixels<Rgba8>& texels) { compress(texels, encoding, blocks); });
        done(strip.texels.size());
    });
}

}  // namespace kiln::cooker
