#include "cooker/texture/blocks/astc.hpp"

#include <stdexcept>
#include <string>

#include "cooker/base/threads/per_thread.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// Since version 5.4 there is a last parameter, for a context to share tables with. The header states no version.
astcenc_error allocate_context(const auto* config, astcenc_context** context) {
    if constexpr (requires { astcenc_context_alloc(config, 1, context); }) {
        return astcenc_context_alloc(config, 1, context);
    } else {
        return astcenc_context_alloc(config, 1, context, nullptr);
    }
}

}  // namespace

void check_astc(astcenc_error status) {
    if (status == ASTCENC_ERR_OUT_OF_MEM) throw std::bad_alloc();
    if (status != ASTCENC_SUCCESS)
        throw std::runtime_error(std::string("libastcenc failed with ") + astcenc_get_error_string(status));
}

astcenc_config astc_config(std::uint32_t format, float effort, unsigned flags) {
    const TexelBlock block = texel_block(format);
    astcenc_config config{};
    check_astc(astcenc_config_init(is_srgb_format(format) ? ASTCENC_PRF_LDR_SRGB : ASTCENC_PRF_LDR, block.width,
                                   block.height, 1, effort, flags, &config));
    return config;
}

AstcContext make_astc_context(const astcenc_config& config) {
    astcenc_context* context = nullptr;
    check_astc(allocate_context(&config, &context));
    return {context, &astcenc_context_free};
}

void decode_astc(ByteSpan blocks, std::uint32_t format, Pixels<Rgba8>& pixels) {
    struct Decoder {
        std::uint32_t last_format = 0;
        AstcContext context{nullptr, &astcenc_context_free};
    };
    auto& [last_format, context] = per_thread<Decoder>();
    if (format != last_format)
        context = make_astc_context(astc_config(format, ASTCENC_PRE_FASTEST, ASTCENC_FLG_DECOMPRESS_ONLY));
    last_format = format;

    void* texels = pixels.texels.data();
    astcenc_image image{pixels.width, pixels.height, 1, ASTCENC_TYPE_U8, &texels};
    check_astc(astcenc_decompress_reset(context.get()));
    check_astc(astcenc_decompress_image(context.get(), as_uchars(blocks), blocks.size(), &image, &astc_as_is, 0));
}

}  // namespace kiln::cooker
