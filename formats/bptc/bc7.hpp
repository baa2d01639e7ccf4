// A BC7 block, taken apart. Its eight modes trade the precision of endpoints against that of indices and the number of
// subsets, each of which has a pair of endpoints of its own.
#pragma once

#include "formats/bptc/bits.hpp"
#include "formats/bptc/partitions.hpp"

namespace kiln {

/// Whether the channels of an endpoint share their lowest bit, and whether both endpoints of a subset do.
enum class SharedBit : std::uint8_t { none, in_endpoint, in_subset };

struct Bc7Mode {
    std::uint32_t subset_count;
    std::uint32_t partition_bits;
    std::uint32_t color_bits;  ///< With the shared bit.
    std::uint32_t alpha_bits;  ///< Likewise. Zero: the block is opaque.
    SharedBit shared_bit;
    std::uint32_t index_bits;
    std::uint32_t second_index_bits = 0;  ///< If set, one channel has indices of its own.

    [[nodiscard]] constexpr std::uint32_t bits_of(int channel) const { return channel == 3 ? alpha_bits : color_bits; }
};

inline constexpr std::array<Bc7Mode, 8> bc7_modes = {{
    {3, 4, 5, 0, SharedBit::in_endpoint, 3},
    {2, 6, 7, 0, SharedBit::in_subset, 3},
    {3, 6, 5, 0, SharedBit::none, 2},
    {2, 6, 8, 0, SharedBit::in_endpoint, 2},
    {1, 0, 5, 6, SharedBit::none, 2, 3},
    {1, 0, 7, 8, SharedBit::none, 2, 2},
    {1, 0, 8, 8, SharedBit::in_endpoint, 4},
    {2, 6, 6, 6, SharedBit::in_endpoint, 2},
}};

/// Red, green, blue and alpha. A shared bit travels in red.
using Bc7Endpoint = std::array<std::uint8_t, 4>;

struct Bc7Block {
    std::uint32_t mode = 0;
    std::uint32_t partition = 0;
    std::uint32_t rotation = 0;       ///< From 1 to 3: after decoding, alpha changes places with red, green or blue.
    std::uint32_t swaps_indices = 0;  ///< Mode 4: colour takes the wider indices, and alpha the narrower.
    std::array<std::array<Bc7Endpoint, 2>, 3> endpoints{};  ///< Of each subset. Only the mode's highest bits count.
    BlockIndices color_indices{};
    BlockIndices alpha_indices{};
};

struct Bc7IndexBits {
    std::uint32_t color;
    std::uint32_t alpha;  ///< Zero: alpha follows the colour's indices.
};

constexpr Bc7IndexBits index_bits_of(const Bc7Block& block) {
    const Bc7Mode& mode = bc7_modes[block.mode];
    if (block.swaps_indices != 0) return {mode.second_index_bits, mode.index_bits};
    return {mode.index_bits, mode.second_index_bits};
}

/// Swaps endpoints where an anchor needs that.
BlockBits pack_bc7(Bc7Block block);

/// The reserved mode is 8, and has nothing else.
Bc7Block unpack_bc7(const std::byte* bytes);

}  // namespace kiln
