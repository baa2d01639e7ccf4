#pragma once

#include <vector>

#include <kiln/pack.hpp>

namespace viewer {

/// One line of the panel's list.
struct AssetRow {
    kiln::AssetKind kind;
    std::string name;
    std::uint64_t packed_bytes = 0;  ///< Its share of the chunks that hold its data.
    std::string quality{};           ///< A texture's PSNR, or the largest error of a model's positions.
};

/// By kind and name.
std::vector<AssetRow> list_assets(const kiln::Pack& pack);

}  // namespace viewer
