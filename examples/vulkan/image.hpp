#pragma once

#include "examples/vulkan/gpu.hpp"

namespace example {

/// Whether a `sampler2D` can take it: it is no array, cube or volume.
inline bool is_single_2d(const kiln::TextureRecord& texture) {
    return texture.layer_count == 1 && texture.depth == 0;
}

struct ImageOptions {
    VkFormat format;
    VkExtent2D extent;
    VkImageUsageFlags usage;
    VkImageAspectFlags aspect = VK_IMAGE_ASPECT_COLOR_BIT;
    std::uint32_t level_count = 1;
    VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
};

/// With memory of its own, and a view of all of it.
std::pair<VkImage, VkImageView> make_image(const Gpu& gpu, const ImageOptions& options, Cleanup& cleanup);

/// For all levels of a colour image, between transfers.
void change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to);

/// Fills a new image with mip levels of plain texels, and waits until it can be sampled.
VkImageView upload_texture(const Gpu& gpu, VkFormat format, VkExtent2D extent,
                           std::span<const std::vector<std::byte>> levels, Cleanup& cleanup);

}  // namespace example
