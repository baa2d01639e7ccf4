// One channel of BC3, BC4 or BC5: a line of eight values, or one of six together with 0 and 255.
#include "cooker/texture/vector/kernels.hpp"
#include "cooker/texture/vector/predicted_lines.hpp"
#include "cooker/texture/vector/row_history.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {
namespace {

constexpr float eight_values = 7;  ///< In steps.
constexpr float six_values = 5;

/// Beside a line of six, these indices stand for 0 and 255.
constexpr float black_index = 6;
constexpr float white_index = 7;

/// Endpoints are stored as differences from the block before, so only that one's come cheap.
constexpr float new_endpoint_bits = 14;
constexpr float same_endpoint_bits = 3;

/// How many longer lines RDO tries, and by how much each is longer than the last.
constexpr int stretch_attempts = 4;
constexpr float stretch_growth = 1.25F;

struct Bc4Format {
    using Ramp = ExactRamp;
    static constexpr RateModel rate_model{.share = 0.05F, .floor = 1.1F};
    static constexpr RateModel rans_rate_model{.share = 0.05F, .floor = 1.3F};

    HWY_INLINE static float endpoint_bits(const Fit<1>& /*fit*/) { return new_endpoint_bits; }
    HWY_INLINE static float reused_endpoint_bits(std::size_t distance) {
        return distance == 1 ? same_endpoint_bits : new_endpoint_bits;
    }

    /// The middle of the line is the commonest, and so the cheapest.
    HWY_INLINE static Floats index_bits(const Fit<1>& fit) {
        constexpr float in_the_middle = 32;
        constexpr float for_each_square = 0.3F;
        Floats squares = 0.0F;
        for (const Floats& index : fit.indices) squares += squared(index - eight_values / 2);
        return squares * for_each_square + in_the_middle;
    }

    HWY_INLINE static Endpoints<1> round_ends(const IdealLine<1>& line) {
        return {{{round(clamp(line.ends[0][0], 0.0F, 255.0F))}, {round(clamp(line.ends[1][0], 0.0F, 255.0F))}}};
    }

    /// Eight values need the larger endpoint first.
    HWY_INLINE static Floats direction(const Fit<1>& fit) {
        return select(equal(fit.steps, eight_values), -1.0F, 1.0F);
    }
    HWY_INLINE static Mask is_in_order(const Fit<1>& fit) {
        const Mask falls = fit.ends[0][0] > fit.ends[1][0];
        return (falls & equal(fit.steps, eight_values)) | (~falls & equal(fit.steps, six_values));
    }
    HWY_INLINE static Mask is_line(const Fit<1>& fit) { return equal(fit.steps, eight_values); }

    [[nodiscard]] Fit<1> best_fit(const Texels<1>& texels, const PrincipalAxis<1>& principal) const;
    static void try_cheaper(const Texels<1>& texels, const PrincipalAxis<1>& principal, RdoSelector<1, Ramp>& selector);
    static void try_coarser(const Texels<1>& texels, const PrincipalAxis<1>& principal, PredictedLines<1>& lines);
    HWY_INLINE static void put_in_order(Fit<1>& /*fit*/) {}
    static void write(const Fit<1>& fit, const BlockRows<Rgba8>& rows, std::uint32_t column, std::uint32_t row);

