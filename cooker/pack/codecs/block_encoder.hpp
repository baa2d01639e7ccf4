#pragma once

#include "cooker/pack/blob_group.hpp"

namespace kiln::cooker {

/// Empty for a format that the codec `blocks` has no layout for.
std::optional<BlockLayout> block_layout_of(std::uint32_t vk_format);

/// A chunk in the codec `blocks`, or for `fast` in `blocks_lz4`. `texels` is a multiple of 16 bytes.
Bytes encode_blocks(ByteSpan texels, const TexelCoding& coding, Compression compression);

}  // namespace kiln::cooker
