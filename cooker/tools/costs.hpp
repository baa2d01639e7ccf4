#pragma once

#include <set>

#include "runtime/pack/pack_data.hpp"

namespace kiln::cooker {

/// Adds those that are the asset's own. A model's textures are assets by themselves.
void add_blobs_of(const AssetRecord& asset, const PackData& pack, std::set<std::uint32_t>& blobs);

struct Costs {
    std::int64_t packed = 0;
    std::uint64_t device = 0;
};

/// A shared chunk is charged to its blobs by their decoded sizes.
Costs costs_of(const std::set<std::uint32_t>& blobs, const PackData& pack);

}  // namespace kiln::cooker
