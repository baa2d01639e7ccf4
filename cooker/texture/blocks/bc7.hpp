#pragma once

#include "cooker/texture/pixels.hpp"
#include "formats/bptc/bc7.hpp"

namespace kiln::cooker {

/// A block of the reserved mode is transparent black.
Tile<Rgba8> decode_bc7(const std::byte* bytes);

}  // namespace kiln::cooker
