#pragma once

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

/// No zlib stream grows by more than this.
inline constexpr std::uint64_t max_inflation = 1032;

/// Decodes a zlib stream. Returns the number of bytes, or zero unless it is whole, has the right checksum and fits.
std::size_t inflate(ByteSpan deflated, std::span<std::byte> out);

}  // namespace kiln::cooker
