#include "cooker/texture/blocks/bc7.hpp"

#include <bit>

namespace kiln::cooker {
namespace {

constexpr int alpha = 3;

std::uint32_t bits_of(const Bc7Mode& mode, int channel) {
    return channel == alpha ? mode.alpha_bits : mode.color_bits;
}

struct IndexBits {
    std::uint32_t color;
    std::uint32_t alpha;
};

IndexBits index_bits_of(const Bc7Block& block) {
    const Bc7Mode& mode = bc7_modes[block.mode];
    if (block.swaps_indices != 0) return {mode.second_index_bits, mode.index_bits};
    return {mode.index_bits, mode.second_index_bits};
}

/// A shared bit travels in red.
void transfer_endpoints(auto& stream, auto& endpoints, const Bc7Mode& mode) {
    const std::uint32_t shared = mode.shared_bit == SharedBit::none ? 0 : 1;
    for (int channel = 0; channel < (mode.alpha_bits == 0 ? 3 : 4); ++channel) {
        const std::uint32_t bits = bits_of(mode, channel) - shared;
        for (std::uint32_t subset = 0; subset < mode.subset_count; ++subset) {
            for (auto& endpoint : endpoints[subset]) stream.field(endpoint[channel], bits, 8 - bits);
        }
    }
    for (std::uint32_t subset = 0; subset < mode.subset_count; ++subset) {
        stream.field(endpoints[subset][0].r, shared, 8 - mode.color_bits);
        if (mode.shared_bit == SharedBit::in_endpoint) stream.field(endpoints[subset][1].r, 1, 8 - mode.color_bits);
    }
}

/// The mode must be known.
void transfer(auto& stream, Bc7Block& block) {
    const Bc7Mode& mode = bc7_modes[block.mode];
    std::uint32_t marker = 1U << block.mode;
    stream.field(marker, block.mode + 1);
    stream.field(block.partition, mode.partition_bits);
    if (mode.second_index_bits != 0) stream.field(block.rotation, 2);
    if (mode.second_index_bits > mode.index_bits) stream.field(block.swaps_indices, 1);
    transfer_endpoints(stream, block.endpoints, mode);

    const Partition partition{mode.subset_count, block.partition};
    const bool is_swapped = block.swaps_indices != 0;
    partition.transfer_indices(stream, is_swapped ? block.alpha_indices : block.color_indices, mode.index_bits);
    if (mode.second_index_bits == 0) return;
    partition.transfer_indices(stream, is_swapped ? block.color_indices : block.alpha_indices, mode.second_index_bits);
}

/// Hands out the shared bits, and fills each channel's unused low bits with its highest.
void expand(std::array<Rgba8, 2>& ends, const Bc7Mode& mode) {
    const int shared_mask = mode.shared_bit == SharedBit::none ? 0 : 1 << (8 - mode.color_bits);
    const std::array shared = {ends[0].r & shared_mask,
                               ends[mode.shared_bit == SharedBit::in_subset ? 0 : 1].r & shared_mask};
    for (std::size_t end = 0; end < 2; ++end) {
        for (int channel = 0; channel < 4; ++channel) {
            const int value = ends[end][channel] | shared[end];
            const std::uint32_t bits = bits_of(mode, channel);
            ends[end][channel] = static_cast<std::uint8_t>(bits == 0 ? 255 : value | value >> bits);
        }
    }
}

}  // namespace

BlockBits pack_bc7(Bc7Block block) {
    const Partition partition{bc7_modes[block.mode].subset_count, block.partition};
    const IndexBits index_bits = index_bits_of(block);
    for (std::uint32_t subset = 0; subset < partition.subset_count; ++subset) {
        auto& [first, second] = block.endpoints[subset];
        const bool turns_color = partition.turn_for_anchor(block.color_indices, subset, index_bits.color);
        const bool turns_alpha =
            index_bits.alpha == 0 ? turns_color : partition.turn_for_anchor(block.alpha_indices, 0, index_bits.alpha);
        if (turns_color) std::swap(first, second);
        if (turns_color != turns_alpha) std::swap(first.a, second.a);
    }
    BlockBitWriter writer;
    transfer(writer, block);
    return writer.bits;
}

Tile<Rgba8> decode_bc7(const std::byte* bytes) {
    Tile<Rgba8> tile{};
    Bc7Block block{static_cast<std::uint32_t>(std::countr_zero(load<std::uint8_t>(bytes)))};
    if (block.mode >= bc7_modes.size()) return tile;
    BlockBitReader reader(bytes);
    transfer(reader, block);

    const Bc7Mode& mode = bc7_modes[block.mode];
    const Partition partition{mode.subset_count, block.partition};
    for (std::uint32_t subset = 0; subset < mode.subset_count; ++subset) expand(block.endpoints[subset], mode);
    IndexBits index_bits = index_bits_of(block);
    if (index_bits.alpha == 0) {
        index_bits.alpha = index_bits.color;
        block.alpha_indices = block.color_indices;
    }
    for (std::uint32_t at = 0; at < block_texels; ++at) {
        const auto& [first, second] = block.endpoints[partition.subset_of(at)];
        tile[at] = {interpolate(first.r, second.r, block.color_indices[at], index_bits.color),
                    interpolate(first.g, second.g, block.color_indices[at], index_bits.color),
                    interpolate(first.b, second.b, block.color_indices[at], index_bits.color),
                    interpolate(first.a, second.a, block.alpha_indices[at], index_bits.alpha)};
        if (block.rotation != 0) std::swap(tile[at].a, tile[at][static_cast<int>(block.rotation) - 1]);
    }
    return tile;
}

}  // namespace kiln::cooker
