#pragma once

#include "cooker/pack/codecs/entropy_encoder.hpp"
#include "formats/traversal/frontier.hpp"

namespace kiln::cooker {

/// Adds a triangle to the frontier, and returns it as the reader will, which may be from another of its corners.
Corners write_triangle(EntropyEncoder& out, Frontier& frontier, Corners corners);

}  // namespace kiln::cooker
