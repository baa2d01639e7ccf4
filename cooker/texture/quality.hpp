// How close an encoded image stays to its source.
#pragma once

#include "cooker/texture/blocks/decode.hpp"

namespace kiln::cooker {

/// A sum of squared errors, on a scale where a channel runs from 0 to 255.
struct Distortion {
    double squares = 0;
    double samples = 0;

    /// In decibels. Infinite if nothing differs.
    [[nodiscard]] float psnr() const;

    Distortion& operator+=(const Distortion& more) { return *this = {squares + more.squares, samples + more.samples}; }
};

/// Over the first `channels` channels, after the swizzle.
Distortion measure_distortion(const Pixels<Rgba8>& source, const Surface& encoded, const Swizzle& swizzle,
                              int channels);

/// Over red, green and blue, each mapped by `x / (1 + |x|)`.
Distortion measure_distortion(const Pixels<glm::vec4>& source, const Surface& encoded);

}  // namespace kiln::cooker
