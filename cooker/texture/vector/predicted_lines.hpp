// Rate-distortion optimization for `blocks_rans`. That coder predicts each index from its neighbours and from the
// coarser level, and finds no matches. So bits are saved by a coarser step between a block's values, and by rounding an
// index towards its prediction.
#pragma once

#include "cooker/texture/vector/rdo.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

/// About what an index takes that misses its prediction by that many steps.
HWY_INLINE Floats miss_bits(Floats miss) {
    constexpr float sharpness = 6;
    constexpr float for_each_doubling = 0.8F;
    return rough_log2(squared(miss) * sharpness + 1.0F) * for_each_doubling;
}

/// Weighs lines for one block. The means of its quarters stand in for the coarser level.
template <std::size_t N>
class PredictedLines {
public:
    HWY_INLINE PredictedLines(const Texels<N>& texels, const Fit<N>& best, Floats lambda)
        : selector(texels, best, max_bits, lambda, true), texels_(texels) {
        consider(best.ends, best.steps);
    }

    /// Chooses the indices for these endpoints by their error and their bits together. Also tries one index for all.
    void consider(const Endpoints<N>& ends, Floats steps) {
        const ExactRamp ramp(steps);
        const Color<N> span = ends[1] - ends[0];
        const Color<N> to_steps = scaled(span, steps / max(dot(span, span), 1.0F));
        PerTexel places;
        std::array<Floats, 4> quarters = filled<4>(0.0F);
        for (std::size_t at = 0; at < block_texels; ++at) {
            places[at] = clamp(dot(texels_[at] - ends[0], to_steps), 0.0F, steps);
            quarters[quarter_of(at)] += places[at] * 0.25F;
        }

        Fit<N> fit{ends, {}, steps, 0.0F};
        Floats bits = rough_log2(dot(span, span) + 1.0F) + min_line_bits;
        for (std::size_t at = 0; at < block_texels; ++at) {
            const Floats predicted = predict(fit.indices, at, quarters[quarter_of(at)]);
            const Floats lower = round(clamp(places[at] - 0.5F, 0.0F, steps - 1.0F));
            const Color<N> offset = texels_[at] - ends[0];
            const std::array errors = {error_at(offset, span, ramp, lower), error_at(offset, span, ramp, lower + 1.0F)};
            const std::array costs = {miss_bits(lower - predicted), miss_bits(lower + 1.0F - predicted)};
            const Mask rises = errors[1] - errors[0] < selector.lambda * (costs[0] - costs[1]);
            fit.indices[at] = select(rises, lower + 1.0F, lower);
            fit.error += select(rises, errors[1], errors[0]);
            bits += select(rises, costs[1], costs[0]);
        }
        selector.consider(fit, bits);

        const Floats mean = (quarters[0] + quarters[1] + quarters[2] + quarters[3]) * 0.25F;
        selector.consider(measure_fit(texels_, ends, filled<block_texels>(round(mean)), ramp), flat_line_bits);
    }

    RdoSelector<N, ExactRamp> selector;

private:
    static constexpr float flat_line_bits = 8;
    static constexpr float min_line_bits = 12;
    static constexpr float max_bits = 100;

    static constexpr std::size_t quarter_of(std::size_t texel) { return texel / 8 * 2 + texel % 4 / 2; }

    HWY_INLINE static Floats predict(const PerTexel& indices, std::size_t at, Floats coarse) {
        constexpr float neighbour_share = 0.4F;
        const Floats left = at % 4 == 0 ? coarse : indices[at - 1];
        const Floats above = at < 4 ? coarse : indices[at - 4];
        return (left + above) * neighbour_share + coarse * (1 - 2 * neighbour_share);
    }

    const Texels<N>& texels_;
};

/// An `Encoder` of `encode_rows`, for a `Format` of `LineEncoder` that also has:
///   rans_rate_model
///   try_coarser(texels, principal, lines)   offers lines with longer steps
///   put_in_order(fit)                       makes a fit one that can be stored
template <std::size_t N, class Format>
class PredictedLineEncoder {
public:
    HWY_INLINE PredictedLineEncoder(const BlockRows<Rgba8>& rows, const Format& format)
        : rows_(rows), format_(format), found_(), kept_() {
        kept_.steps = 1.0F;
        kept_.error = huge;
    }

    void encode(const Texels<N>& texels) {
        const PrincipalAxis<N> principal = find_principal_axis(texels);
        const Fit<N> best = format_.best_fit(texels, principal);
        PredictedLines<N> lines(texels, best, lambda_for(rows_, Format::rans_rate_model, principal, best.error));
        format_.try_coarser(texels, principal, lines);
        Fit<N> repeated = measure_fit(texels, kept_.ends, kept_.indices, ExactRamp(kept_.steps));
        repeated.error += kept_.error;
        lines.selector.consider(repeated, repeat_bits);
        found_ = lines.selector.fit;
        Format::put_in_order(found_);
    }

    void keep(Mask is_repeat) {
        update(~is_repeat, kept_, found_);
        kept_.error = select(Format::is_line(kept_), 0.0F, huge);
    }

    void store(std::uint32_t column, std::uint32_t row) const { Format::write(kept_, rows_, column, row); }

private:
    const BlockRows<Rgba8>& rows_;
    const Format& format_;
    Fit<N> found_;
    Fit<N> kept_;  ///< Its error is zero, or huge where the next block cannot repeat it.
};

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
