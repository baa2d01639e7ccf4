#pragma once

#include <span>

#include "formats/blocks_rans/chunk.hpp"
#include "runtime/pack/codecs/byte_shuffle.hpp"

namespace kiln::blocks_rans {

/// `parent` has the decoded bytes of the chunk's parent, if any. False if the chunk is damaged, or contradicts the size
/// of either span.
bool decode(std::span<const std::byte> chunk, std::span<const std::byte> parent, std::span<std::byte> blocks,
            Workspace& workspace, Instructions instructions = Instructions::best);

}  // namespace kiln::blocks_rans
