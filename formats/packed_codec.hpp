// The rules of the `packed` vertex stream that its encoder and its decoder share. It suits vertices with floats on a
// grid. Up to four numbers are bit fields of one 64-bit integer, so one sum predicts them all from earlier vertices.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "formats/limits.hpp"

namespace kiln {

/// Predicts a vertex as `a + b - c`, from the vertices that many places before it.
using PackedPredictor = std::array<std::uint8_t, 3>;

/// The repeats, steps and parallelograms that follow triangle strips best, chosen greedily on real models.
inline constexpr std::array<PackedPredictor, 16> packed_predictors = {{
    {1, 1, 1},
    {1, 2, 3},
    {1, 3, 2},
    {1, 1, 2},
    {2, 1, 1},
    {3, 1, 1},
    {1, 3, 4},
    {1, 4, 3},
    {1, 2, 4},
    {1, 5, 4},
    {1, 7, 6},
    {1, 4, 5},
    {1, 5, 3},
    {2, 4, 5},
    {1, 8, 7},
    {2, 2, 4},
}};

/// Zeros stand before a column's first value, as far back as any predictor looks.
inline constexpr std::size_t packed_history_size = 8;

/// Bytes that end the stream, so that its last residuals can be loaded like the rest.
inline constexpr std::size_t packed_padding = 8;

/// A column's residuals for one vertex come from one 64-bit load, which starts at a whole byte.
inline constexpr std::uint32_t max_column_bits = 57;

/// A run of bits within a column.
struct PackedLane {
    std::uint8_t shift = 0;  ///< Its lowest bit.
    std::uint8_t width = 0;  ///< Zero: the lane is not used.
    std::uint8_t floor = 0;

    /// Bits of a residual whose 4-bit length code is `code`.
    [[nodiscard]] constexpr std::uint32_t length(std::uint32_t code) const {
        return code == 0 ? 0 : std::min<std::uint32_t>(code + floor, width);
    }
};

/// Eight bytes at the same place in every vertex, predicted as one integer.
struct PackedColumn {
    std::uint32_t offset = 0;
    std::array<PackedLane, 4> lanes{};  ///< The first two share a length code, and so do the others.

    /// Whether the lanes rise without overlap, and stay within one load and within the vertex.
    [[nodiscard]] constexpr bool fits(std::size_t stride) const {
        std::uint32_t bits = 0;
        std::size_t end = 0;
        for (const PackedLane lane : lanes) {
            if (lane.shift > 63 || (lane.width != 0 && lane.shift < end)) return false;
            if (lane.width != 0) end = lane.shift + lane.width;
            bits += lane.width;
        }
        return bits <= max_column_bits && offset <= stride - 4 && end <= 8 * std::min<std::size_t>(8, stride - offset);
    }

    [[nodiscard]] constexpr std::uint64_t mask() const {
        std::uint64_t bits = 0;
        for (const PackedLane lane : lanes) bits |= ((1ULL << lane.width) - 1) << lane.shift;
        return bits;
    }
};

}  // namespace kiln
