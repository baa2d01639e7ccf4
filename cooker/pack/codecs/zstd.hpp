#pragma once

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

// Negative levels leave out entropy coding, which is most of zstd's time to decode.
inline constexpr int zstd_nearly_stored = -1000;
inline constexpr int zstd_matches_only = -1;
inline constexpr int zstd_fast = 1;
inline constexpr int zstd_default = 6;
inline constexpr int zstd_thorough = 14;
inline constexpr int zstd_smallest = 19;

struct ZstdSettings {
    int level;
    int min_match = 0;  ///< Zero: that of the level. Each match costs the decoder as much as a dozen literals.
};

/// One zstd frame. Each part starts a new zstd block, and so gets entropy tables of its own.
Bytes zstd_compress(std::span<const ByteSpan> parts, ZstdSettings settings);

/// Nothing for no bytes.
Bytes zstd_compress(ByteSpan bytes, ZstdSettings settings);

}  // namespace kiln::cooker
