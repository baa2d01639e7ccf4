#include "cooker/texture/blocks/bc7.hpp"

namespace kiln::cooker {
namespace {

/// Hands out the shared bits, and fills each channel's unused low bits with its highest.
void expand(std::array<Bc7Endpoint, 2>& ends, const Bc7Mode& mode) {
    const int shared_mask = mode.shared_bit == SharedBit::none ? 0 : 1 << (8 - mode.color_bits);
    const std::array shared = {ends[0][0] & shared_mask,
                               ends[mode.shared_bit == SharedBit::in_subset ? 0 : 1][0] & shared_mask};
    for (std::size_t end = 0; end < 2; ++end) {
        for (int channel = 0; channel < 4; ++channel) {
            const int value = ends[end][channel] | shared[end];
            const std::uint32_t bits = mode.bits_of(channel);
            ends[end][channel] = static_cast<std::uint8_t>(bits == 0 ? 255 : value | value >> bits);
        }
    }
}

}  // namespace

Tile<Rgba8> decode_bc7(const std::byte* bytes) {
    Tile<Rgba8> tile{};
    Bc7Block block = unpack_bc7(bytes);
    if (block.mode >= bc7_modes.size()) return tile;

    const Bc7Mode& mode = bc7_modes[block.mode];
    const Partition partition{mode.subset_count, block.partition};
    for (std::uint32_t subset = 0; subset < mode.subset_count; ++subset) expand(block.endpoints[subset], mode);
    Bc7IndexBits index_bits = index_bits_of(block);
    if (index_bits.alpha == 0) {
        index_bits.alpha = index_bits.color;
        block.alpha_indices = block.color_indices;
    }
    for (std::uint32_t at = 0; at < block_texels; ++at) {
        const auto& [first, second] = block.endpoints[partition.subset_of(at)];
        tile[at] = {interpolate(first[0], second[0], block.color_indices[at], index_bits.color),
                    interpolate(first[1], second[1], block.color_indices[at], index_bits.color),
                    interpolate(first[2], second[2], block.color_indices[at], index_bits.color),
                    interpolate(first[3], second[3], block.alpha_indices[at], index_bits.alpha)};
        if (block.rotation != 0) std::swap(tile[at].a, tile[at][static_cast<int>(block.rotation) - 1]);
    }
    return tile;
}

}  // namespace kiln::cooker
