#pragma once

#include <cstdint>

namespace kiln::cooker {

/// The coder that will compress the blocks: one that finds matches, or `blocks_rans`, which predicts each number.
enum class RdoTarget : std::uint8_t { zstd, rans };

}  // namespace kiln::cooker
