// Splits a texture into copies that fit the staging budget: by level, then by layer or slice, then by rows of blocks.
// Each starts at an aligned offset, and covers a multiple of the queue's `minImageTransferGranularity`.
#include "runtime/gpu/copy_regions.hpp"

#include <numeric>

#include "formats/texel_formats.hpp"

namespace kiln {
namespace {

/// `layer` is a region that has all of one layer or slice.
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

/// Splits a whole level into as few layers or slices at a time as can be copied.
void add_surfaces(const CopyRegion& level, const TextureRecord& shape, VkDeviceSize max_size, VkExtent3D granularity,
                  std::vector<CopyRegion>& regions) {
    const std::uint32_t total = surface_count(shape, level.copy.imageSubresource.mipLevel);
    const VkDeviceSize size = level.size / total;
    const bool is_volume = shape.depth != 0;
    const auto aligned_step = static_cast<std::uint32_t>(buffer_alignment / std::gcd(size, buffer_alignment));
    const std::uint32_t slice_step = granularity.depth == 0 ? total : std::lcm(aligned_step, granularity.depth);
    const std::uint32_t step = is_volume ? slice_step : aligned_step;
    for (std::uint32_t first = 0; first < total; first += step) {
        const std::uint32_t count = std::min(step, total - first);
        CopyRegion part{level.copy, size * count};
        part.copy.bufferOffset += first * size;
        if (is_volume) {
            part.copy.imageOffset.z = static_cast<std::int32_t>(first);
            part.copy.imageExtent.depth = count;
        } else {
            part.copy.imageSubresource.baseArrayLayer = first;
            part.copy.imageSubresource.layerCount = count;
        }
        if (count == 1) {
            add_rows(part, texel_block(shape.format), max_size, granularity.height, regions);
        } else {
            regions.push_back(part);
        }
    }
}

}  // namespace

std::vector<CopyRegion> split_into_regions(const TextureRecord& shape, VkDeviceSize max_size, VkExtent3D granularity) {
    std::vector<CopyRegion> regions;
    for (std::uint32_t level = 0; level < shape.level_count; ++level) {
        const CopyRegion whole{{.bufferOffset = level_offset(shape, level),
                                .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, shape.layer_count},
                                .imageExtent = {mip_extent(shape.width, level), mip_extent(shape.height, level),
                                                mip_extent(shape.depth, level)}},
                               level_size(shape, level)};
        if (whole.size <= max_size) {
            regions.push_back(whole);
        } else {
            add_surfaces(whole, shape, max_size, granularity, regions);
        }
        regions.back().size = align_up(regions.back().size, buffer_alignment);
    }
    return regions;
}

}  // namespace kiln
