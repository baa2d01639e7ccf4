#pragma once

#include "formats/traversal/frontier.hpp"
#include "runtime/pack/codecs/entropy_decoder.hpp"

namespace kiln {

/// Adds the next triangle to the frontier, and returns it. A damaged stream gives any corners.
Corners read_triangle(EntropyDecoder& in, Frontier& frontier);

}  // namespace kiln
