// Chooses the book of a `lanes` column: the few sets of widths that hold its vertices' residuals in the fewest bytes.
#pragma once

#include <span>
#include <vector>

#include "formats/lane_codec.hpp"

namespace kiln::cooker {

/// A byte for each lane, from the lowest. None is 15, or more than 16.
using Widths = std::uint64_t;

struct WidthBook {
    std::vector<BookPage> pages;
    std::vector<std::uint8_t> choices;  ///< For each of the needs, the page that holds it.
};

WidthBook choose_book(std::span<const Widths> needs);

}  // namespace kiln::cooker
