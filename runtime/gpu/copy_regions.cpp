// Splits a texture into copies that fit the staging budget: by level, then by layer, then by rows of blocks. Each
// starts at an aligned offset, and covers a multiple of the queue's `minImageTransferGranularity`.
#include "runtime/gpu/copy_regions.hpp"

#include <numeric>

#include "formats/texel_formats.hpp"

namespace kiln {
namespace {

/// `layer` is a region that has all of one layer.
void add_rows(const CopyRegion& layer, TexelBlock block, VkDeviceSize max_size, std::uint32_t granularity,
              std::vector<CopyRegion>& regions) {
    const std::uint32_t height = layer.copy.imageExtent.height;
    const std::uint32_t rows = (height + block.height - 1) / block.height;
    const VkDeviceSize row_size = layer.size / rows;
    const VkDeviceSize aligned_rows = buffer_alignment / std::gcd(row_size, buffer_alignment);
    const VkDeviceSize min_rows = granularity == 0 ? rows : std::lcm(aligned_rows, granularity);
    const VkDeviceSize wanted = std::min<VkDeviceSize>(max_size, max_chunk_size) / row_size;
    const auto step = static_cast<std::uint32_t>(std::max(min_rows, wanted / min_rows * min_rows));
    for (std::uint32_t row = 0; row < rows; row += step) {
        CopyRegion& region = regions.emplace_back(layer);
        region.copy.bufferOffset += row * row_size;
        region.copy.imageOffset.y = static_cast<std::int32_t>(row * block.height);
        region.copy.imageExtent.height = std::min(step * block.height, height - row * block.height);
        region.size = std::min(step, rows - row) * row_size;
    }
}

}  // namespace

std::vector<CopyRegion> split_into_regions(const TextureRecord& shape, VkDeviceSize max_size,
                                           std::uint32_t granularity) {
    std::vector<CopyRegion> regions;
    for (std::uint32_t level = 0; level < shape.level_count; ++level) {
        const CopyRegion whole{{.bufferOffset = level_offset(shape, level),
                                .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, shape.layer_count},
                                .imageExtent = {mip_extent(shape.width, level), mip_extent(shape.height, level), 1}},
                               level_size(shape, level)};
        const VkDeviceSize layer_size = whole.size / shape.layer_count;
        // Each region starts at an aligned offset, which may take several layers.
        const auto step = static_cast<std::uint32_t>(buffer_alignment / std::gcd(layer_size, buffer_alignment));
        if (whole.size <= max_size) regions.push_back(whole);
        for (std::uint32_t layer = 0; whole.size > max_size && layer < shape.layer_count; layer += step) {
            const std::uint32_t count = std::min(step, shape.layer_count - layer);
            CopyRegion part{whole.copy, layer_size * count};
            part.copy.bufferOffset += layer * layer_size;
            part.copy.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, layer, count};
            if (count == 1) {
                add_rows(part, texel_block(shape.format), max_size, granularity, regions);
            } else {
                regions.push_back(part);
            }
        }
        regions.back().size = align_up(regions.back().size, buffer_alignment);
    }
    return regions;
}

}  // namespace kiln
