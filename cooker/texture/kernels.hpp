// The loops that use vector instructions. The folder vector/ is compiled once for each instruction set, and all of
// them give the same bytes.
#pragma once

#include <span>
#include <string_view>

#include "cooker/texture/pixels.hpp"
#include "cooker/texture/rdo_target.hpp"

namespace kiln::cooker {

/// Rows of blocks that one call encodes: as many as the widest vector has lanes.
inline constexpr std::uint32_t rows_per_task = 16;

/// Up to `rows_per_task` rows of blocks of an image, and where they go. Blocks that reach past the edge repeat it.
template <class Texel>
struct BlockRows {
    const Pixels<Texel>& pixels;
    std::uint32_t first_row;
    std::byte* blocks;  ///< Of the whole image.
    std::uint32_t block_size;
    float rdo;  ///< How much error is given up for blocks that compress well.
    RdoTarget target = RdoTarget::zstd;

    /// A longer search goes with any such trade.
    [[nodiscard]] bool is_thorough() const { return rdo > 0; }
    [[nodiscard]] bool is_for_rans() const { return rdo > 0 && target == RdoTarget::rans; }
    [[nodiscard]] std::uint32_t columns() const { return (pixels.width + 3) / 4; }
    [[nodiscard]] std::uint32_t end_row() const { return std::min(first_row + rows_per_task, (pixels.height + 3) / 4); }
    [[nodiscard]] std::byte* block(std::uint32_t column, std::uint32_t row) const {
        return blocks + (std::size_t{row} * columns() + column) * block_size;
    }
};

enum class PngFilter : std::uint8_t { none, sub, up, average, paeth };

struct Kernels {
    std::string_view instruction_set;

    /// The eight bytes of colour in BC1 or BC3. Only BC1 has a mode with three colours.
    void (*encode_bc1)(const BlockRows<Rgba8>& rows, bool allows_three_colors);

    /// The eight bytes for one channel in BC3, BC4 or BC5.
    void (*encode_bc4)(const BlockRows<Rgba8>& rows, int channel);

    /// Unsigned. No texel may be negative, infinite or NaN.
    void (*encode_bc6h)(const BlockRows<Rgba16f>& rows);

    void (*encode_bc7)(const BlockRows<Rgba8>& rows);

    /// One row of a PNG with one to four bytes a texel, which go to its first channels; the others get any values.
    /// Reads up to three bytes past the end of `filtered`.
    void (*unfilter)(PngFilter filter, const std::byte* filtered, std::size_t texel_size, const Rgba8* above,
                     std::span<Rgba8> row);
};

/// Those that this CPU can run, from plain C++ to the widest.
std::span<const Kernels> available_kernels();

inline const Kernels& best_kernels() {
    return available_kernels().back();
}

}  // namespace kiln::cooker
