// All that a block is predicted from.
#pragma once

#include "formats/blocks_rans/parent.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

/// What is kept of the block above each lane. A *miss* is how far a number was from its predicted mean.
struct Above {
    std::array<Color, 4> texels;  ///< Its last row.
    Color span;
    Lanes texel_miss;  ///< The mean, as a value.
    std::array<Lanes, 2> endpoint_misses;
    Lanes mode;
    Lanes is_flat;
    Lanes repeats;  ///< A bit for it, and one for the block above that.
};

struct Surroundings {
    const Window& window;
    Above& above;
    Lanes contrast;  ///< Of the window's first channel.

    /// From 0 to 3.
    [[nodiscard]] Lanes contrast_class() const { return 0 - (contrast > 16) - (contrast > 96) - (contrast > 320); }
};

inline Lanes contrast_of(const Window& window) {
    const auto& texels = window.texels;
    Lanes sum = 0;
    for (std::size_t at = 0; at < 2; ++at) {
        for (std::size_t step = at; step < at + 2; ++step) {
            sum = sum + (distance(texels[1 + at][step][0], texels[1 + at][step + 1][0]) >> 3) +
                  (distance(texels[step][2 - at][0], texels[step + 1][2 - at][0]) >> 3);
        }
    }
    return sum;
}

/// The term that gives each sum a constant.
inline constexpr int constant_term = 256;

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
