#include "cooker/pack/codecs/zstd.hpp"

#include <zstd.h>

#include <stdexcept>
#include <string>

#include "cooker/base/threads/per_thread.hpp"

namespace kiln::cooker {

Bytes zstd_compress(std::span<const ByteSpan> parts, ZstdSettings settings) {
    struct Compressor {
        std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context{nullptr, &ZSTD_freeCCtx};
    };
    auto& [context] = per_thread<Compressor>();
    if (!context) context.reset(ZSTD_createCCtx());
    if (!context) throw std::bad_alloc();
    std::size_t size = 0;
    for (const ByteSpan part : parts) size += part.size();
    ZSTD_CCtx_reset(context.get(), ZSTD_reset_session_and_parameters);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, settings.level);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_minMatch, settings.min_match);
    ZSTD_CCtx_setPledgedSrcSize(context.get(), size);

    Bytes frame(ZSTD_compressBound(size) + parts.size() * 8);
    ZSTD_outBuffer out{frame.data(), frame.size(), 0};
    for (const ByteSpan& part : parts) {
        ZSTD_inBuffer in{part.data(), part.size(), 0};
        const std::size_t left =
            ZSTD_compressStream2(context.get(), &out, &in, &part == &parts.back() ? ZSTD_e_end : ZSTD_e_flush);
        if (left != 0) throw std::runtime_error(std::string("zstd failed: ") + ZSTD_getErrorName(left));
    }
    return to_bytes(std::span(frame).first(out.pos));
}

Bytes zstd_compress(ByteSpan bytes, ZstdSettings settings) {
    return bytes.empty() ? Bytes() : zstd_compress(std::span(&bytes, 1), settings);
}

}  // namespace kiln::cooker
