#include "runtime/gpu/bands.hpp"

#include <numeric>

#include "formats/texel_formats.hpp"

namespace kiln {
namespace {

/// `layer` is a band that has all of one layer.
void add_rows(const Band& layer, TexelBlock block, VkDeviceSize largest, std::uint32_t granularity,
              std::vector<Band>& bands) {
    const std::uint32_t height = layer.region.imageExtent.height;
    const std::uint32_t rows = (height + block.height - 1) / block.height;
    const VkDeviceSize row_size = layer.size / rows;
    const VkDeviceSize aligned_rows = buffer_alignment / std::gcd(row_size, buffer_alignment);
    const VkDeviceSize least = granularity == 0 ? rows : std::lcm(aligned_rows, granularity);
    const VkDeviceSize wanted = std::min<VkDeviceSize>(largest, max_chunk_size) / row_size;
    const auto step = static_cast<std::uint32_t>(std::max(least, wanted / least * least));
    for (std::uint32_t row = 0; row < rows; row += step) {
        Band& band = bands.emplace_back(layer);
        band.region.bufferOffset += row * row_size;
        band.region.imageOffset.y = static_cast<std::int32_t>(row * block.height);
        band.region.imageExtent.height = std::min(step * block.height, height - row * block.height);
        band.size = std::min(step, rows - row) * row_size;
    }
}

}  // namespace

std::vector<Band> cut_into_bands(const TextureRecord& shape, VkDeviceSize largest, std::uint32_t granularity) {
    std::vector<Band> bands;
    for (std::uint32_t level = 0; level < shape.level_count; ++level) {
        const Band whole{{.bufferOffset = level_offset(shape, level),
                          .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, shape.layer_count},
                          .imageExtent = {mip_extent(shape.width, level), mip_extent(shape.height, level), 1}},
                         level_size(shape, level)};
        const VkDeviceSize layer_size = whole.size / shape.layer_count;
        // Each band starts at an aligned offset, which may take several layers.
        const auto step = static_cast<std::uint32_t>(buffer_alignment / std::gcd(layer_size, buffer_alignment));
        if (whole.size <= largest) bands.push_back(whole);
        for (std::uint32_t layer = 0; whole.size > largest && layer < shape.layer_count; layer += step) {
            const std::uint32_t count = std::min(step, shape.layer_count - layer);
            Band part{whole.region, layer_size * count};
            part.region.bufferOffset += layer * layer_size;
            part.region.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, layer, count};
            if (count == 1) {
                add_rows(part, texel_block(shape.format), largest, granularity, bands);
            } else {
                bands.push_back(part);
            }
        }
        bands.back().size = align_up(bands.back().size, buffer_alignment);
    }
    return bands;
}

}  // namespace kiln
