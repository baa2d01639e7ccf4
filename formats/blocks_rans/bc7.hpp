// BC7's blocks as lines: one for each subset, or in modes 4 and 5 one for three channels and one for the fourth. Its
// channels are green, red, blue and alpha, as they are after a block's rotation. Blocks are taken apart lane by lane.
#pragma once

#include "formats/blocks_rans/line.hpp"
#include "formats/bptc/bc7.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

/// By count of subsets less one, partition and subset: a bit for each of its texels.
inline constexpr auto subset_texels = [] {
    std::array<std::array<std::array<std::uint16_t, 3>, partition_count>, 3> all{};
    for (std::uint32_t subsets = 1; subsets <= 3; ++subsets) {
        for (std::uint32_t number = 0; number < partition_count; ++number) {
            for (std::uint32_t texel = 0; texel < block_texels; ++texel)
                all[subsets - 1][number][Partition{subsets, number}.subset_of(texel)] |= 1U << texel;
        }
    }
    return all;
}();

struct Bc7 {
    /// In modes 4 and 5, a block's `partition` is its rotation, plus 4 if it swaps its indices.
    static Lanes has_partition(const Lanes& mode) { return ~equal(mode, 6); }

    static Lanes mode_context(const Lanes& mode_above) { return look_up({0, 0, 0, 1, 2, 2, 3, 1}, mode_above); }

    KILN_NOINLINE static void shape(Block& block) {
        const Lanes& mode = block.mode;
        const Lanes is_split = equal(mode >> 1, 2);
        const Lanes swaps = equal(mode, 4) & has_bit(block.partition, 2);
        const Lanes lone_channel = select(is_split, look_up({3, 1, 0, 2}, block.partition & 3), -1);
        const Lanes has_alpha = mode > 3;
        for (std::size_t number = 0; number < max_lines; ++number) {
            Line& line = block.lines[number];
            for (std::size_t lane = 0; lane < lane_count; ++lane) {
                const Bc7Mode& own = bc7_modes[lane_of(mode, lane)];
                set_lane(line.texels, lane,
                         subset_texels[own.subset_count - 1][lane_of(block.partition, lane)][number]);
            }
            const Lanes is_lone = number == 1 ? is_split : 0;
            line.texels = line.texels | is_lone;
            line.is_special = is_split;
            line.shared_bit_count = look_up({2, 1, 0, 2, 0, 0, 2, 2}, mode);
            line.min_span = 0;
            line.max_span = 255;

            const Lanes last_code = select(is_lone, look_up({0, 0, 0, 0, 63, 255}, mode),
                                           look_up({15, 63, 31, 127, 31, 127, 127, 31}, mode));
            const Lanes step = select(line.shared_bit_count > 0, quotient(max_value, 2, last_code + last_code + 1),
                                      quotient(max_value, 1, last_code));
            for (std::size_t channel = 0; channel < max_channels; ++channel) {
                Lanes is_present = equal(equal(lone_channel, static_cast<int>(channel)), is_lone);
                if (channel == 3) is_present = is_present & has_alpha;
                line.last_code[channel] = is_present & last_code;
                line.code_step[channel] = is_present & step;
            }
            const Lanes last_index =
                select(equal(mode, 4) & (is_lone ^ swaps), 7, look_up({7, 7, 3, 3, 3, 3, 15, 3}, mode));
            line.index_axis = {-half_line, quotient(2 * half_line, 1, last_index), last_index};
        }
    }

    /// Where a line's numbers are in a block.
    struct Place {
        std::size_t subset;
        bool is_lone;
        std::uint32_t code_shift;
    };

    static std::size_t lines_in(const Bc7Mode& mode) { return mode.second_index_bits != 0 ? 2 : mode.subset_count; }

    static Place place_of(const Bc7Mode& mode, std::size_t line) {
        const bool is_lone = mode.second_index_bits != 0 && line == 1;
        return {is_lone ? 0 : line, is_lone,
                8 - (is_lone ? mode.alpha_bits : mode.color_bits) + (mode.shared_bit == SharedBit::none ? 0 : 1)};
    }

    /// By rotation, where each channel is stored.
    static constexpr std::array<std::array<std::uint8_t, 4>, 4> slots = {
        {{1, 0, 2, 3}, {1, 3, 2, 0}, {3, 0, 2, 1}, {1, 0, 3, 2}}};

