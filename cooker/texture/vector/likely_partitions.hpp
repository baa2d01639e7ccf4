// Fitting all 64 partitions would be slow. But the error of a subset's best line is nearly the part of its scatter that
// lies off the principal axis, and scatters come from sums that are cheap to take over any subset.
#pragma once

#include <bit>

#include "cooker/texture/vector/principal_axis.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

/// Sums of each channel, and then of the products of each two.
template <std::size_t N>
using Moments = std::array<Floats, N + N*(N + 1) / 2>;

template <std::size_t N>
HWY_INLINE Moments<N> moments_of(const Color<N>& texel) {
    Moments<N> moments;
    std::size_t next = N;
    for (std::size_t row = 0; row < N; ++row) {
        moments[row] = texel[row];
        for (std::size_t column = 0; column <= row; ++column) moments[next++] = texel[row] * texel[column];
    }
    return moments;
}

/// The part of the scatter along a line that is left as error, if texels lie evenly between its steps.
constexpr float share_between_steps(float steps) {
    return 1 / ((steps + 1) * (steps + 1));
}

template <std::size_t N>
HWY_INLINE Floats estimate_error(const Covariance<N>& covariance, float along_share) {
    Floats total = 0.0F;
    for (std::size_t channel = 0; channel < N; ++channel) total += covariance[channel][channel];
    const Color<N> axis = rough_axis(covariance);
    const Floats along = dot(times(covariance, axis), axis) / (dot(axis, axis) + tiny);
    return total - along * (1 - along_share);
}

template <std::size_t N>
HWY_INLINE Covariance<N> covariance_of(const Moments<N>& moments, int count) {
    Covariance<N> covariance;
    std::size_t next = N;
    for (std::size_t row = 0; row < N; ++row) {
        const Floats mean = moments[row] * (1 / static_cast<float>(count));
        for (std::size_t column = 0; column <= row; ++column)
            covariance[row][column] = covariance[column][row] = moments[next++] - mean * moments[column];
    }
    return covariance;
}

/// The numbers of the choices that promise least error, best first.
template <std::size_t Count>
class Shortlist {
public:
    HWY_INLINE Shortlist() : numbers(filled<Count>(0.0F)), errors_(filled<Count>(huge)) {}

    HWY_INLINE void add(Floats number, Floats error) {
        for (std::size_t at = 0; at < Count; ++at) {
            const Mask is_better = error < errors_[at];
            const Floats displaced = select(is_better, numbers[at], number);
            const Floats displaced_error = max(error, errors_[at]);
            update(is_better, numbers[at], number);
            errors_[at] = min(error, errors_[at]);
            number = displaced;
            error = displaced_error;
        }
    }

    std::array<Floats, Count> numbers;

private:
    std::array<Floats, Count> errors_;
};

/// The texels of each subset, as bits.
template <std::uint32_t Subsets>
inline constexpr auto subset_masks = [] {
    std::array<std::array<std::uint16_t, Subsets>, partition_count> masks{};
    for (std::uint32_t number = 0; number < partition_count; ++number) {
        for (std::uint32_t at = 0; at < block_texels; ++at)
            masks[number][Partition{Subsets, number}.subset_of(at)] |= static_cast<std::uint16_t>(1U << at);
    }
    return masks;
}();

/// Looks at the first `count` partitions.
template <std::uint32_t Subsets, std::size_t Kept, std::size_t N>
std::array<Floats, Kept> likely_partitions(const Texels<N>& texels, std::uint32_t count, float along_share) {
    // Measured from one texel, so that the sums stay small and exact.
    std::array<Moments<N>, block_texels> each;
    Moments<N> whole = moments_of(filled<N>(0.0F));
    for (std::size_t at = 0; at < block_texels; ++at) {
        each[at] = moments_of(texels[at] - texels[0]);
        whole += each[at];
    }
    Shortlist<Kept> shortlist;
    for (std::uint32_t number = 0; number < count; ++number) {
        const auto& masks = subset_masks<Subsets>[number];
        Moments<N> rest = whole;
        Floats error = 0.0F;
        for (std::uint32_t subset = 1; subset < Subsets; ++subset) {
            Moments<N> sums = moments_of(filled<N>(0.0F));
            for (std::uint32_t left = masks[subset]; left != 0; left &= left - 1) sums += each[std::countr_zero(left)];
            error += estimate_error(covariance_of<N>(sums, std::popcount(masks[subset])), along_share);
            rest = rest - sums;
        }
        shortlist.add(static_cast<float>(number),
                      error + estimate_error(covariance_of<N>(rest, std::popcount(masks[0])), along_share));
    }
    return shortlist.numbers;
}

/// For each subset, 1 for its texels and 0 for the others.
template <std::uint32_t Subsets>
std::array<PerTexel, Subsets> members_of(Floats partition) {
    const LaneNumbers numbers = to_numbers(partition);
    std::array<PerTexel, Subsets> members;
    for (std::uint32_t subset = 0; subset < Subsets; ++subset) {
        LaneNumbers masks;
        for (std::size_t lane = 0; lane < lane_count; ++lane)
            masks[lane] = subset_masks<Subsets>[numbers[lane]][subset];
        const auto bits = hn::LoadU(IntTag(), masks.data());
        for (std::size_t at = 0; at < block_texels; ++at)
            members[subset][at] = bit_field(bits, static_cast<int>(at), 1);
    }
    return members;
}

HWY_INLINE void copy_members(const PerTexel& members, const PerTexel& from, PerTexel& to) {
    for (std::size_t at = 0; at < block_texels; ++at) update(members[at] > 0.0F, to[at], from[at]);
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
