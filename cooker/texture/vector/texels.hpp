// Getting blocks into lanes. Each lane takes a row of blocks from left to right, so it knows the blocks before its own.
#pragma once

#include "cooker/texture/kernels.hpp"
#include "cooker/texture/vector/lanes.hpp"
#include "formats/bptc/partitions.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::cooker::HWY_NAMESPACE {

template <std::size_t Channels>
using Color = std::array<Floats, Channels>;

template <std::size_t Channels>
using Texels = std::array<Color<Channels>, block_texels>;

using PerTexel = std::array<Floats, block_texels>;

/// One 32-bit word of each texel.
using TexelWords = std::array<hn::Vec<IntTag>, block_texels>;

/// The blocks of one column, from `row` down. Lanes below the image repeat its last texels.
template <class Texel>
TexelWords load_words(const Pixels<Texel>& pixels, std::uint32_t column, std::uint32_t row, std::size_t word = 0) {
    const std::size_t left = std::size_t{column} * 4;
    std::array<std::array<std::array<std::int32_t, 4>, lane_count>, 4> lines;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
        for (std::size_t y = 0; y < 4; ++y) {
            const Texel* const line = &pixels.at(left, std::min<std::size_t>((row + lane) * 4 + y, pixels.height - 1));
            if (sizeof(Texel) == 4 && left + 4 <= pixels.width) {
                std::memcpy(lines[y][lane].data(), line, sizeof lines[y][lane]);
                continue;
            }
            for (std::size_t x = 0; x < 4; ++x) {
                const Texel& texel = line[std::min(x, pixels.width - 1 - left)];
                lines[y][lane][x] = load<std::int32_t>(reinterpret_cast<const std::byte*>(&texel) + 4 * word);
            }
        }
    }
    TexelWords words;
    for (std::size_t y = 0; y < 4; ++y) {
        hn::LoadInterleaved4(IntTag(), reinterpret_cast<const std::int32_t*>(&lines[y]), words[4 * y], words[4 * y + 1],
                             words[4 * y + 2], words[4 * y + 3]);
    }
    return words;
}

HWY_INLINE Floats bit_field(hn::Vec<IntTag> word, int first, int count) {
    return hn::ConvertTo(FloatTag(), hn::And(hn::ShiftRightSame(word, first), hn::Set(IntTag(), (1 << count) - 1)));
}

template <std::size_t Channels>
Texels<Channels> load_texels(const Pixels<Rgba8>& pixels, std::uint32_t column, std::uint32_t row,
                             int first_channel = 0) {
    const TexelWords words = load_words(pixels, column, row);
    Texels<Channels> texels;
    for (std::size_t at = 0; at < block_texels; ++at) {
        for (std::size_t channel = 0; channel < Channels; ++channel)
            texels[at][channel] = bit_field(words[at], 8 * (first_channel + static_cast<int>(channel)), 8);
    }
    return texels;
}

template <std::size_t Channels>
Mask are_equal(const Texels<Channels>& a, const Texels<Channels>& b) {
    Mask is_equal = all_lanes();
    for (std::size_t at = 0; at < block_texels; ++at) {
        for (std::size_t channel = 0; channel < Channels; ++channel)
            is_equal = is_equal & equal(a[at][channel], b[at][channel]);
    }
    return is_equal;
}

/// Fills `tile` from that place in an image, repeating the edges. Rows of a large image compete for the same few lines
/// of the cache, so they are read once, many blocks at a time.
HWY_INLINE void copy_tile(const Pixels<Rgba8>& pixels, std::size_t left, std::size_t top, Pixels<Rgba8>& tile) {
    const std::size_t count = std::min<std::size_t>(tile.width, pixels.width - left);
    for (std::size_t y = 0; y < tile.height; ++y) {
        const Rgba8* const line = &pixels.at(left, std::min<std::size_t>(top + y, pixels.height - 1));
        std::fill_n(std::copy_n(line, count, &tile.at(0, y)), tile.width - count, line[count - 1]);
    }
}

/// Encodes rows of blocks, with an `Encoder` for each group of rows:
///   encode(texels)        finds the block of each lane
///   keep(is_repeat)       takes that block, or in the given lanes the one before again
///   store(column, row)    writes what was kept
/// A block that repeats its neighbour's texels repeats its bytes, so plain areas cost little time and space.
template <class Encoder, std::size_t Channels, class... Arguments>
void encode_rows(const BlockRows<Rgba8>& rows, int first_channel, const Arguments&... arguments) {
    // An odd number, so that the tile's own rows do not compete.
    const std::uint32_t tile_columns = std::min(rows.columns(), 65U);
    Pixels<Rgba8> tile(4 * tile_columns, 4 * lane_count);
    for (std::uint32_t row = rows.first_row; row < rows.end_row(); row += lane_count) {
        Encoder encoder(rows, arguments...);
        Texels<Channels> before = load_texels<Channels>(rows.pixels, 0, row, first_channel);
        for (std::uint32_t column = 0; column < rows.columns(); ++column) {
            if (column % tile_columns == 0) copy_tile(rows.pixels, std::size_t{4} * column, std::size_t{4} * row, tile);
            const Texels<Channels> texels = load_texels<Channels>(tile, column % tile_columns, 0, first_channel);
            const Mask is_repeat = column == 0 ? ~all_lanes() : are_equal(texels, before);
            if (any(~is_repeat)) encoder.encode(texels);
            encoder.keep(is_repeat);
            encoder.store(column, row);
            before = texels;
        }
    }
}

/// How many lanes, from `row` down, have a block to write.
template <class Texel>
std::uint32_t used_lanes(const BlockRows<Texel>& rows, std::uint32_t row) {
    return std::min(lane_count, rows.end_row() - row);
}

/// Eight indices as the digits of one number, the first lowest.
HWY_INLINE LaneNumbers pack_eight(const PerTexel& indices, std::size_t first, float base) {
    Floats number = 0.0F;
    for (std::size_t at = first + 8; at-- > first;) number = number * base + indices[at];
    return to_numbers(number);
}

/// Sets a member of each lane's block.
template <class Block>
void scatter(Floats values, std::array<Block, lane_count>& blocks, std::uint32_t Block::*member) {
    const LaneNumbers numbers = to_numbers(values);
    for (std::size_t lane = 0; lane < lane_count; ++lane) blocks[lane].*member = numbers[lane];
}

template <class Block>
void scatter(const PerTexel& indices, std::array<Block, lane_count>& blocks, BlockIndices Block::*member) {
    for (std::size_t at = 0; at < block_texels; ++at) {
        const LaneNumbers numbers = to_numbers(indices[at]);
        for (std::size_t lane = 0; lane < lane_count; ++lane)
            (blocks[lane].*member)[at] = static_cast<std::uint8_t>(numbers[lane]);
    }
}

}  // namespace kiln::cooker::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
