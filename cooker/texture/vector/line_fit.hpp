// Every BC format stores two endpoints and, for each texel, a step on the line between them. A good pair is found by
// turns: with the indices fixed, the best endpoints are a least-squares problem for each channel, and with the
// endpoints fixed, each texel takes its nearest step. Indices here count steps from the first endpoint, whatever the
// format's codes.
#pragma once

#include "cooker/texture/vector/principal_axis.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

/// How a decoder gets from an index to a value. BC6H and BC7 take weights in 64ths and round to nearest; the older
/// formats take exact weights and round down.
template <bool InSixtyFourths>
struct Ramp {
    HWY_INLINE explicit Ramp(Floats step_count) : steps(step_count), step(1.0F / step_count) {}

    [[nodiscard]] HWY_INLINE Floats weight(Floats index) const {
        return InSixtyFourths ? round(index * (step * 64.0F)) * (1.0F / 64) : index * step;
    }
    [[nodiscard]] HWY_INLINE static Floats offset(Floats span, Floats weight) {
        return InSixtyFourths ? round(span * weight + 1.0F / 128) : round_down(span * weight);
    }

    /// What rounding takes off a value on average, for each unit of `weight * (1 - weight)`.
    static constexpr float loss = InSixtyFourths ? 0 : 1.5F;

    Floats steps;
    Floats step;
};

using ExactRamp = Ramp<false>;
using BptcRamp = Ramp<true>;

template <std::size_t N>
using Endpoints = std::array<Color<N>, 2>;

template <std::size_t N>
struct Fit {
    Endpoints<N> ends;  ///< As they decode.
    PerTexel indices;
    Floats steps;
    Floats error;  ///< The sum of squares.
};

template <std::size_t N>
HWY_INLINE void update(Mask where, Fit<N>& target, const Fit<N>& fit) {
    if (!any(where)) return;
    update(where, target.ends, fit.ends);
    update(where, target.indices, fit.indices);
    update(where, target.steps, fit.steps);
    update(where, target.error, fit.error);
}

template <std::size_t N>
HWY_INLINE void keep_better(Fit<N>& best, const Fit<N>& other) {
    update(other.error < best.error, best, other);
}

/// Swaps the endpoints, which leaves the decoded texels as they are.
template <std::size_t N>
HWY_INLINE void swap_endpoints(Mask where, Fit<N>& fit) {
    update(where, fit.ends, Endpoints<N>{fit.ends[1], fit.ends[0]});
    for (Floats& index : fit.indices) update(where, index, fit.steps - index);
}

/// How far an index decodes from a texel. `offset` and `span` are the texel and the second endpoint, less the first.
template <std::size_t N, class AnyRamp>
HWY_INLINE Color<N> miss_at(const Color<N>& offset, const Color<N>& span, const AnyRamp& ramp, Floats index) {
    const Floats weight = ramp.weight(index);
    Color<N> miss;
    for (std::size_t channel = 0; channel < N; ++channel)
        miss[channel] = offset[channel] - ramp.offset(span[channel], weight);
    return miss;
}

template <std::size_t N, class AnyRamp>
HWY_INLINE Floats error_at(const Color<N>& offset, const Color<N>& span, const AnyRamp& ramp, Floats index) {
    const Color<N> miss = miss_at(offset, span, ramp, index);
    return dot(miss, miss);
}

/// `projected` takes the step that would be nearest if decoders did not round. `exact` tries the steps on both sides.
enum class Choice : std::uint8_t { projected, exact };

