// Fitting one line of a BC7 block: a subset, or the channels that share their indices.
#pragma once

#include "cooker/texture/blocks/bc7.hpp"
#include "cooker/texture/vector/rdo.hpp"
#include "cooker/texture/vector/rounding.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

inline constexpr std::size_t alpha = 3;

struct LinePrecision {
    std::uint32_t endpoint_bits;
    SharedBit shared_bit;
    std::uint32_t index_bits;

    [[nodiscard]] HWY_INLINE float steps() const { return static_cast<float>((1 << index_bits) - 1); }
};

HWY_INLINE LinePrecision precision_of(std::uint32_t mode) {
    return {bc7_modes[mode].color_bits, bc7_modes[mode].shared_bit, bc7_modes[mode].index_bits};
}

HWY_INLINE Floats min_alpha(const Endpoints<4>& ends) {
    return min(ends[0][alpha], ends[1][alpha]);
}

/// Tries each value of the shared bits. An opaque line keeps those that let its alpha be 255.
template <std::size_t N>
Endpoints<N> round_bc7_line(const IdealLine<N>& line, const LinePrecision& precision) {
    constexpr int tries = 2;
    const std::uint32_t bits = precision.endpoint_bits;
    Endpoints<N> best = line.ends;
    if (precision.shared_bit == SharedBit::none) {
        round_line(line, Grid(bits), Grid(bits), tries, best);
        return best;
    }
    Floats least = huge;
    for (const auto& [first, second] : {std::pair(1, 1), {0, 0}, {0, 1}, {1, 0}}) {
        if (first != second && precision.shared_bit == SharedBit::in_subset) continue;
        Endpoints<N> ends;
        Floats penalty = round_line(line, Grid(bits, first), Grid(bits, second), tries, ends);
        if constexpr (N == 4) update((min_alpha(line.ends) > 254.9F) & (min_alpha(ends) < 255.0F), penalty, huge);
        update(penalty < least, best, ends);
        least = min(least, penalty);
    }
    return best;
}

template <std::size_t N, class Members = WholeBlock>
Fit<N> fit_bc7_indices(const Texels<N>& texels, const PrincipalAxis<N>& principal, const PerTexel& indices,
                       const LinePrecision& precision, const Members& members = {}) {
    const BptcRamp ramp(precision.steps());
    const Endpoints<N> ends = round_bc7_line(solve_line(texels, principal, indices, ramp, members), precision);
    return choose_indices<Choice::exact>(texels, ends, ramp, members);
}

/// Starts with the texels spread over the whole line, and takes a second turn.
template <std::size_t N, class Members = WholeBlock>
Fit<N> fit_bc7_line(const Texels<N>& texels, const PrincipalAxis<N>& principal, const LinePrecision& precision,
                    const Members& members = {}) {
    const float steps = precision.steps();
    Fit<N> fit =
        fit_bc7_indices(texels, principal, spread_indices(principal.places, 0.0F, steps, steps), precision, members);
    if (any(fit.error > 0.0F)) keep_better(fit, fit_bc7_indices(texels, principal, fit.indices, precision, members));
    return fit;
}

// About what a line takes in a pack. A short one has endpoints that resemble each other, and uses few of its steps.

template <std::size_t N>
Floats bc7_endpoint_bits(const Fit<N>& fit, std::uint32_t bits) {
    Floats sum = static_cast<float>(N * bits);
    for (const Floats& span : fit.ends[1] - fit.ends[0]) sum += rough_log2(abs(span) + 1.0F);
    return sum;
}

template <std::size_t N>
Floats bc7_index_bits(const Fit<N>& fit, Floats texel_count) {
    Floats longest = 0.0F;
    for (const Floats& span : fit.ends[1] - fit.ends[0]) longest = max(longest, abs(span));
    return texel_count * min(rough_log2(fit.steps + 1.0F), rough_log2(squared(longest + 1.0F)));
}

/// The `Format` of a `RowHistory`, for the one line of mode 6 or the colours of mode 5.
template <std::size_t N, std::uint32_t Mode>
struct Bc7Line {
    using Ramp = BptcRamp;

    HWY_INLINE static Floats endpoint_bits(const Fit<N>& fit) {
        return bc7_endpoint_bits(fit, bc7_modes[Mode].color_bits);
    }
    HWY_INLINE static float reused_endpoint_bits(std::size_t distance) { return match_bits(distance); }
    HWY_INLINE static Floats index_bits(const Fit<N>& fit) { return bc7_index_bits(fit, float{block_texels}); }
    HWY_INLINE static Endpoints<N> round_ends(const IdealLine<N>& line) {
        return round_bc7_line(line, precision_of(Mode));
    }
    HWY_INLINE static Mask is_in_order(const Fit<N>& fit) { return fit.indices[0] * 2.0F < fit.steps; }
};

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