    bool is_thorough;
};

struct Extent {
    Floats low;
    Floats high;
};

Extent extent_of(const Texels<1>& texels) {
    Extent extent{255.0F, 0.0F};
    for (const auto& [value] : texels) extent = {min(extent.low, value), max(extent.high, value)};
    return extent;
}

/// Eight values from `low` up, moved to lie within 0 to 255. With a span of 7 they are consecutive.
template <Choice How = Choice::projected>
HWY_INLINE Fit<1> fit_span(const Texels<1>& texels, Floats low, Floats span) {
    const Floats whole_span = round(clamp(span, eight_values, 255.0F));
    const Floats start = round(clamp(low, 0.0F, 255.0F - whole_span));
    return choose_indices<How>(texels, {{{start + whole_span}, {start}}}, ExactRamp(eight_values));
}

/// A line that is at least as long as the block needs, with the block's mean as near to its middle as can be.
Fit<1> fit_stretched(const Texels<1>& texels, const PrincipalAxis<1>& principal, Extent extent, Floats span) {
    const Floats centered = principal.mean[0] - span * 0.5F;
    return fit_span(texels, clamp(centered, extent.high - span, extent.low), span);
}

/// Moves each end in and out by up to `reach` nudges.
template <Choice How>
Fit<1> fit_eight(const Texels<1>& texels, const PrincipalAxis<1>& principal, Extent extent, int reach) {
    const ExactRamp ramp(eight_values);
    const Floats span = extent.high - extent.low;
    const Floats nudge = max(span * 0.05F, 1.0F);
    Fit<1> best = fit_stretched(texels, principal, extent, max(span, eight_values));
    if (!any(best.error > 0.0F)) return best;
    for (int low = -reach; low <= reach; ++low) {
        for (int high = -reach; high <= reach; ++high) {
            keep_better(best, fit_span<How>(texels, extent.low + nudge * static_cast<float>(low),
                                            span - nudge * static_cast<float>(low + high)));
        }
    }
    const auto [high, low] = solve_line(texels, principal, best.indices, ramp).ends;
    keep_better(best, fit_span<How>(texels, low[0], round(high[0]) - round(low[0])));
    keep_better(best, choose_indices<Choice::exact>(texels, best.ends, ramp));
    return best;
}

/// For a block that reaches near 0 or 255, whose other texels can then have a shorter line.
Fit<1> fit_six(const Texels<1>& texels, Floats margin) {
    Extent inner{255.0F, 0.0F};
    for (const auto& [value] : texels) {
        const Mask is_inner = (value > margin) & (value < 255.0F - margin);
        inner = {min(inner.low, select(is_inner, value, 255.0F)), max(inner.high, select(is_inner, value, 0.0F))};
    }
    const ExactRamp ramp(six_values);
    const Floats span = max(inner.high - inner.low, 0.0F);
    Fit<1> fit = choose_indices<Choice::exact>(texels, {{{inner.low}, {inner.low + span}}}, ramp);
    fit.error = 0.0F;
    for (std::size_t at = 0; at < block_texels; ++at) {
        const Floats value = texels[at][0];
        const Floats on_line = error_at<1>({value - inner.low}, {span}, ramp, fit.indices[at]);
        const Floats at_extreme = squared(min(value, 255.0F - value));
        update(at_extreme < on_line, fit.indices[at], select(value < 128.0F, black_index, white_index));
        fit.error += min(on_line, at_extreme);
    }
    return fit;
}

Fit<1> Bc4Format::best_fit(const Texels<1>& texels, const PrincipalAxis<1>& principal) const {
    const Extent extent = extent_of(texels);
    Fit<1> best = is_thorough ? fit_eight<Choice::exact>(texels, principal, extent, 3)
                              : fit_eight<Choice::projected>(texels, principal, extent, 1);
    const Floats margin = (extent.high - extent.low) * (1.0F / 16);
    const Mask reaches_extreme =
        (min(extent.low, 255.0F - extent.high) <= (is_thorough ? 255.0F : margin)) & (best.error > 0.0F);
    if (!any(reaches_extreme)) return best;
    const Fit<1> six = fit_six(texels, margin);
    update(reaches_extreme & (six.error < best.error), best, six);
    return best;
}

/// A longer line leaves its outer steps unused, which makes indices cheaper at the cost of coarser values.
void Bc4Format::try_cheaper(const Texels<1>& texels, const PrincipalAxis<1>& principal,
                            RdoSelector<1, Ramp>& selector) {
    const Extent extent = extent_of(texels);
    Floats span = max(extent.high - extent.low, eight_values);
    for (int attempt = 0; attempt < stretch_attempts; ++attempt) {
        const Fit<1> fit = fit_stretched(texels, principal, extent, round(span * (1.0F / eight_values)) * eight_values);
        selector.consider(fit, index_bits(fit) + endpoint_bits(fit));
        span = max(span * stretch_growth, span + eight_values);
    }
}

void Bc4Format::try_coarser(const Texels<1>& texels, const PrincipalAxis<1>& principal, PredictedLines<1>& lines) {
    const Extent extent = extent_of(texels);
    Floats step = max(round((extent.high - extent.low) * (1 / eight_values)), 1.0F);
    for (int attempt = 0; attempt < stretch_attempts; ++attempt) {
        lines.consider(fit_stretched(texels, principal, extent, step * eight_values).ends, eight_values);
        step = max(round(step * stretch_growth), step + 1.0F);
    }
}

void Bc4Format::write(const Fit<1>& fit, const BlockRows<Rgba8>& rows, std::uint32_t column, std::uint32_t row) {
    // The endpoints have the codes 0 and 1, and the steps between them count on from 2.
    PerTexel codes;
    for (std::size_t at = 0; at < block_texels; ++at) {
        const Floats index = fit.indices[at];
        codes[at] = select(index < fit.steps, index + min(index, 1.0F), select(equal(index, fit.steps), 1.0F, index));
    }
    const LaneNumbers ends = to_numbers(fit.ends[0][0] + fit.ends[1][0] * 256.0F);
    const LaneNumbers upper = pack_eight(codes, 0, 8);
    const LaneNumbers lower = pack_eight(codes, 8, 8);
    for (std::uint32_t lane = 0; lane < used_lanes(rows, row); ++lane)
        store(rows.block(column, row + lane),
              ends[lane] | std::int64_t{upper[lane]} << 16 | std::int64_t{lower[lane]} << 40);
}

}  // namespace

void encode_bc4(const BlockRows<Rgba8>& rows, int channel) {
    const Bc4Format format{rows.is_thorough()};
    if (rows.is_for_rans()) return encode_rows<PredictedLineEncoder<1, Bc4Format>, 1>(rows, channel, format);
    encode_rows<LineEncoder<1, Bc4Format>, 1>(rows, channel, format);
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
