// The parent's texels around each block. Two by two of them cover a block, and with their neighbours they make a window
// of four by four.
#pragma once

#include "formats/blocks_rans/block.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

struct Window {
    std::array<std::array<Color, 4>, 4> texels;  ///< By row and column. The corners are not used.
    Color span;                                  ///< Of the first line of the parent's block.
};

/// Holds two rows of the parent's blocks as planes of values, which are laid out for a lane to each child.
class ParentRows {
public:
    explicit ParentRows(const Plane& plane)
        : plane_(plane), format_(plane.format()), pitch_(pitch_for(plane.header.columns)) {}

    /// For the rows of the plane in turn.
    void start_row(std::size_t row) {
        const std::size_t last = std::size_t{4} * plane_.header.parent_rows - 1;
        for (std::size_t y = 0; y < 4; ++y) texel_rows_[y] = std::clamp<std::size_t>(2 * row + y, 1, last + 1) - 1;
        for (; unpacked_ <= texel_rows_[3] / 4; ++unpacked_) unpack_row(unpacked_);
    }

    void fill(std::size_t first, Window& window) {
        for (std::size_t channel = 0; channel < format_.channels; ++channel) {
            for (std::size_t y = 0; y < 4; ++y) {
                const std::int16_t* const even = values(texel_rows_[y] / 4, texel_rows_[y] % 4 * 2, channel) + first;
                const std::int16_t* const odd = even + pitch_;
                window.texels[y][1][channel] = load_lanes(even);
                window.texels[y][2][channel] = load_lanes(odd);
                if (y == 0 || y == 3) continue;
                window.texels[y][0][channel] = load_lanes(odd - 1);
                window.texels[y][3][channel] = load_lanes(even + 1);
            }
            window.span[channel] = load_lanes(values(texel_rows_[1] / 4, span_plane, channel) + first);
        }
    }

private:
    /// The even and the odd texels of each row, and then the spans.
    static constexpr std::size_t span_plane = 8;
    static constexpr std::size_t planes_in_row = 9;

    /// A group of the parent's blocks covers two of its children's. One more gives room for the outer neighbours.
    static constexpr std::size_t pitch_for(std::size_t columns) {
        return (columns + 2 * lane_count - 1) / (2 * lane_count) * 2 * lane_count + lane_count;
    }

    [[nodiscard]] std::int16_t* values(std::size_t row, std::size_t number, std::size_t channel) {
        return &values_[lane_count + ((channel * 2 + row % 2) * planes_in_row + number) * pitch_];
    }

    KILN_NOINLINE void unpack_row(std::size_t row) {
        const Header& header = plane_.header;
        const std::byte* const blocks =
            plane_.parent + plane_.offset_of(header.parent_first_row + row, 0, header.parent_columns);
        for (std::size_t first = 0; 2 * first < header.columns; first += lane_count) {
            unpack_blocks(format_.kind, gather_blocks(plane_, blocks, first, header.parent_columns), block_);
            find_last_texels(block_, format_, texels_);
            const Segment segment(block_.lines[0], format_.channels);
            for (std::size_t channel = 0; channel < format_.channels; ++channel) {
                for (std::size_t number = 0; number < planes_in_row; ++number) {
                    const std::size_t texel = number / 2 * 4 + number % 2;
                    const Lanes& span = segment.span[channel];
                    store_interleaved(number == span_plane ? span : texels_[texel][channel],
                                      number == span_plane ? span : texels_[texel + 2][channel],
                                      values(row, number, channel) + 2 * first);
                }
            }
        }
        repeat_edges(row);
    }

    void repeat_edges(std::size_t row) {
        const std::size_t columns = plane_.header.columns;
        for (std::size_t channel = 0; channel < format_.channels; ++channel) {
            for (std::size_t number = 0; number < span_plane; number += 2) {
                std::int16_t* const even = values(row, number, channel);
                std::int16_t* const odd = values(row, number + 1, channel);
                odd[-1] = even[0];
                even[columns] = odd[columns - 1];
            }
        }
    }

    const Plane& plane_;
    PlaneFormat format_;
    std::size_t pitch_;
    std::array<std::size_t, 4> texel_rows_{};
    std::size_t unpacked_ = 0;
    Block block_;
    std::array<Color, texel_count> texels_;
    std::array<std::int16_t, lane_count + (max_columns + lane_count) * max_channels * 2 * planes_in_row> values_;
};

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
