#pragma once

#include "cooker/pack/bundle.hpp"
#include "cooker/pack/store/spill_store.hpp"

namespace kiln::cooker {

/// Packs the groups that are small streams into shared chunks. None may be raw. No group may be added
/// afterwards.
void pack_small_groups(Bundle& bundle, Compression compression, SpillStore& spill_store);

}  // namespace kiln::cooker
