// The colours of BC1 and BC3. Endpoints have only 5, 6 and 5 bits, so a smooth block is often served best by a line
// that is longer than its colours need, of which it uses one or two steps. Each way to lay the texels on the steps is a
// start.
#include "cooker/texture/vector/kernels.hpp"
#include "cooker/texture/vector/predicted_lines.hpp"
#include "cooker/texture/vector/rounding.hpp"
#include "cooker/texture/vector/row_history.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {
namespace {

constexpr float four_colors = 3;  ///< In steps.
constexpr float three_colors = 2;

/// The steps at which the lowest and the highest texel are put.
struct Start {
    float steps;
    float first;
    float last;
};

/// In order of how much each adds to those before it.
constexpr std::array<Start, 11> starts = {{{four_colors, 0, 3},
                                           {four_colors, 1, 1},
                                           {four_colors, 1, 2},
                                           {three_colors, 0, 2},
                                           {four_colors, -0.4F, 3.4F},
                                           {four_colors, 0, 2},
                                           {four_colors, 1, 3},
                                           {three_colors, 1, 1},
                                           {four_colors, 0, 1},
                                           {four_colors, 2, 3},
                                           {three_colors, 0, 1}}};
constexpr std::size_t quick_start_count = 4;

HWY_INLINE Floats code_of(const Color<3>& end) {
    return round_down(end[0] * (1.0F / 8)) * 2048.0F + round_down(end[1] * (1.0F / 4)) * 32.0F +
           round_down(end[2] * (1.0F / 8));
}

struct Bc1Format {
    using Ramp = ExactRamp;
    static constexpr RateModel rate_model{.share = 0.028F, .floor = 0.8F};
    static constexpr RateModel rans_rate_model{.share = 0.028F, .floor = 1.0F};

    HWY_INLINE static float endpoint_bits(const Fit<3>& /*fit*/) { return 22; }
    HWY_INLINE static float reused_endpoint_bits(std::size_t distance) { return match_bits(distance); }

    /// A row of indices is a byte, and one that changes less is commoner.
    HWY_INLINE static Floats index_bits(const Fit<3>& fit) {
        constexpr float with_no_change = 22;
        Floats changes = 0.0F;
        for (std::size_t at = 0; at < block_texels; ++at) {
            if (at % 4 != 0) changes += min(abs(fit.indices[at] - fit.indices[at - 1]), 1.0F);
        }
        return changes + with_no_change;
    }

    static Endpoints<3> round_ends(const IdealLine<3>& line) {
        constexpr int tries = 4;
        Endpoints<3> ends;
        round_channel(line, 0, Grid(5), Grid(5), tries, ends);
        round_channel(line, 1, Grid(6), Grid(6), tries, ends);
        round_channel(line, 2, Grid(5), Grid(5), tries, ends);
        return ends;
    }

    /// Four colours need the larger code first, and three the smaller. Equal endpoints decode alike in both.
    HWY_INLINE static Floats direction(const Fit<3>& fit) { return select(equal(fit.steps, four_colors), -1.0F, 1.0F); }
    HWY_INLINE static Mask is_in_order(const Fit<3>& fit) {
        const Floats rise = code_of(fit.ends[1]) - code_of(fit.ends[0]);
        return (rise * direction(fit) > 0.0F) | (equal(rise, 0.0F) & equal(dot(fit.indices, fit.indices), 0.0F));
    }
    HWY_INLINE static Mask is_line(const Fit<3>& /*fit*/) { return all_lanes(); }

    [[nodiscard]] Fit<3> best_fit(const Texels<3>& texels, const PrincipalAxis<3>& principal) const;
    void try_coarser(const Texels<3>& texels, const PrincipalAxis<3>& principal, PredictedLines<3>& lines) const;
    static void put_in_order(Fit<3>& fit);
    static void write(const Fit<3>& fit, const BlockRows<Rgba8>& rows, std::uint32_t column, std::uint32_t row);

    bool allows_three_colors;
    bool is_thorough;
};

Fit<3> fit_indices(const Texels<3>& texels, const PrincipalAxis<3>& principal, const PerTexel& indices, Floats steps) {
    const ExactRamp ramp(steps);
    return choose_indices<Choice::projected>(texels,
                                             Bc1Format::round_ends(solve_line(texels, principal, indices, ramp)), ramp);
}

Fit<3> Bc1Format::best_fit(const Texels<3>& texels, const PrincipalAxis<3>& principal) const {
    Fit<3> best{};
    best.error = huge;
    for (const auto [steps, first, last] : std::span(starts).first(is_thorough ? starts.size() : quick_start_count)) {
        if (steps == three_colors && !allows_three_colors) continue;
        keep_better(best, fit_indices(texels, principal, spread_indices(principal.places, first, last, steps), steps));
    }
    keep_better(best, fit_indices(texels, principal, best.indices, best.steps));
    if (is_thorough) best = choose_indices<Choice::exact>(texels, best.ends, ExactRamp(best.steps));
    put_in_order(best);
    return best;
}

void Bc1Format::try_coarser(const Texels<3>& texels, const PrincipalAxis<3>& principal,
                            PredictedLines<3>& lines) const {
    for (const auto [steps, first, last] : starts) {
        if (steps == three_colors && !allows_three_colors) continue;
        const PerTexel indices = spread_indices(principal.places, first, last, steps);
        lines.consider(round_ends(solve_line(texels, principal, indices, ExactRamp(steps))), steps);
    }
}

void Bc1Format::put_in_order(Fit<3>& fit) {
    swap_endpoints(~is_in_order(fit), fit);
    // Index 3 would be black with equal endpoints.
    update(equal(code_of(fit.ends[0]), code_of(fit.ends[1])), fit.indices, filled<block_texels>(0.0F));
}

void Bc1Format::write(const Fit<3>& fit, const BlockRows<Rgba8>& rows, std::uint32_t column, std::uint32_t row) {
    // The endpoints have the codes 0 and 1, and the steps between them count on from 2.
    PerTexel codes;
    for (std::size_t at = 0; at < block_texels; ++at) {
        const Floats index = fit.indices[at];
        codes[at] = select(equal(index, fit.steps), 1.0F, index + min(index, 1.0F));
    }
    const std::array words = {to_numbers(code_of(fit.ends[0])), to_numbers(code_of(fit.ends[1])),
                              pack_eight(codes, 0, 4), pack_eight(codes, 8, 4)};
    for (std::uint32_t lane = 0; lane < used_lanes(rows, row); ++lane) {
        std::byte* const block = rows.block(column, row + lane);
        for (std::size_t at = 0; at < words.size(); ++at)
            store(block + 2 * at, static_cast<std::uint16_t>(words[at][lane]));
    }
}

}  // namespace

void encode_bc1(const BlockRows<Rgba8>& rows, bool allows_three_colors) {
    const Bc1Format format{allows_three_colors, rows.is_thorough()};
    if (rows.is_for_rans()) return encode_rows<PredictedLineEncoder<3, Bc1Format>, 3>(rows, 0, format);
    encode_rows<LineEncoder<3, Bc1Format>, 3>(rows, 0, format);
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
