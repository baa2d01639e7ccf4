#include "examples/vulkan/image.hpp"

#include <algorithm>

namespace example {

std::pair<VkImage, VkImageView> make_image(const Gpu& gpu, const ImageOptions& options, Cleanup& cleanup) {
    const auto& [format, extent, usage, aspect, level_count, samples] = options;
    const VkImageCreateInfo info{VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                 nullptr,
                                 0,
                                 VK_IMAGE_TYPE_2D,
                                 format,
                                 {extent.width, extent.height, 1},
                                 level_count,
                                 1,
                                 samples,
                                 VK_IMAGE_TILING_OPTIMAL,
                                 usage};
    VkImage made = cleanup.create(gpu.device, info, vkCreateImage, vkDestroyImage);
    VkMemoryRequirements needs{};
    vkGetImageMemoryRequirements(gpu.device, made, &needs);
    check(vkBindImageMemory(gpu.device, made, gpu.allocate(needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, cleanup), 0),
          "binding memory");
    const VkImageViewCreateInfo view{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                     nullptr,
                                     0,
                                     made,
                                     VK_IMAGE_VIEW_TYPE_2D,
                                     format,
                                     {},
                                     {aspect, 0, level_count, 0, 1}};
    return {made, cleanup.create(gpu.device, view, vkCreateImageView, vkDestroyImageView)};
}

void change_layout(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to) {
    const VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       nullptr,
                                       VK_ACCESS_TRANSFER_WRITE_BIT,
                                       VK_ACCESS_TRANSFER_WRITE_BIT,
                                       from,
                                       to,
                                       VK_QUEUE_FAMILY_IGNORED,
                                       VK_QUEUE_FAMILY_IGNORED,
                                       image,
                                       {VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS, 0, 1}};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr, 0,
                         nullptr, 1, &barrier);
}

VkImageView upload_texture(const Gpu& gpu, VkFormat format, VkExtent2D extent,
                           std::span<const std::vector<std::byte>> levels, Cleanup& cleanup) {
    std::vector<VkBufferImageCopy> regions;
    VkDeviceSize size = 0;
    for (std::uint32_t level = 0; level < levels.size(); ++level) {
        regions.push_back(
            {.bufferOffset = size,
             .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
             .imageExtent = {std::max(extent.width >> level, 1U), std::max(extent.height >> level, 1U), 1}});
        size += levels[level].size();
    }
    const HostBuffer staging(gpu, size);
    for (std::size_t level = 0; level < levels.size(); ++level)
        std::ranges::copy(levels[level], &staging.bytes[regions[level].bufferOffset]);

    const auto count = static_cast<std::uint32_t>(levels.size());
    const std::pair made = make_image(gpu,
                                      {format, extent, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                       VK_IMAGE_ASPECT_COLOR_BIT, count},
                                      cleanup);
    gpu.run([&](VkCommandBuffer commands) {
        change_layout(commands, made.first, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        vkCmdCopyBufferToImage(commands, staging.handle, made.first, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, count,
                               regions.data());
        change_layout(commands, made.first, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                      VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    });
    return made.second;
}

}  // namespace example
