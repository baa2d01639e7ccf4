// The codec `blocks`, for BC and ASTC textures. A block's endpoints resemble its neighbours', while its indices are
// close to noise. Mixed, they spoil each other's matches and entropy tables, so they go to zstd as separate streams.
// Plain areas are taken out first: zstd would copy a long run of one short value a few bytes at a time.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace kiln {

/// The chunk's first byte. BC1 to BC5 are made of sub-blocks of eight bytes, which hold either colours or one channel.
enum class BlockLayout : std::uint8_t {
    colors,              ///< BC1
    channel,             ///< BC4
    two_channels,        ///< BC5
    channel_and_colors,  ///< BC3
    bc7,
    astc,
};

/// The chunk's second byte: how the 48 bits of a channel's indices are stored.
enum class ChannelIndices : std::uint8_t {
    packed,  ///< As they are, in six bytes.
    paired,  ///< Two indices in each of eight bytes, which suits entropy coding and takes longer to decode.
};

struct BlockChunkHeader {
    BlockLayout layout = BlockLayout::colors;
    ChannelIndices channel_indices = ChannelIndices::packed;
    std::uint16_t run_count = 0;
};

/// Runs count in these, whatever the format.
using BlockUnit = std::array<std::uint64_t, 2>;

/// Some units from the streams, and then copies of the last of them.
struct BlockRun {
    std::uint16_t units = 0;
    std::uint16_t repeats = 0;
};

inline constexpr std::size_t sub_block_size = 8;
inline constexpr std::size_t color_endpoints_size = 4;
inline constexpr std::size_t channel_endpoints_size = 2;

constexpr std::size_t index_size(ChannelIndices form) {
    return form == ChannelIndices::packed ? 6 : 8;
}

/// ASTC has its mode at the start of a block, then its endpoints, and at the end its weights.
inline constexpr std::array<std::size_t, 3> astc_parts = {2, 6, 8};

inline constexpr std::size_t bc7_size = 16;

/// For each mode, and then for the reserved one: the byte of a block at which its indices start, or nearly.
inline constexpr std::array<std::uint8_t, 9> bc7_index_starts = {10, 10, 12, 12, 6, 8, 8, 12, 8};

constexpr std::size_t bc7_mode_of(std::byte first) {
    return static_cast<std::size_t>(std::countr_zero(static_cast<std::uint8_t>(first)));
}

}  // namespace kiln
