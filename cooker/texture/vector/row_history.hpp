// A pack keeps endpoints and indices in separate streams, where zstd stores a repeat of either in fewer bits than a new
// one. So a block looks back along its row for a part that it can reuse.
#pragma once

#include <vector>

#include "cooker/texture/vector/rdo.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

/// A `Format` says how one kind of line is stored. Its figures in bits are averages, measured in packs.
///   Ramp
///   endpoint_bits(fit), reused_endpoint_bits(distance), index_bits(fit)
///   round_ends(line)   the endpoints to store
///   is_in_order(fit)   whether the fit can be stored as it is, without turning it around
///   direction(fit)     only if modes are told apart by the order of endpoints: 1 for rising, and -1 for falling
template <std::size_t N, class Format>
class RowHistory {
public:
    using Ramp = typename Format::Ramp;

    /// Unless it is thorough, it knows only the last block.
    HWY_INLINE explicit RowHistory(bool is_thorough) : is_thorough_(is_thorough) {}

    /// `is_usable` is false in lanes where the block was stored in some other way.
    void add(const Fit<N>& fit, Mask is_usable) {
        if (!is_thorough_) fits_.clear();
        fits_.emplace_back(fit).error = select(is_usable, 0.0F, huge);
        if (!is_thorough_) return;
        Floats mean = 0.0F;
        for (const Floats& index : fit.indices) mean += index * (1.0F / block_texels);
        patterns_.push_back(
            scaled(normalized(fit.indices - filled<block_texels>(mean)), select(is_usable, direction_of(fit), 0.0F)));
    }

    /// Weighs the most accurate fit against those that reuse parts of earlier blocks.
    [[nodiscard]] RdoSelector<N, Ramp> selector_for(const Texels<N>& texels, const PrincipalAxis<N>& principal,
                                                    const Fit<N>& best, Floats lambda) const {
        RdoSelector<N, Ramp> selector(texels, best, Format::endpoint_bits(best) + Format::index_bits(best), lambda,
                                      is_thorough_);
        if (fits_.empty()) return selector;
        try_whole_block(texels, fits_.back(), repeat_bits, selector);
        for (std::size_t distance = 1; distance <= std::min(fits_.size(), endpoint_window); ++distance)
            try_endpoints(texels, distance, selector);
        if (is_thorough_) try_indices(texels, principal, best, selector);
        return selector;
    }

private:
    /// How many blocks back each part is looked for.
    static constexpr std::size_t endpoint_window = 4;
    static constexpr std::size_t index_window = 256;

    static constexpr bool has_direction = requires(const Fit<N>& fit) { Format::direction(fit); };

    HWY_INLINE static Floats direction_of(const Fit<N>& fit) {
        if constexpr (has_direction) return Format::direction(fit);
        return 1.0F;
    }

    static void try_whole_block(const Texels<N>& texels, const Fit<N>& earlier, Floats bits,
                                RdoSelector<N, Ramp>& selector) {
        Fit<N> fit = measure_fit(texels, earlier.ends, earlier.indices, Ramp(earlier.steps));
        fit.error += earlier.error;
        selector.consider(fit, bits);
    }

    void try_endpoints(const Texels<N>& texels, std::size_t distance, RdoSelector<N, Ramp>& selector) const {
        const Fit<N>& earlier = fits_[fits_.size() - distance];
        Fit<N> fit = choose_indices<Choice::projected>(texels, earlier.ends, Ramp(earlier.steps));
        fit.error += select(Format::is_in_order(fit), earlier.error, huge);
        selector.consider(fit, Format::index_bits(fit) + Format::reused_endpoint_bits(distance));
    }

    struct Match {
        Floats column;
        Floats bits;
    };

