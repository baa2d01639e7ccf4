#pragma once

#include "formats/traversal/frontier.hpp"
#include "runtime/pack/codecs/entropy_decoder.hpp"

namespace kiln {

/// Adds the next triangle to the frontier, and returns it. A damaged stream gives any corners.
/// GCC would return the corners by way of two stores and one wider load, which stalls.
void read_triangle(EntropyDecoder& in, Frontier& frontier, Corners& corners);

}  // namespace kiln
