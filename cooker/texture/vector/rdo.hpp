// Rate-distortion optimization: of a block's encodings, the one for which `error + lambda * bits` is least.
#pragma once

#include <bit>

#include "cooker/texture/vector/line_fit.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

/// About what a block takes that repeats the one before it.
inline constexpr float repeat_bits = 4;

/// About what zstd takes to repeat a part of the block that is `distance` blocks back.
HWY_INLINE float match_bits(std::size_t distance) {
    constexpr float for_the_lengths = 7;
    return for_the_lengths + static_cast<float>(std::bit_width(distance));
}

/// The error that a block gives up to save a bit, for each unit of `--rdo`. Detail hides error, so a block pays a share
/// of the error that it must have anyway, on top of a floor.
struct RateModel {
    float share;
    float floor;
};

/// With no `rdo`, bits settle only near ties. So they do in a block of one colour, where a change would show as a
/// patch.
template <std::size_t N>
HWY_INLINE Floats lambda_for(const BlockRows<Rgba8>& rows, RateModel rate_model, const PrincipalAxis<N>& principal,
                             Floats min_error) {
    constexpr float near_tie = 0.01F;
    return select(principal.is_flat, 0.0F, (min_error * rate_model.share + rate_model.floor) * rows.rdo) + near_tie;
}

/// The error that is left when each quarter of the block is averaged. Noise cancels out in this, but the steps and
/// shifts that show as bands in a gradient do not.
template <class AnyRamp, std::size_t N>
Floats blurred_error(const Texels<N>& texels, const Fit<N>& fit) {
    const AnyRamp ramp(fit.steps);
    const Color<N> span = fit.ends[1] - fit.ends[0];
    Floats error = 0.0F;
    for (const std::size_t corner : {0, 2, 8, 10}) {
        Color<N> sum = filled<N>(0.0F);
        for (const std::size_t at : {corner, corner + 1, corner + 4, corner + 5}) {
            const Floats index = fit.indices[at];
            sum += scaled(miss_at(texels[at] - fit.ends[0], span, ramp, index), select(index <= fit.steps, 1.0F, 0.0F));
        }
        error += dot(sum, sum) * 0.25F;
    }
    return error;
}

/// The cheapest encoding of a block so far. Blurred error beyond that of the most accurate one counts again.
template <std::size_t N, class AnyRamp>
class RdoSelector {
public:
    HWY_INLINE RdoSelector(const Texels<N>& texels, const Fit<N>& best, Floats best_bits, Floats bit_cost,
                           bool guards_gradients)
        : fit(best),
          bits(best_bits),
          lambda(bit_cost),
          texels_(texels),
          guards_gradients_(guards_gradients),
          min_blurred_error_(guards_gradients ? blurred_error<AnyRamp>(texels, best) : 0.0F) {}

    void consider(Fit<N> other, Floats other_bits) {
        const Floats allowance = fit.error + lambda * (bits - other_bits);
        if (!any(other.error < allowance)) return;
        if (guards_gradients_) other.error += max(blurred_error<AnyRamp>(texels_, other) - min_blurred_error_, 0.0F);
        update(other.error < allowance, bits, other_bits);
        update(other.error < allowance, fit, other);
    }

    Fit<N> fit;
    Floats bits;
    Floats lambda;

private:
    const Texels<N>& texels_;
    bool guards_gradients_;
    Floats min_blurred_error_;
};

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