    static void unpack(const RawBlocks& blocks, Block& block) {
        block = Block();
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
            const BlockBits bits = {blocks[0][lane], blocks[1][lane]};
            const Bc7Block fields = unpack_bc7(reinterpret_cast<const std::byte*>(&bits));
            if (fields.mode >= bc7_modes.size()) continue;
            set_lane(block.mode, lane, fields.mode);
            set_lane(block.partition, lane, fields.partition + fields.rotation + 4 * fields.swaps_indices);
            const Bc7Mode& mode = bc7_modes[fields.mode];
            for (std::size_t number = 0; number < lines_in(mode); ++number) {
                Line& line = block.lines[number];
                const Place place = place_of(mode, number);
                for (std::size_t end = 0; end < 2; ++end) {
                    const Bc7Endpoint& endpoint = fields.endpoints[place.subset][end];
                    for (std::size_t channel = 0; channel < max_channels; ++channel)
                        set_lane(line.codes[end][channel], lane,
                                 endpoint[slots[fields.rotation][channel]] >> place.code_shift);
                    const std::uint32_t red =
                        fields.endpoints[place.subset][mode.shared_bit == SharedBit::in_subset ? 0 : end][0];
                    set_lane(line.shared_bits[end], lane, 0 - (red << 1 >> place.code_shift & 1));
                }
                const BlockIndices& indices = place.is_lone ? fields.alpha_indices : fields.color_indices;
                for (std::size_t at = 0; at < texel_count; ++at) set_lane(line.indices[at], lane, indices[at]);
            }
        }
        shape(block);
        for (Line& line : block.lines) make_rising(line);
    }

    static BlockBits pack(const Block& block, std::size_t lane) {
        const auto add = [](std::uint8_t& field, int bits) { field = static_cast<std::uint8_t>(field | bits); };
        Bc7Block fields{static_cast<std::uint32_t>(lane_of(block.mode, lane))};
        const Bc7Mode& mode = bc7_modes[fields.mode];
        const auto partition = static_cast<std::uint32_t>(lane_of(block.partition, lane));
        fields.partition = partition % (1U << mode.partition_bits);
        if (mode.second_index_bits != 0) fields.rotation = partition % 4;
        if (fields.mode == 4) fields.swaps_indices = partition / 4 % 2;
        for (std::size_t number = 0; number < lines_in(mode); ++number) {
            const Line& line = block.lines[number];
            const Place place = place_of(mode, number);
            for (std::size_t end = 0; end < 2; ++end) {
                Bc7Endpoint& endpoint = fields.endpoints[place.subset][end];
                for (std::size_t channel = 0; channel < max_channels; ++channel)
                    add(endpoint[slots[fields.rotation][channel]], lane_of(line.codes[end][channel], lane)
                                                                       << place.code_shift);
                add(endpoint[0], (lane_of(line.shared_bits[end], lane) & 1) << place.code_shift >> 1);
            }
            BlockIndices& indices = place.is_lone ? fields.alpha_indices : fields.color_indices;
            for (std::size_t at = 0; at < texel_count; ++at) add(indices[at], lane_of(line.indices[at], lane));
        }
        return pack_bc7(fields);
    }

    /// The order of BC7's endpoints only serves to save a bit of one index, and `pack_bc7` restores it.
    static void make_rising(Line& line) {
        auto& [low, high] = line.codes;
        Lanes fall = 0;
        for (std::size_t channel = 0; channel < max_channels; ++channel) {
            low[channel] = low[channel] & line.last_code[channel];
            high[channel] = high[channel] & line.last_code[channel];
            fall = fall + low[channel] - high[channel];
        }
        for (Lanes& bit : line.shared_bits) bit = bit & (line.shared_bit_count > 0);
        fall = fall + fall + line.shared_bits[1] - line.shared_bits[0];
        const Lanes turns = select(equal(low[0], high[0]), fall > 0, low[0] > high[0]);
        const auto exchange = [&](Lanes& a, Lanes& b) {
            const Lanes difference = turns & (a ^ b);
            a = a ^ difference;
            b = b ^ difference;
        };
        for (std::size_t channel = 0; channel < max_channels; ++channel) exchange(low[channel], high[channel]);
        exchange(line.shared_bits[0], line.shared_bits[1]);
        for (Lanes& index : line.indices) index = index ^ (turns & line.index_axis.last);
    }
};

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
