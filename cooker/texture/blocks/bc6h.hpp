// A BC6H block, taken apart. It interpolates the bits of half floats as if they were integers, which is close to
// interpolating their logarithms. Most modes store one precise endpoint, and the others as short differences from it.
#pragma once

#include <string_view>

#include "cooker/texture/pixels.hpp"
#include "formats/bptc/bits.hpp"
#include "formats/bptc/partitions.hpp"

namespace kiln::cooker {

struct Bc6hMode {
    std::uint32_t code;  ///< The block's first two bits if below 2, and otherwise its first five.
    std::uint32_t subset_count;
    std::uint32_t endpoint_bits;
    std::array<std::uint32_t, 3> difference_bits;  ///< For each channel. Zeros: all endpoints are stored whole.

    /// The endpoints' bits in the order of the block. `gy4` is bit 4 of green of the third of the endpoints w, x, y and
    /// z, and `rw0-9` is ten bits of red of the first. Bit numbers are hexadecimal.
    std::string_view layout;

    [[nodiscard]] constexpr std::uint32_t index_bits() const { return subset_count == 1 ? 4 : 3; }
};

// clang-format off
inline constexpr std::array<Bc6hMode, 14> bc6h_modes = {{
    {3, 1, 10, {}, "rw0-9 gw0-9 bw0-9 rx0-9 gx0-9 bx0-9"},
    {7, 1, 11, {9, 9, 9}, "rw0-9 gw0-9 bw0-9 rx0-8 rwA gx0-8 gwA bx0-8 bwA"},
    {11, 1, 12, {8, 8, 8}, "rw0-9 gw0-9 bw0-9 rx0-7 rwB-A gx0-7 gwB-A bx0-7 bwB-A"},
    {15, 1, 16, {4, 4, 4}, "rw0-9 gw0-9 bw0-9 rx0-3 rwF-A gx0-3 gwF-A bx0-3 bwF-A"},
    {0, 2, 10, {5, 5, 5}, "gy4 by4 bz4 rw0-9 gw0-9 bw0-9 "
                          "rx0-4 gz4 gy0-3 gx0-4 bz0 gz0-3 bx0-4 bz1 by0-3 ry0-4 bz2 rz0-4 bz3"},
    {1, 2, 7, {6, 6, 6}, "gy5 gz4-5 rw0-6 bz0-1 by4 gw0-6 by5 bz2 gy4 bw0-6 bz3 bz5-4 "
                         "rx0-5 gy0-3 gx0-5 gz0-3 bx0-5 by0-3 ry0-5 rz0-5"},
    {2, 2, 11, {5, 4, 4}, "rw0-9 gw0-9 bw0-9 "
                          "rx0-4 rwA gy0-3 gx0-3 gwA bz0 gz0-3 bx0-3 bwA bz1 by0-3 ry0-4 bz2 rz0-4 bz3"},
    {6, 2, 11, {4, 5, 4}, "rw0-9 gw0-9 bw0-9 "
                          "rx0-3 rwA gz4 gy0-3 gx0-4 gwA gz0-3 bx0-3 bwA bz1 by0-3 ry0-3 bz0 bz2 rz0-3 gy4 bz3"},
    {10, 2, 11, {4, 4, 5}, "rw0-9 gw0-9 bw0-9 "
                           "rx0-3 rwA by4 gy0-3 gx0-3 gwA bz0 gz0-3 bx0-4 bwA by0-3 ry0-3 bz1-2 rz0-3 bz4-3"},
    {14, 2, 9, {5, 5, 5}, "rw0-8 by4 gw0-8 gy4 bw0-8 bz4 "
                          "rx0-4 gz4 gy0-3 gx0-4 bz0 gz0-3 bx0-4 bz1 by0-3 ry0-4 bz2 rz0-4 bz3"},
    {18, 2, 8, {6, 5, 5}, "rw0-7 gz4 by4 gw0-7 bz2 gy4 bw0-7 bz3-4 "
                          "rx0-5 gy0-3 gx0-4 bz0 gz0-3 bx0-4 bz1 by0-3 ry0-5 rz0-5"},
    {22, 2, 8, {5, 6, 5}, "rw0-7 bz0 by4 gw0-7 gy5-4 bw0-7 gz5 bz4 "
                          "rx0-4 gz4 gy0-3 gx0-5 gz0-3 bx0-4 bz1 by0-3 ry0-4 bz2 rz0-4 bz3"},
    {26, 2, 8, {5, 5, 6}, "rw0-7 bz1 by4 gw0-7 by5 gy4 bw0-7 bz5-4 "
                          "rx0-4 gz4 gy0-3 gx0-4 bz0 gz0-3 bx0-5 by0-3 ry0-4 bz2 rz0-4 bz3"},
    {30, 2, 6, {}, "rw0-5 gz4 bz0-1 by4 gw0-5 gy5 by5 bz2 gy4 bw0-5 gz5 bz3 bz5-4 "
                   "rx0-5 gy0-3 gx0-5 gz0-3 bx0-5 by0-3 ry0-5 rz0-5"},
}};
// clang-format on

inline constexpr std::uint32_t bc6h_partition_count = 32;

struct Bc6hBlock {
    std::uint32_t mode = 0;  ///< In `bc6h_modes`.
    std::uint32_t partition = 0;
    std::array<glm::ivec3, 4> endpoints{};  ///< Two for each subset, of `endpoint_bits`.
    BlockIndices indices{};
};

/// An unsigned block. The differences of its endpoints must fit its mode, also if an anchor makes this swap a pair.
BlockBits pack_bc6h(Bc6hBlock block);

/// A block of a reserved mode is black.
Tile<Rgba16f> decode_bc6h(const std::byte* bytes, bool is_signed);

}  // namespace kiln::cooker
