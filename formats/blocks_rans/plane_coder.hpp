// One plane of a chunk, row by row and 32 blocks at a time. The encoder and the decoder both run this, with a `Coder`:
//   fetch(row, first, block)            the encoder fills the block, and returns a mask of those that repeat
//   flag(which, context, is_used, value)                       returns the flag as a mask
//   endpoint(which, terms, axis, bits, is_used, symbol)        returns `Coded`
//   index_distribution(row, terms)
//   index<Kind>(texel, terms, distribution, axis, is_used, symbol)   returns `Coded`
//   deliver(row, first, block, is_new)  the decoder writes the blocks
// The decoder ignores `value` and `symbol`. Both give zero in lanes that are not used.
#pragma once

#include <new>

#include "formats/blocks_rans/endpoints.hpp"
#include "formats/blocks_rans/indices.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

template <class Coder>
class PlaneCoder {
public:
    PlaneCoder(Coder& coder, const Plane& plane)
        : coder_(coder), header_(plane.header), format_(plane.format()), parent_(plane) {}

    void run() {
        for (std::size_t row = 0; row < header_.rows; ++row) {
            if (header_.parent_columns != 0) parent_.start_row(row);
            for (std::size_t first = 0; first < header_.columns; first += lane_count)
                code_group(look_around(row, first), row, first);
        }
    }

private:
    /// The parent and the row above each stand in for the other where that is missing.
    Surroundings look_around(std::size_t row, std::size_t first) {
        Above& above = aboves_[first / lane_count];
        auto& texels = window_.texels;
        if (row == 0) above = Above();
        if (header_.parent_columns == 0) {
            texels.fill(above.texels);
            window_.span = above.span;
        } else {
            parent_.fill(first, window_);
            if (row == 0) {
                for (std::size_t x = 0; x < 4; ++x) above.texels[x] = texels[0][1 + x / 2];
                above.span = window_.span;
            }
        }
        return {window_, above, contrast_of(window_)};
    }

    void code_group(const Surroundings& around, std::size_t row, std::size_t first) {
        const Lanes is_within = lane_numbers() < static_cast<int>(header_.columns - first);
        Above& above = around.above;
        const Lanes repeats = coder_.flag(repeat_flag, above.repeats << 2 | around.contrast_class(), is_within,
                                          coder_.fetch(row, first, block_));
        above.repeats = ((above.repeats << 1) - repeats) & 3;
        const Lanes is_new = unless(repeats, is_within);
        if (any(is_new)) code_blocks(around, is_new);
        coder_.deliver(row, first, block_, is_new);

        // The parent stands in for a block that was not decoded in its lane.
        for (std::size_t channel = 0; channel < format_.channels; ++channel) {
            for (std::size_t x = 0; x < 4; ++x) {
                Lanes& texel = above.texels[x][channel];
                texel = select(is_new, texel, window_.texels[2][1 + x / 2][channel]);
            }
        }
    }

    void code_blocks(const Surroundings& around, const Lanes& is_new) {
        block_.mode = code_bits(first_mode_flag, format_.mode_bits, mode_context(around), 5 - format_.mode_bits, is_new,
                                block_.mode);
        if (format_.kind == PlaneKind::bc7) {
            block_.partition = code_bits(first_partition_flag, partition_bits, 0, 0,
                                         is_new & Bc7::has_partition(block_.mode), block_.partition);
        }
        shape_block(format_.kind, block_);
        for (std::size_t number = 0; number < format_.line_count; ++number) {
            const Lanes is_used = unless(equal(block_.lines[number].texels, 0), is_new);
            if (any(is_used)) code_line(around, number, is_used);
        }
        around.above.mode = select(is_new, block_.mode, around.above.mode);
        find_last_texels(block_, format_, around.above.texels);
    }

    [[nodiscard]] Lanes mode_context(const Surroundings& around) const {
        const Lanes& above = around.above.mode;
        if (format_.kind == PlaneKind::bc7) return Bc7::mode_context(above);
        const Lanes contrast = around.contrast_class();
        return format_.kind == PlaneKind::bc1 ? Bc1::mode_context(above, contrast)
                                              : Bc4::mode_context(above, contrast, window_.span[0]);
    }

    /// Codes a number from its highest bit down, each with a flag of its own. A bit's context is those before it, above
    /// those of `context`.
    KILN_NOINLINE Lanes code_bits(std::size_t first_flag, int count, const Lanes& context, int context_bits,
                                  const Lanes& is_used, const Lanes& value) {
        Lanes so_far = 0;
        for (int bit = 0; bit < count; ++bit) {
            so_far = so_far + so_far -
                     coder_.flag(first_flag + bit, (so_far << context_bits | context) & 15, is_used,
                                 has_bit(value, count - 1 - bit));
        }
        return so_far;
    }

    /// The first line replaces what was kept of the block above, so later lines are predicted from it.
    void code_line(const Surroundings& around, std::size_t number, const Lanes& is_used) {
        Line& line = block_.lines[number];
        Above& above = around.above;
        line.is_flat = coder_.flag(flat_flag, (above.is_flat & 8) | (line.is_special & 4) | around.contrast_class(),
                                   is_used, line.is_flat);
        if (format_.kind == PlaneKind::bc7) code_shared_bits(is_used, line);
        EndpointCoder<Coder> endpoints(coder_, format_, around, is_used, line);
        const CodedEnds& ends = endpoints.run();
        const Segment segment(line, format_.channels);
        const Projection projection(segment);
        IndexHints hints(around, projection);
        const auto code = format_.kind == PlaneKind::bc1   ? code_indices<PlaneKind::bc1, Coder>
                          : format_.kind == PlaneKind::bc4 ? code_indices<PlaneKind::bc4, Coder>
                                                           : code_indices<PlaneKind::bc7, Coder>;
        const Lanes misses = code(coder_, hints, is_used, line);
        if (number != 0) return;

        above.endpoint_misses = {ends[0].miss, ends[1].miss};
        above.texel_miss = multiply_high(misses, projection.length()) << 1;
        above.is_flat = line.is_flat;
        for (std::size_t channel = 0; channel < format_.channels; ++channel)
            above.span[channel] = select(is_used, segment.span[channel], above.span[channel]);
    }

    void code_shared_bits(const Lanes& is_used, Line& line) {
        auto& [low, high] = line.shared_bits;
        low = coder_.flag(first_shared_bit_flag, block_.mode, is_used & (line.shared_bit_count > 0), low);
        high = coder_.flag(first_shared_bit_flag + 1, block_.mode | (low & 8), is_used & (line.shared_bit_count > 1),
                           high);
        high = select(equal(line.shared_bit_count, 1), low, high);
    }

    Coder& coder_;
    const Header& header_;
    PlaneFormat format_;
    Window window_{};
    Block block_{};
    std::array<Above, max_columns / lane_count> aboves_;
    ParentRows parent_;
};

template <class Coder>
void code_plane(Coder& coder, const Plane& plane, Workspace& workspace) {
    static_assert(sizeof(PlaneCoder<Coder>) <= sizeof workspace);
    (new (&workspace) PlaneCoder<Coder>(coder, plane))->run();
}

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
