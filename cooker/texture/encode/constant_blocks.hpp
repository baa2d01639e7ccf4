// Over a plain area with a little noise, libastcenc spends 128 bits on each block for next to no gain, and no two
// blocks are alike. A block of one colour is about as close to the source there, and compresses to almost nothing.
#pragma once

#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// Encodes some texels as ASTC.
using AstcCompressor = std::function<void(Pixels<Rgba8>&)>;

/// Has `compress` fill `blocks`, and makes such blocks one colour. `weights` says how much each channel counts.
void compress_with_constant_blocks(const Pixels<Rgba8>& source, std::uint32_t format, glm::vec4 weights,
                                   std::span<std::byte> blocks, const AstcCompressor& compress);

}  // namespace kiln::cooker