template <Choice How, std::size_t N, class AnyRamp, class Members = WholeBlock>
Fit<N> choose_indices(const Texels<N>& texels, const Endpoints<N>& ends, const AnyRamp& ramp,
                      const Members& members = {}) {
    const Color<N> span = ends[1] - ends[0];
    const Color<N> to_steps = scaled(span, ramp.steps / max(dot(span, span), 1.0F));
    Fit<N> fit;
    Floats sum = 0.0F;
    for (std::size_t at = 0; at < block_texels; ++at) {
        const Color<N> offset = texels[at] - ends[0];
        const Floats place = dot(offset, to_steps);
        Floats index = How == Choice::exact ? round(clamp(place - 0.5F, 0.0F, ramp.steps - 1.0F))
                                            : round(clamp(place, 0.0F, ramp.steps));
        Floats error = error_at(offset, span, ramp, index);
        if constexpr (How == Choice::exact) {
            const Floats next_error = error_at(offset, span, ramp, index + 1.0F);
            update(next_error < error, index, index + 1.0F);
            error = min(error, next_error);
        }
        fit.indices[at] = index;
        sum += if_member(members, at, error);
    }
    fit.ends = ends;
    fit.steps = ramp.steps;
    fit.error = sum;
    return fit;
}

/// The error of endpoints and indices that are both given.
template <std::size_t N, class AnyRamp>
Fit<N> measure_fit(const Texels<N>& texels, const Endpoints<N>& ends, const PerTexel& indices, const AnyRamp& ramp) {
    const Color<N> span = ends[1] - ends[0];
    Floats sum = 0.0F;
    for (std::size_t at = 0; at < block_texels; ++at) sum += error_at(texels[at] - ends[0], span, ramp, indices[at]);
    return {ends, indices, ramp.steps, sum};
}

/// Indices that put the lowest texel at step `first` and the highest at `last`, which may lie beyond the ends.
HWY_INLINE PerTexel spread_indices(const PerTexel& places, Floats first, Floats last, Floats steps) {
    PerTexel indices;
    for (std::size_t at = 0; at < block_texels; ++at)
        indices[at] = round(clamp(first + places[at] * (last - first), 0.0F, steps));
    return indices;
}

/// The best endpoints for some indices if any value could be stored, and what it costs to move away from them.
template <std::size_t N>
struct IdealLine {
    Endpoints<N> ends;
    std::array<Floats, 2> stiffness;  ///< Of each endpoint: the sum of its squared weights.
    Floats coupling;                  ///< The sum of the products of both weights.

    /// The error that is added by moving the two ends of one channel.
    [[nodiscard]] HWY_INLINE Floats penalty(Floats first, Floats second) const {
        return stiffness[0] * squared(first) + 2.0F * coupling * first * second + stiffness[1] * squared(second);
    }
};

template <std::size_t N, class AnyRamp, class Members = WholeBlock>
IdealLine<N> solve_line(const Texels<N>& texels, const PrincipalAxis<N>& principal, const PerTexel& indices,
                        const AnyRamp& ramp, const Members& members = {}) {
    Floats sum = 0.0F;
    Floats squares = 0.0F;
    Color<N> products = filled<N>(0.0F);
    for (std::size_t at = 0; at < block_texels; ++at) {
        const Floats weight = if_member(members, at, indices[at] * ramp.step);
        sum += weight;
        squares += squared(weight);
        for (std::size_t channel = 0; channel < N; ++channel) products[channel] += weight * texels[at][channel];
    }
    // A slight pull between the ends settles a line whose indices are all the same.
    constexpr float pull = 1.0F / 256;
    const Floats per_texel = 1.0F / principal.count;
    const Floats mean_weight = sum * per_texel;
    const Floats to_span = 1.0F / (squares - sum * mean_weight + pull);
    const Floats lift = (sum - squares) * per_texel * ramp.loss;

    IdealLine<N> line;
    for (std::size_t channel = 0; channel < N; ++channel) {
        const Floats span = (products[channel] - sum * principal.mean[channel]) * to_span;
        line.ends[0][channel] = principal.mean[channel] + lift - span * mean_weight;
        line.ends[1][channel] = line.ends[0][channel] + span;
    }
    line.stiffness = {principal.count - 2.0F * sum + squares + pull, squares + pull};
    line.coupling = sum - squares - pull;
    return line;
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
