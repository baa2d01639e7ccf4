#pragma once

#include <span>

#include "runtime/pack/codecs/byte_shuffle.hpp"

namespace kiln {

/// Decodes `meshlets_fifo`. False if the stream contradicts the size of `meshlets`. Corners and vertex numbers are not
/// checked.
bool decode_meshlets(std::span<const std::byte> stream, std::span<std::byte> meshlets,
                     Instructions instructions = Instructions::best);

}  // namespace kiln
