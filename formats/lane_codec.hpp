// The rules of the `lanes` vertex stream that its encoder and its decoder share. Up to eight numbers of a vertex are
// the 16-bit lanes of one vector. Four bits choose how to predict them all from the last few vertices. A byte chooses
// the widths of all their residuals from the chunk's own codebook, so that those come out of whole bytes in a few
// instructions.
#pragma once

#include <array>
#include <cstdint>

namespace kiln {

inline constexpr std::size_t vector_lanes = 8;
inline constexpr std::uint32_t lane_width = 16;  ///< In bits.
inline constexpr std::size_t vector_size = 16;
inline constexpr std::size_t max_codebook_size = 256;

/// Bytes that end the stream, so that its last residuals can be loaded like the rest.
inline constexpr std::size_t lane_padding = vector_size;

/// Predicts a vertex as `a + b - c`, from the vertices that many places before it.
using LanePredictor = std::array<std::uint8_t, 3>;

/// The repeats, steps and parallelograms that follow triangle strips best, chosen greedily on real models.
inline constexpr std::array<LanePredictor, 16> lane_predictors = {{
    {1, 1, 1},
    {1, 2, 3},
    {1, 3, 2},
    {2, 1, 1},
    {1, 1, 2},
    {6, 1, 1},
    {1, 2, 4},
    {3, 1, 1},
    {2, 5, 3},
    {1, 3, 4},
    {1, 4, 3},
    {1, 7, 6},
    {2, 2, 4},
    {1, 4, 5},
    {1, 5, 4},
    {8, 1, 1},
}};

/// Zeros stand before a column's first vertex, as far back as any predictor looks.
inline constexpr std::size_t history_size = 8;

/// Sixteen bytes at the same place in every vertex. They may reach past its end.
/// Its codebook follows; then the choices, two in a byte; then an entry of the codebook for each vertex; then the
/// residuals.
struct LaneColumn {
    static constexpr std::uint8_t no_byte = 0x80;

    std::uint8_t offset = 0;
    std::uint8_t last_entry = 0;
    std::array<std::uint8_t, vector_size> picks{};  ///< For each of its bytes: one of the lanes' bytes, or `no_byte`.
};

/// A code for the width of each lane, from the lowest bits. A code is that width, except for the widest.
struct CodebookEntry {
    static constexpr std::uint32_t code_bits = 4;
    static constexpr std::uint32_t widest_code = 15;  ///< Stands for `lane_width`.

    std::uint32_t widths = 0;

    [[nodiscard]] constexpr std::uint32_t width(std::size_t lane) const {
        const std::uint32_t code = widths >> code_bits * lane & widest_code;
        return code + (code + 1) / lane_width;
    }
};

}  // namespace kiln
