// BC1's and BC4's sub-blocks as lines. Both formats tell their modes apart by the order of their endpoints, and number
// the two ends before the steps between them. A line always rises, in its first channel and in its indices.
#pragma once

#include "formats/blocks_rans/line.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

inline void shape_whole_line(Line& line, const Lanes& is_special) {
    line.texels = -1;
    line.is_special = is_special;
    line.shared_bits = {0, 0};
}

struct Bc4 {
    /// The first three are lines of eight values, with a span of 7, of more and of less.
    enum Mode { consecutive, wide, narrow, six_values };

    static Lanes mode_context(const Lanes& mode_above, const Lanes& contrast_class, const Lanes& parent_span) {
        return (equal(mode_above, consecutive) & 4) |
               (0 - (parent_span > 7 * 64) - (parent_span > 12 * 64) - (contrast_class > 1));
    }

    KILN_NOINLINE static void shape(Block& block) {
        Line& line = block.lines[0];
        shape_whole_line(line, equal(block.mode, consecutive));
        line.code_step[0] = max_value / 255;
        line.last_code[0] = 255;
        line.min_span = look_up({7, 8, 1, 0}, block.mode);
        line.max_span = look_up({7, 255, 6, 255}, block.mode);
        // Black and white come before and after the six values.
        const Lanes has_six = equal(block.mode, six_values);
        const Lanes step = select(has_six, index_step_for(5), index_step_for(7));
        line.index_axis = {-half_line - (has_six & step), step, 7};
    }

    static void unpack(const SubBlocks& blocks, Block& block) {
        constexpr ByteTable index_of_code = {7, 0, 6, 5, 4, 3, 2, 1, 1, 6, 2, 3, 4, 5, 0, 7};
        const Words words = split_words(blocks);
        const Lanes first = words[0] & 0xFF;
        const Lanes second = shift_right_unsigned(words[0], 8);
        const Lanes span = first - second;
        block.mode = select(span > 0, ((span > 7) & wide) | ((span < 7) & narrow), six_values);
        shape(block);
        Line& line = block.lines[0];
        line.codes[0][0] = min(first, second);
        line.codes[1][0] = max(first, second);
        const Lanes half_of_table = unless(span > 0, 8);
        const std::array<Lanes, 4> rows = {words[1], shift_right_unsigned(words[1], 12) | words[2] << 4,
                                           shift_right_unsigned(words[2], 8) | words[3] << 8, words[3] >> 4};
        for (std::size_t at = 0; at < texel_count; ++at) {
            const Lanes code = rows[at / 4] >> static_cast<int>(at % 4 * 3) & 7;
            line.indices[at] = look_up(index_of_code, code | half_of_table);
        }
    }

    static SubBlocks pack(const Block& block) {
        constexpr ByteTable code_of_index = {1, 7, 6, 5, 4, 3, 2, 0, 6, 0, 2, 3, 4, 5, 1, 7};
        const Line& line = block.lines[0];
        const Lanes has_six = equal(block.mode, six_values);
        std::array<Lanes, 4> rows = {0, 0, 0, 0};
        for (std::size_t at = texel_count; at-- > 0;)
            rows[at / 4] = rows[at / 4] << 3 | look_up(code_of_index, line.indices[at] | (has_six & 8));
        const auto& [low, high] = line.codes;
        return join_words({select(has_six, low[0] | high[0] << 8, high[0] | low[0] << 8), rows[0] | rows[1] << 12,
                           rows[1] >> 4 | rows[2] << 8, rows[2] >> 8 | rows[3] << 4});
    }
};

struct Bc1 {
    enum Mode { four_colors, three_colors, three_colors_and_black };

    static Lanes mode_context(const Lanes& mode_above, const Lanes& contrast_class) {
        return (equal(mode_above, four_colors) & 4) | contrast_class;
    }

    KILN_NOINLINE static void shape(Block& block) {
        Line& line = block.lines[0];
        shape_whole_line(line, block.mode > four_colors);
        line.code_step = {max_value / 63, max_value / 31, max_value / 31, 0};
        line.last_code = {63, 31, 31, 0};
        line.min_span = 0;
        line.max_span = 63;
        // Black comes before the three colours.
        const Lanes step = select(equal(block.mode, four_colors), index_step_for(3), index_step_for(2));
        line.index_axis = {-half_line - ((block.mode > three_colors) & step), step,
                           3 + equal(block.mode, three_colors)};
    }

    static Color split_color(const Lanes& word) {
        return {word >> 5 & 63, shift_right_unsigned(word, 11), word & 31, 0};
    }
    static Lanes join_color(const Color& codes) { return codes[0] << 5 | codes[1] << 11 | codes[2]; }
    static Lanes is_above(const Lanes& a, const Lanes& b) { return (a ^ INT16_MIN) > (b ^ INT16_MIN); }

    /// The quarter of a table for four colours or three, with the low end first or the high one.
    static Lanes quarter_for(const Lanes& has_four, const Lanes& is_turned) {
        return unless(has_four, 8) | (is_turned & 4);
    }

    static void unpack(const SubBlocks& blocks, Block& block) {
        // With three colours, these count from black.
        constexpr ByteTable index_of_code = {0, 3, 1, 2, 3, 0, 2, 1, 1, 3, 2, 0, 3, 1, 2, 0};
        const Words words = split_words(blocks);
        const Lanes has_four = is_above(words[0], words[1]);
        const Lanes has_code_3 = ~equal(((words[2] & words[2] >> 1) | (words[3] & words[3] >> 1)) & 0x5555, 0);
        block.mode = unless(has_four, three_colors - has_code_3);
        shape(block);

        const auto key_of = [](const Color& codes) { return (codes[0] << 6) + codes[1] + codes[2]; };
        const Lanes is_turned = key_of(split_color(words[0])) > key_of(split_color(words[1]));
        Line& line = block.lines[0];
        for (std::size_t end = 0; end < 2; ++end)
            line.codes[end] = split_color(select(is_turned, words[1 - end], words[end]));
        const Lanes quarter = quarter_for(has_four, is_turned);
        for (std::size_t at = 0; at < texel_count; ++at) {
            const Lanes code = words[2 + at / 8] >> static_cast<int>(at % 8 * 2) & 3;
            line.indices[at] = look_up(index_of_code, code | quarter) + equal(block.mode, three_colors);
        }
    }

    static SubBlocks pack(const Block& block) {
        constexpr ByteTable code_of_index = {0, 2, 3, 1, 1, 3, 2, 0, 3, 0, 2, 1, 3, 1, 2, 0};
        const Line& line = block.lines[0];
        const Lanes low = join_color(line.codes[0]);
        const Lanes high = join_color(line.codes[1]);
        const Lanes has_four = equal(block.mode, four_colors);
        const Lanes is_turned = is_above(low, high) ^ has_four;
        const Lanes first_entry = quarter_for(has_four, is_turned) - equal(block.mode, three_colors);
        Words words = {select(is_turned, high, low), select(is_turned, low, high), 0, 0};
        for (std::size_t at = texel_count; at-- > 0;)
            words[2 + at / 8] = words[2 + at / 8] << 2 | look_up(code_of_index, line.indices[at] + first_entry);
        return join_words(words);
    }
};

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
