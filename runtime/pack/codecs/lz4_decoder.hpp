#pragma once

#include <span>

namespace kiln {

/// Decodes LZ4 blocks, each of which follows its size in 32 bits, one after the other. Returns the part of `out` that
/// they fill, which is empty if they are damaged. They must leave `lz4_margin` bytes of it to spare.
std::span<const std::byte> decode_lz4_blocks(std::span<const std::byte> blocks, std::span<std::byte> out);

inline constexpr std::size_t lz4_margin = 32;

}  // namespace kiln
