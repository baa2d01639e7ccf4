// The share of an image's texels that pass an alpha test.
#pragma once

#include "cooker/texture/pixels.hpp"

namespace kiln::cooker {

/// A texel passes if its alpha is `cutoff` or more, which runs from 1 to 255.
double coverage_of(const Pixels<Rgba8>& pixels, int cutoff);

/// Changes alpha so that about the share `wanted` passes.
void match_coverage(Pixels<Rgba8>& pixels, int cutoff, double wanted);

}  // namespace kiln::cooker
