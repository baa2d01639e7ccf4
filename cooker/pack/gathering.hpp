#pragma once

#include "cooker/pack/bundle.hpp"
#include "cooker/pack/store/spool.hpp"

namespace kiln::cooker {

/// Gathers the small ones among finished blocks into shared chunks, and encodes those. No block may be added
/// afterwards.
void gather_small_blocks(Bundle& bundle, Compression compression, Spool& spool);

}  // namespace kiln::cooker
