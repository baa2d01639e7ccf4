// The distribution of a number. Its symbols lie evenly along an axis, and share 2^16 - 1 slots by a formula, so that
// every lane can have a mean and a width of its own with no table. The two outer symbols take the tails.
#pragma once

#include "formats/blocks_rans/lanes.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

/// Slots are signed.
inline constexpr int first_slot = INT16_MIN;
inline constexpr int end_of_slots = INT16_MAX;

/// Symbol N, from 0 to `last`, lies at `origin + N * step`.
struct Axis {
    Lanes origin;
    Lanes step;
    Lanes last;

    [[nodiscard]] Lanes position_of(const Lanes& symbol) const { return origin + symbol * step; }
};

/// What a number is predicted from. Each term is multiplied by its weight, and loses 16 bits.
using MeanTerms = std::array<Lanes, mean_terms>;
using ReachTerms = std::array<Lanes, reach_terms>;

/// A model's weights, as the factors that `multiply_high` takes.
struct Factors {
    explicit Factors(const Model& model) {
        const auto widen = [](const auto& from, auto& to) {
            for (std::size_t which = 0; which < from.size(); ++which) {
                for (std::size_t term = 0; term < from[which].size(); ++term)
                    to[which][term] = static_cast<std::int16_t>(from[which][term] * 256);
            }
        };
        widen(model.means, means);
        widen(model.reaches, reaches);
    }

    template <std::size_t Count>
    using Row = std::array<std::int16_t, Count>;

    std::array<Row<mean_terms>, mean_count> means;
    std::array<Row<reach_terms>, reach_count> reaches;
};

/// The sums are then shifted left by these.
inline constexpr int mean_shift = 3;
inline constexpr int reach_shift = 5;

template <std::size_t Count>
KILN_LANES_INLINE Lanes weighted_sum(const std::array<Lanes, Count>& terms, const Factors::Row<Count>& weights) {
    Lanes sum = 0;
    KILN_LANES_UNROLL
    for (std::size_t at = 0; at < Count; ++at) sum = sum + multiply_high(terms[at], weights[at]);
    return sum;
}

/// The distributions of one kind of number, whose positions and means are within `MaxMean`. What lies beyond a distance
/// from the mean falls as the eighth power of what is left of the *reach*. On top of that, a symbol has its step
/// shifted right by `FloorShift` in slots, so that none is impossible.
template <int MaxMean, int FloorShift>
class Distribution {
public:
    static constexpr int floor_shift = FloorShift;

    KILN_LANES_INLINE Distribution(const ReachTerms& terms, const Factors::Row<reach_terms>& weights)
        : reach(clamp(weighted_sum(terms, weights), 1, INT16_MAX >> reach_shift) << reach_shift),
          slope_(quotient(1, peak, reach)) {}

    KILN_LANES_INLINE static Lanes mean_of(const MeanTerms& terms, const Factors::Row<mean_terms>& weights) {
        return clamp(weighted_sum(terms, weights), -(MaxMean >> mean_shift), MaxMean >> mean_shift) << mean_shift;
    }

    /// The slot at which the symbols start that lie more than `offset` above the mean.
    [[nodiscard]] KILN_LANES_INLINE Lanes slot_at(const Lanes& offset) const {
        return with_sign(half - eighth_power(peak - min(abs(offset), reach) * slope_), offset) + (offset >> FloorShift);
    }

    /// Where the slots of a symbol start, from 0 up to one past the last.
    [[nodiscard]] Lanes start_of(const Axis& axis, const Lanes& mean, const Lanes& symbol) const {
        const Lanes within = slot_at(axis.position_of(symbol) - (axis.step >> 1) - mean);
        return select(symbol > axis.last, end_of_slots, select(symbol > 0, within, first_slot));
    }

    Lanes reach;

private:
    static constexpr int half = end_of_slots - 1 - (2 * MaxMean >> FloorShift);

    /// The largest fraction of 2^16 whose eighth power is at most `half`.
    static constexpr int peak = [] {
        const auto squared = [](std::uint32_t value) { return value * value >> 16; };
        std::uint32_t value = UINT16_MAX;
        while (squared(squared(squared(value))) > half) --value;
        return static_cast<int>(value);
    }();

    KILN_LANES_INLINE static Lanes eighth_power(const Lanes& fraction) {
        const Lanes square = multiply_high_unsigned(fraction, fraction);
        const Lanes fourth = multiply_high_unsigned(square, square);
        return multiply_high_unsigned(fourth, fourth);
    }

    Lanes slope_;
};

using IndexDistribution = Distribution<2048, 4>;
using EndpointDistribution = Distribution<16383, 6>;

/// Where the slots of a flag's 1 start.
inline Lanes split_of(const ByteTable& chances, const Lanes& context) {
    return look_up(chances, context) << 8 ^ (first_slot | 0x80);
}

/// A number, and the mean that was predicted for it.
struct Coded {
    Lanes symbol;
    Lanes mean;
};

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
