#include "cooker/texture/orient.hpp"

#include <vulkan/vulkan_core.h>

#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

/// In BC1 to BC5, each eight bytes end in four rows of indices or values. This is the size of one row.
std::uint32_t bits_in_row(std::uint32_t format, std::size_t half) {
    constexpr std::uint32_t of_colors = 8;
    constexpr std::uint32_t of_channel = 12;
    constexpr std::uint32_t of_explicit_alpha = 16;
    if (format >= VK_FORMAT_BC4_UNORM_BLOCK) return of_channel;
    if (format < VK_FORMAT_BC2_UNORM_BLOCK || half % 2 == 1) return of_colors;
    return format < VK_FORMAT_BC3_UNORM_BLOCK ? of_explicit_alpha : of_channel;
}

std::uint64_t with_rows_reversed(std::uint64_t half, std::uint32_t bits, std::uint32_t rows) {
    const std::uint64_t mask = (std::uint64_t{1} << bits) - 1;
    const auto shift = [&](std::uint32_t row) { return 64 - (4 - row) * bits; };
    std::uint64_t reversed = half;
    for (std::uint32_t row = 0; row < rows; ++row)
        reversed = (reversed & ~(mask << shift(row))) | (half >> shift(rows - 1 - row) & mask) << shift(row);
    return reversed;
}

void flip_surface(std::span<std::byte> bytes, std::uint32_t format, std::uint32_t height) {
    const std::size_t rows = (height + texel_block(format).height - 1) / texel_block(format).height;
    const std::size_t row_size = bytes.size() / rows;
    for (std::size_t row = 0; row < rows / 2; ++row)
        std::ranges::swap_ranges(bytes.subspan(row * row_size, row_size), bytes.subspan((rows - 1 - row) * row_size));
    for (std::size_t half = 0; is_bc_format(format) && half < bytes.size() / 8; ++half)
        store(&bytes[half * 8], with_rows_reversed(load<std::uint64_t>(&bytes[half * 8]), bits_in_row(format, half),
                                                   std::min(height, 4U)));
}

bool can_flip(const TextureRecord& shape) {
    if (texel_block(shape.format).height == 1) return true;
    for (std::uint32_t level = 0; level < shape.level_count; ++level) {
        const std::uint32_t height = mip_extent(shape.height, level);
        if (height > 4 && height % 4 != 0) return false;
    }
    return shape.format <= VK_FORMAT_BC5_SNORM_BLOCK;
}

}  // namespace

bool flip_losslessly(Texture& texture) {
    const TextureRecord& shape = texture.shape;
    if (!can_flip(shape)) return false;
    for (std::uint32_t level = 0; level < shape.level_count; ++level) {
        for (std::uint32_t surface = 0; surface < surface_count(shape, level); ++surface)
            flip_surface({&texture.data[surface_offset(shape, level, surface)], surface_size(shape, level)},
                         shape.format, mip_extent(shape.height, level));
    }
    return true;
}

}  // namespace kiln::cooker
