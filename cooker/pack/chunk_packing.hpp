#pragma once

#include "cooker/pack/bundle.hpp"
#include "cooker/pack/store/spill_store.hpp"

namespace kiln::cooker {

/// Packs the small ones among finished groups into shared chunks, and encodes those. No group may be added
/// afterwards.
void pack_small_groups(Bundle& bundle, Compression compression, SpillStore& spill_store);

}  // namespace kiln::cooker