    /// A line through a pattern explains as much of the values' variance as the square of their correlation.
    [[nodiscard]] Match find_pattern(const PerTexel& values, Floats lambda) const {
        Match best{0.0F, 0.0F};
        Floats most = -huge;
        for (std::size_t distance = 1; distance <= std::min(index_window, patterns_.size()); ++distance) {
            const std::size_t column = patterns_.size() - distance;
            const Floats correlation = dot(values, patterns_[column]);
            const Floats gain =
                squared(has_direction ? max(correlation, 0.0F) : correlation) - lambda * match_bits(distance);
            update(gain > most, best.column, static_cast<float>(column));
            update(gain > most, best.bits, match_bits(distance));
            most = max(most, gain);
        }
        return best;
    }

    /// Each lane's fit from a column of its own.
    [[nodiscard]] Fit<N> fit_in(Floats column) const {
        constexpr std::size_t count = sizeof(Fit<N>) / sizeof(Floats);
        const auto* const all = reinterpret_cast<const Floats*>(fits_.data());
        Fit<N> fit;
        for (std::size_t at = 0; at < count; ++at)
            reinterpret_cast<Floats*>(&fit)[at] = gather(all + at, column * float{count});
        return fit;
    }

    void try_indices(const Texels<N>& texels, const PrincipalAxis<N>& principal, const Fit<N>& best,
                     RdoSelector<N, Ramp>& selector) const {
        const Color<N> axis = scaled(normalized(best.ends[1] - best.ends[0]), direction_of(best));
        PerTexel values;
        for (std::size_t at = 0; at < block_texels; ++at) values[at] = dot(texels[at] - principal.mean, axis);
        const Match match = find_pattern(values, selector.lambda);
        const Fit<N> earlier = fit_in(match.column);
        try_whole_block(texels, earlier, match.bits + Format::reused_endpoint_bits(index_window), selector);

        const Ramp ramp(earlier.steps);
        const Endpoints<N> ends = Format::round_ends(solve_line(texels, principal, earlier.indices, ramp));
        Fit<N> fit = measure_fit(texels, ends, earlier.indices, ramp);
        fit.error += select(Format::is_in_order(fit), earlier.error, huge);
        selector.consider(fit, match.bits + Format::endpoint_bits(fit));
    }

    bool is_thorough_;
    std::vector<Fit<N>> fits_;        ///< Their errors are zero, or huge where they are not usable.
    std::vector<PerTexel> patterns_;  ///< Their indices, less the mean and of unit length.
};

/// The `Encoder` of `encode_rows` for a format whose blocks are one line. That `Format` also has:
///   rate_model
///   best_fit(texels, principal)                the least error, whatever it costs
///   try_cheaper(texels, principal, selector)   optional: encodings that need no earlier block
///   is_line(fit)                               whether other blocks may reuse its parts
///   write(fit, rows, column, row)
template <std::size_t N, class Format>
class LineEncoder {
public:
    HWY_INLINE LineEncoder(const BlockRows<Rgba8>& rows, const Format& format)
        : rows_(rows), format_(format), history_(rows.is_thorough()), found_(), kept_() {}

    void encode(const Texels<N>& texels) {
        const PrincipalAxis<N> principal = find_principal_axis(texels);
        const Fit<N> best = format_.best_fit(texels, principal);
        auto selector = history_.selector_for(texels, principal, best,
                                              lambda_for(rows_, Format::rate_model, principal, best.error));
        if constexpr (requires { &Format::try_cheaper; }) {
            if (rows_.is_thorough()) Format::try_cheaper(texels, principal, selector);
        }
        found_ = selector.fit;
    }

    void keep(Mask is_repeat) {
        update(~is_repeat, kept_, found_);
        history_.add(kept_, Format::is_line(kept_));
    }

    void store(std::uint32_t column, std::uint32_t row) const { Format::write(kept_, rows_, column, row); }

private:
    const BlockRows<Rgba8>& rows_;
    const Format& format_;
    RowHistory<N, Format> history_;
    Fit<N> found_;
    Fit<N> kept_;
};

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
