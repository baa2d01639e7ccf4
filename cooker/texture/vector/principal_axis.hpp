// How texels spread around their mean, and the axis along which they spread most.
#pragma once

#include "cooker/texture/vector/texels.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

/// Keeps a divisor away from zero.
inline constexpr float tiny = 1e-10F;

/// Worse than any error or cost.
inline constexpr float huge = 1e30F;

/// In place of a `PerTexel` that is 1 for the members of a subset and 0 for the rest.
struct WholeBlock {};

// clang-format off
HWY_INLINE Floats if_member(WholeBlock, std::size_t, Floats value) { return value; }
HWY_INLINE Floats if_member(const PerTexel& members, std::size_t at, Floats value) { return members[at] * value; }
// clang-format on

template <std::size_t N>
HWY_INLINE Floats dot(const Color<N>& a, const Color<N>& b) {
    Floats sum = a[0] * b[0];
    for (std::size_t channel = 1; channel < N; ++channel) sum += a[channel] * b[channel];
    return sum;
}

template <std::size_t N>
HWY_INLINE Color<N> operator-(const Color<N>& a, const Color<N>& b) {
    Color<N> difference;
    for (std::size_t channel = 0; channel < N; ++channel) difference[channel] = a[channel] - b[channel];
    return difference;
}

template <std::size_t Count>
HWY_INLINE void operator+=(std::array<Floats, Count>& sums, const std::array<Floats, Count>& more) {
    for (std::size_t at = 0; at < Count; ++at) sums[at] += more[at];
}

template <std::size_t N>
HWY_INLINE Color<N> scaled(const Color<N>& a, Floats factor) {
    Color<N> product;
    for (std::size_t channel = 0; channel < N; ++channel) product[channel] = a[channel] * factor;
    return product;
}

/// Sums of the products of each two channels' distances from their means.
template <std::size_t N>
using Covariance = std::array<Color<N>, N>;

template <std::size_t N>
HWY_INLINE Color<N> times(const Covariance<N>& covariance, const Color<N>& vector) {
    Color<N> product;
    for (std::size_t row = 0; row < N; ++row) product[row] = dot(covariance[row], vector);
    return product;
}

/// The row of the channel that varies most, which is one step of power iteration from a safe start.
template <std::size_t N>
HWY_INLINE Color<N> rough_axis(const Covariance<N>& covariance) {
    Color<N> axis = covariance[0];
    Floats largest = covariance[0][0];
    for (std::size_t row = 1; row < N; ++row) {
        update(covariance[row][row] > largest, axis, covariance[row]);
        largest = max(largest, covariance[row][row]);
    }
    return scaled(axis, 1.0F / max(largest, 1e-3F));
}

template <std::size_t N>
HWY_INLINE Color<N> normalized(const Color<N>& vector) {
    return scaled(vector, 1.0F / sqrt(dot(vector, vector) + tiny));
}

/// Some texels, seen along their principal axis.
template <std::size_t N>
struct PrincipalAxis {
    Floats count;
    Color<N> mean;
    Mask is_flat;
    PerTexel places;  ///< Along the axis: 0 at the lowest member, and 1 at the highest.
};

template <std::size_t N, class Members>
Covariance<N> measure_covariance(const Texels<N>& texels, const Members& members, const Color<N>& mean) {
    Covariance<N> covariance;
    for (Color<N>& row : covariance) row = filled<N>(0.0F);
    for (std::size_t at = 0; at < block_texels; ++at) {
        const Color<N> offset = texels[at] - mean;
        for (std::size_t row = 0; row < N; ++row) {
            for (std::size_t column = 0; column <= row; ++column)
                covariance[row][column] += if_member(members, at, offset[row]) * offset[column];
        }
    }
    for (std::size_t row = 0; row < N; ++row) {
        for (std::size_t column = 0; column < row; ++column) covariance[column][row] = covariance[row][column];
    }
    return covariance;
}

template <std::size_t N, class Members = WholeBlock>
PrincipalAxis<N> find_principal_axis(const Texels<N>& texels, const Members& members = {}) {
    PrincipalAxis<N> principal;
    principal.count = 0.0F;
    Color<N> sum = filled<N>(0.0F);
    for (std::size_t at = 0; at < block_texels; ++at) {
        principal.count += if_member(members, at, 1.0F);
        for (std::size_t channel = 0; channel < N; ++channel)
            sum[channel] += if_member(members, at, texels[at][channel]);
    }
    principal.mean = scaled(sum, 1.0F / principal.count);

    Color<N> axis = filled<N>(1.0F);
    if constexpr (N > 1) {
        const Covariance<N> covariance = measure_covariance(texels, members, principal.mean);
        axis = normalized(times(covariance, normalized(times(covariance, rough_axis(covariance)))));
    }
    // Other texels count as the mean, which lies between the members.
    Floats lowest = 0.0F;
    Floats highest = 0.0F;
    for (std::size_t at = 0; at < block_texels; ++at) {
        principal.places[at] = if_member(members, at, dot(texels[at] - principal.mean, axis));
        lowest = min(lowest, principal.places[at]);
        highest = max(highest, principal.places[at]);
    }
    principal.is_flat = highest - lowest < 0.5F;
    const Floats scale = 1.0F / (highest - lowest + tiny);
    for (Floats& place : principal.places) place = (place - lowest) * scale;
    return principal;
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
