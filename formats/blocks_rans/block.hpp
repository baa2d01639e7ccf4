// Hands each step to the format of a plane.
#pragma once

#include "formats/blocks_rans/bc1_bc4.hpp"
#include "formats/blocks_rans/bc7.hpp"

namespace kiln::blocks_rans {
inline namespace KILN_LANES {

/// Sets what follows from the block's mode and partition.
inline void shape_block(PlaneKind kind, Block& block) {
    if (kind == PlaneKind::bc1) return Bc1::shape(block);
    if (kind == PlaneKind::bc4) return Bc4::shape(block);
    Bc7::shape(block);
}

inline void unpack_blocks(PlaneKind kind, const RawBlocks& raw, Block& block) {
    if (kind == PlaneKind::bc1) return Bc1::unpack(raw[0], block);
    if (kind == PlaneKind::bc4) return Bc4::unpack(raw[0], block);
    Bc7::unpack(raw, block);
}

/// Only the lanes of the mask need come out right.
inline void pack_blocks(PlaneKind kind, const Block& block, const Lanes& mask, RawBlocks& raw) {
    if (kind != PlaneKind::bc7) {
        raw[0] = kind == PlaneKind::bc1 ? Bc1::pack(block) : Bc4::pack(block);
        return;
    }
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
        const BlockBits bits = lane_of(mask, lane) != 0 ? Bc7::pack(block, lane) : BlockBits();
        raw[0][lane] = bits[0];
        raw[1][lane] = bits[1];
    }
}

/// The blocks of a row for a group of lanes. Those past the row's end repeat its last.
inline RawBlocks gather_blocks(const Plane& plane, const std::byte* row, std::size_t first, std::size_t columns) {
    RawBlocks raw;
    for (std::size_t word = 0; word < plane.format().words; ++word, row += sub_block_size) {
        for (std::size_t lane = 0; lane < lane_count; ++lane)
            raw[word][lane] = load<std::uint64_t>(row + std::min(first + lane, columns - 1) * plane.stride());
    }
    return raw;
}

}  // namespace KILN_LANES
}  // namespace kiln::blocks_rans
