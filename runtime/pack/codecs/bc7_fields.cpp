#include "formats/bptc/bc7.hpp"

#include <bit>

namespace kiln {
namespace {

void transfer_endpoints(auto& stream, auto& endpoints, const Bc7Mode& mode) {
    const std::uint32_t shared = mode.shared_bit == SharedBit::none ? 0 : 1;
    for (int channel = 0; channel < (mode.alpha_bits == 0 ? 3 : 4); ++channel) {
        const std::uint32_t bits = mode.bits_of(channel) - shared;
        for (std::uint32_t subset = 0; subset < mode.subset_count; ++subset) {
            for (auto& endpoint : endpoints[subset]) stream.field(endpoint[channel], bits, 8 - bits);
        }
    }
    for (std::uint32_t subset = 0; subset < mode.subset_count; ++subset) {
        stream.field(endpoints[subset][0][0], shared, 8 - mode.color_bits);
        if (mode.shared_bit == SharedBit::in_endpoint) stream.field(endpoints[subset][1][0], 1, 8 - mode.color_bits);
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

}  // namespace

BlockBits pack_bc7(Bc7Block block) {
    const Partition partition{bc7_modes[block.mode].subset_count, block.partition};
    const Bc7IndexBits index_bits = index_bits_of(block);
    for (std::uint32_t subset = 0; subset < partition.subset_count; ++subset) {
        auto& [first, second] = block.endpoints[subset];
        const bool turns_color = partition.turn_for_anchor(block.color_indices, subset, index_bits.color);
        const bool turns_alpha =
            index_bits.alpha == 0 ? turns_color : partition.turn_for_anchor(block.alpha_indices, 0, index_bits.alpha);
        if (turns_color) std::swap(first, second);
        if (turns_color != turns_alpha) std::swap(first[3], second[3]);
    }
    BlockBitWriter writer;
    transfer(writer, block);
    return writer.bits;
}

Bc7Block unpack_bc7(const std::byte* bytes) {
    Bc7Block block{static_cast<std::uint32_t>(std::countr_zero(load<std::uint8_t>(bytes)))};
    BlockBitReader reader(bytes);
    if (block.mode < bc7_modes.size()) transfer(reader, block);
    return block;
}

}  // namespace kiln
