// Rounding an ideal line to endpoints that a block can store. The two ends are rounded together: where one must move
// down, the other can make up for it, which hits colours between those that either could store.
#pragma once

#include "cooker/texture/vector/line_fit.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

/// The values of one channel of one endpoint: codes of `bits` bits, which decode to eight by repeating their highest.
class Grid {
public:
    /// If `lowest_bit` is 0 or 1, only codes that end in it.
    HWY_INLINE explicit Grid(std::uint32_t bits, int lowest_bit = -1) {
        const float unit = static_cast<float>(256 >> bits);
        const float per_code = unit + (bits < 8 ? unit / static_cast<float>(1 << bits) : 0);
        const std::uint32_t free_bits = lowest_bit < 0 ? bits : bits - 1;
        spacing_ = lowest_bit < 0 ? per_code : 2 * per_code;
        per_value_ = 1 / spacing_;
        first_ = lowest_bit == 1 ? per_code : 0;
        last_place_ = static_cast<float>((1 << free_bits) - 1);
        // Eight bits lose nothing, but a whole value less half a spacing must still round to itself.
        loss_ = bits < 8 ? 0.4F : 0.01F;
    }

    /// The nearest value, were `shift` spacings added to `value`.
    [[nodiscard]] HWY_INLINE Floats nearest(Floats value, float shift = 0) const {
        const Floats place =
            round(clamp(value * per_value_ + ((loss_ - first_) * per_value_ + shift), 0.0F, last_place_));
        return round_down(place * spacing_ + first_);
    }

private:
    float spacing_;
    float per_value_;
    float first_;
    float last_place_;
    float loss_;  ///< What decoding rounds off, on average.
};

/// Tries `tries` values for the first end of one channel, each with its best second end. Returns the penalty.
template <std::size_t N, class AnyGrid>
HWY_INLINE Floats round_channel(const IdealLine<N>& line, std::size_t channel, const AnyGrid& first_grid,
                                const AnyGrid& second_grid, int tries, Endpoints<N>& ends) {
    const Floats first = line.ends[0][channel];
    const Floats second = line.ends[1][channel];
    const Floats response = line.coupling / line.stiffness[1];
    Floats least = huge;
    std::array<Floats, 2> best = filled<2>(0.0F);
    for (int attempt = 0; attempt < tries; ++attempt) {
        const Floats start = first_grid.nearest(first, static_cast<float>(2 * attempt + 1 - tries) / 2);
        const Floats end = second_grid.nearest(second - response * (start - first));
        const Floats penalty = line.penalty(start - first, end - second);
        update(penalty < least, best, {start, end});
        least = min(least, penalty);
    }
    ends[0][channel] = best[0];
    ends[1][channel] = best[1];
    return least;
}

/// The same for all channels.
template <std::size_t N, class AnyGrid>
HWY_INLINE Floats round_line(const IdealLine<N>& line, const AnyGrid& first_grid, const AnyGrid& second_grid, int tries,
                             Endpoints<N>& ends) {
    Floats penalty = 0.0F;
    for (std::size_t channel = 0; channel < N; ++channel)
        penalty += round_channel(line, channel, first_grid, second_grid, tries, ends);
    return penalty;
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
