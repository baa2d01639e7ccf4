// The codec `blocks_rans`, for BC1 to BC5 and BC7. It takes blocks apart into lines, each of two endpoints and the
// indices of its texels, and predicts every number from the block above and from the *parent*: the next coarser mip
// level. The weights of each prediction are fitted to the chunk and stored in it. The numbers are coded with rANS
// (Duda, 2013) in 32 lanes, which hold 32 neighbouring blocks of a row.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "formats/block_codec.hpp"
#include "formats/compiler.hpp"

namespace kiln::blocks_rans {

inline constexpr std::size_t lane_count = 32;
inline constexpr std::size_t max_columns = 2048;

/// How many chunks one may need, through its parent and that one's own, and how large those may be.
inline constexpr std::uint32_t max_ancestors = 3;
inline constexpr std::size_t max_parent_size = std::size_t{128} << 10;

/// A chunk is whole rows of blocks. Its parent has the rows of the coarser level that lie over them.
struct Header {
    BlockLayout layout = BlockLayout::colors;
    std::uint8_t zero = 0;
    std::uint16_t columns = 0;
    std::uint16_t rows = 0;
    std::uint16_t parent_columns = 0;  ///< Zero: there is no parent.
    std::uint16_t parent_first_row = 0;
    std::uint16_t parent_rows = 0;
};

constexpr std::size_t block_size_of(BlockLayout layout) {
    return layout == BlockLayout::colors || layout == BlockLayout::channel ? 8 : 16;
}

/// BC3 and BC5 are two planes of sub-blocks, each with a model and a stream of its own.
constexpr std::size_t plane_count_of(BlockLayout layout) {
    return layout == BlockLayout::two_channels || layout == BlockLayout::channel_and_colors ? 2 : 1;
}

enum class PlaneKind : std::uint8_t { bc1, bc4, bc7 };

/// What the blocks of a plane are made of.
struct PlaneFormat {
    PlaneKind kind;
    std::size_t words;  ///< Of 64 bits.
    std::size_t channels;
    std::size_t line_count;
    int mode_bits;
    int code_bits;  ///< Of the widest endpoint.
};

constexpr PlaneFormat format_of(BlockLayout layout, std::size_t plane) {
    if (layout == BlockLayout::bc7) return {PlaneKind::bc7, 2, 4, 3, 3, 8};
    if (layout == BlockLayout::colors || (layout == BlockLayout::channel_and_colors && plane == 1))
        return {PlaneKind::bc1, 1, 3, 1, 2, 6};
    return {PlaneKind::bc4, 1, 1, 1, 2, 8};
}

/// One plane of a chunk.
struct Plane {
    Header header;
    std::size_t number = 0;
    const std::byte* parent = nullptr;  ///< The parent's bytes.

    [[nodiscard]] PlaneFormat format() const { return format_of(header.layout, number); }
    [[nodiscard]] std::size_t stride() const { return block_size_of(header.layout); }

    /// Where a sub-block is, in rows of that many columns.
    [[nodiscard]] std::size_t offset_of(std::size_t row, std::size_t column, std::size_t columns) const {
        return (row * columns + column) * stride() + number * sub_block_size;
    }
};

/// A stream starts with the lower halves of the lanes' states, and then the upper ones.
inline constexpr std::size_t states_size = 4 * lane_count;

/// Zeros at the end of a chunk, which let a decoder read ahead.
inline constexpr std::size_t stream_padding = 2 * lane_count + 2;

/// What a lane looks up with a number below 16.
using ByteTable = std::array<std::uint8_t, 16>;

inline constexpr std::size_t texel_count = 16;
inline constexpr std::size_t max_channels = 4;
inline constexpr std::size_t max_lines = 3;
inline constexpr std::size_t mean_terms = 10;
inline constexpr std::size_t reach_terms = 6;

// The numbers that have weights for their mean: the texels' indices, and then each channel's low and high endpoint.
inline constexpr std::size_t first_endpoint_mean = texel_count;
inline constexpr std::size_t mean_count = first_endpoint_mean + 2 * max_channels;

// Those for how far their distribution reaches. A row of indices shares them.
inline constexpr std::size_t first_endpoint_reach = 4;
inline constexpr std::size_t reach_count = first_endpoint_reach + 2 * max_channels;

// The flags. Modes and partitions have one for each bit.
inline constexpr std::size_t repeat_flag = 0;
inline constexpr std::size_t flat_flag = 1;
inline constexpr std::size_t first_mode_flag = 2;
inline constexpr std::size_t first_shared_bit_flag = 5;
inline constexpr std::size_t first_partition_flag = 7;
inline constexpr int partition_bits = 6;
inline constexpr std::size_t flag_count = first_partition_flag + partition_bits;

/// In 256ths.
template <std::size_t Count>
using Weights = std::array<std::int8_t, Count>;

/// All that the encoder has fitted to one plane.
struct Model {
    std::array<Weights<mean_terms>, mean_count> means{};
    std::array<Weights<reach_terms>, reach_count> reaches{};
    std::array<ByteTable, flag_count> flags{};  ///< By context, the chance of a 0 in 256ths, less half of one.
};

/// Calls `visit` with the start and the length of each part of a model that a chunk stores.
void for_each_stored_part(auto& model, const PlaneFormat& format, auto visit) {
    visit(model.means.data(), first_endpoint_mean + 2 * format.channels);
    visit(model.reaches.data(), first_endpoint_reach + 2 * format.channels);
    visit(model.flags.data(), format.kind == PlaneKind::bc7 ? flag_count : first_mode_flag + format.mode_bits);
}

/// What coding a plane works in. Only the parts that its width and channels need are touched.
struct Workspace {
    alignas(64) std::array<std::byte, std::size_t{448} << 10> bytes;
};

}  // namespace kiln::blocks_rans
