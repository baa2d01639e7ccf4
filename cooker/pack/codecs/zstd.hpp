#pragma once

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

struct ZstdSettings {
    int level;          ///< zstd's. Negative ones leave out entropy coding, which is most of its time to decode.
    int min_match = 0;  ///< Zero: that of the level. Each match costs the decoder as much as a dozen literals.
};

/// One zstd frame. Each part starts a new zstd block, and so gets entropy tables of its own.
Bytes zstd_compress(std::span<const ByteSpan> parts, ZstdSettings settings);

/// Nothing for no bytes.
Bytes zstd_compress(ByteSpan bytes, ZstdSettings settings);

}  // namespace kiln::cooker
