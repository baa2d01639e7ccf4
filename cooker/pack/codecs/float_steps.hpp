#pragma once

#include <span>

#include "formats/float_grid.hpp"

namespace kiln::cooker {

/// Turns the bits of floats into steps on the coarsest grid that gives them all back exactly. If no grid does, or one
/// would need more than `max_bits` for a magnitude, they stay as they are.
FloatGrid quantize_losslessly(std::span<std::uint32_t> floats, int max_bits = 30);

}  // namespace kiln::cooker
