// A `Bc7Block` in each lane.
#pragma once

#include "cooker/texture/vector/bc7_subset.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

struct Bc7Candidate {
    HWY_INLINE explicit Bc7Candidate(std::uint32_t number)
        : mode(static_cast<float>(number)),
          partition(0.0F),
          rotation(0.0F),
          swaps_indices(0.0F),
          ends(),
          color_indices(),
          alpha_indices(),
          error(0.0F),
          bits(0.0F) {}

    /// Puts a line into a subset, from `first_channel` on.
    template <std::size_t N>
    HWY_INLINE void add_line(const Fit<N>& fit, Floats line_bits, std::size_t subset = 0,
                             std::size_t first_channel = 0) {
        for (std::size_t end = 0; end < 2; ++end)
            std::copy_n(fit.ends[end].begin(), N, &ends[subset][end][first_channel]);
        error += fit.error;
        bits += line_bits;
    }

    /// The first `N` channels of the first subset, as a mode with this many steps would store them.
    template <std::size_t N>
    [[nodiscard]] Fit<N> first_line(float steps) const {
        Fit<N> fit{{}, color_indices, steps, 0.0F};
        for (std::size_t end = 0; end < 2; ++end) std::copy_n(ends[0][end].begin(), N, fit.ends[end].begin());
        swap_endpoints(fit.indices[0] * 2.0F > fit.steps, fit);
        return fit;
    }

    Floats mode;
    Floats partition;
    Floats rotation;
    Floats swaps_indices;
    std::array<Endpoints<4>, 3> ends;
    PerTexel color_indices;
    PerTexel alpha_indices;
    Floats error;
    Floats bits;  ///< About what it takes in a pack.
};

/// Of the block alone, without its error and bits.
inline void update(Mask where, Bc7Candidate& target, const Bc7Candidate& candidate) {
    if (!any(where)) return;
    update(where, target.mode, candidate.mode);
    update(where, target.partition, candidate.partition);
    update(where, target.rotation, candidate.rotation);
    update(where, target.swaps_indices, candidate.swaps_indices);
    update(where, target.ends, candidate.ends);
    update(where, target.color_indices, candidate.color_indices);
    update(where, target.alpha_indices, candidate.alpha_indices);
}

inline std::array<Bc7Block, lane_count> blocks_of(const Bc7Candidate& candidate) {
    std::array<Bc7Block, lane_count> blocks;
    scatter(candidate.mode, blocks, &Bc7Block::mode);
    scatter(candidate.partition, blocks, &Bc7Block::partition);
    scatter(candidate.rotation, blocks, &Bc7Block::rotation);
    scatter(candidate.swaps_indices, blocks, &Bc7Block::swaps_indices);
    scatter(candidate.color_indices, blocks, &Bc7Block::color_indices);
    scatter(candidate.alpha_indices, blocks, &Bc7Block::alpha_indices);
    for (std::size_t at = 0; at < 2 * candidate.ends.size(); ++at) {
        for (int channel = 0; channel < 4; ++channel) {
            const LaneNumbers values = to_numbers(candidate.ends[at / 2][at % 2][channel]);
            for (std::size_t lane = 0; lane < lane_count; ++lane)
                blocks[lane].endpoints[at / 2][at % 2][channel] = static_cast<std::uint8_t>(values[lane]);
        }
    }
    return blocks;
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
