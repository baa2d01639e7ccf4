#pragma once

#include "formats/blocks_rans/plane_coder.hpp"

namespace kiln::blocks_rans {

/// The part of a `Coder` that the passes of the encoder share.
class SourceBlocks {
public:
    SourceBlocks(const Plane& plane, const std::byte* blocks) : plane_(plane), blocks_(blocks) {}

    Lanes fetch(std::size_t row, std::size_t first, Block& block) {
        if (row == 0 && first == 0) last_ = {};
        const PlaneFormat format = plane_.format();
        const std::size_t columns = plane_.header.columns;
        const RawBlocks raw = gather_blocks(plane_, blocks_ + plane_.offset_of(row, 0, columns), first, columns);
        Lanes repeats = -1;
        for (std::size_t word = 0; word < format.words; ++word) {
            for (std::size_t lane = 0; lane < lane_count; ++lane) {
                if (raw[word][lane] != last_[word]) repeats.values[lane] = 0;
                last_[word] = raw[word][lane];
            }
        }
        if (!any(~repeats)) return repeats;
        unpack_blocks(format.kind, raw, block);
        for (Line& line : std::span(block.lines).first(format.line_count)) line.is_flat = has_equal_indices(line);
        return repeats;
    }

    static void deliver(std::size_t /*row*/, std::size_t /*first*/, const Block& /*block*/, const Lanes& /*is_new*/) {}

private:
    static Lanes has_equal_indices(const Line& line) {
        Lanes lowest = 15;
        Lanes highest = 0;
        for (std::size_t at = 0; at < texel_count; ++at) {
            const Lanes is_on_line = has_bit(line.texels, static_cast<int>(at));
            lowest = min(lowest, select(is_on_line, line.indices[at], 15));
            highest = max(highest, is_on_line & line.indices[at]);
        }
        return equal(lowest, highest);
    }

    Plane plane_;
    const std::byte* blocks_;
    BlockBits last_{};
};

}  // namespace kiln::blocks_rans
