#pragma once

#include <span>

#include "formats/block_codec.hpp"

namespace kiln {

/// Bytes before and after the streams that `join_blocks` may read, and ignores.
inline constexpr std::size_t block_stream_margin = 16;

/// Puts `size` bytes of texture blocks together from the runs and streams of the codec `blocks`. False if those do not
/// add up. `scratch` has room for as many bytes. `out` is only ever written, in order; if it is null, this only checks.
bool join_blocks(BlockChunkHeader header, std::span<const std::byte> streams, std::size_t size, std::byte* scratch,
                 std::byte* out);

}  // namespace kiln
