// Chooses the codebook of a `lanes` column: the few sets of widths that hold its vertices' residuals in the fewest
// bytes.
#pragma once

#include <span>
#include <vector>

#include "formats/lane_codec.hpp"

namespace kiln::cooker {

/// A byte for each lane, from the lowest. None is 15, or more than 16.
using Widths = std::uint64_t;

struct WidthCodebook {
    std::vector<CodebookEntry> entries;
    std::vector<std::uint8_t> choices;  ///< For each of the patterns, the entry that holds it.
};

WidthCodebook choose_codebook(std::span<const Widths> widths_by_vertex);

}  // namespace kiln::cooker
