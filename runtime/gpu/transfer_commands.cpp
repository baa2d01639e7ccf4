// Records a transfer's copies, and the barriers before and after them.
#include "runtime/gpu/transfer.hpp"

namespace kiln {
namespace {

VkImageMemoryBarrier image_barrier(const DeviceImage& image, VkImageLayout from, VkImageLayout to) {
    VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr, 0, 0, from, to};
    barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    barrier.image = image.handle;
    barrier.subresourceRange = image.all_levels();
    return barrier;
}

void copy_to_buffers(const Device& device, VkCommandBuffer commands, std::span<const BufferCopy> copies,
                     const StagingRange& staging) {
    std::vector<VkBufferCopy> regions;
    for (std::size_t at = 0; at < copies.size(); ++at) {
        const auto& [imported, buffer, region] = copies[at];
        regions.push_back({region.srcOffset + (imported != VK_NULL_HANDLE ? 0 : staging.offset),
                           buffer->offset + region.dstOffset, region.size});
        if (at + 1 < copies.size() && copies[at + 1].buffer == buffer) continue;
        device.vk.CmdCopyBuffer(commands, imported != VK_NULL_HANDLE ? imported : staging.buffer->handle(),
                                buffer->handle, static_cast<std::uint32_t>(regions.size()), regions.data());
        regions.clear();
    }
}

void begin_images(const Device& device, VkCommandBuffer commands, std::span<const ImageCopy> copies) {
    std::vector<VkImageMemoryBarrier> barriers;
    for (const ImageCopy& copy : copies) {
        if (!copy.is_first) continue;
        barriers.push_back(image_barrier(*copy.image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL));
        barriers.back().dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT;
    }
    if (barriers.empty()) return;
    device.vk.CmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0,
                                 nullptr, 0, nullptr, static_cast<std::uint32_t>(barriers.size()), barriers.data());
}

void copy_to_images(const Device& device, VkCommandBuffer commands, std::span<const ImageCopy> copies,
                    const StagingRange& staging) {
    std::vector<VkBufferImageCopy> regions;
    for (std::size_t at = 0; at < copies.size(); ++at) {
        const ImageCopy& copy = copies[at];
        regions.push_back(copy.region);
        if (copy.imported == VK_NULL_HANDLE) regions.back().bufferOffset += staging.offset;
        if (at + 1 < copies.size() && copies[at + 1].image == copy.image) continue;
        device.vk.CmdCopyBufferToImage(
            commands, copy.imported != VK_NULL_HANDLE ? copy.imported : staging.buffer->handle(), copy.image->handle,
            VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, static_cast<std::uint32_t>(regions.size()), regions.data());
        regions.clear();
    }
}

}  // namespace

void record_copies(const Device& device, VkCommandBuffer commands, const Transfer& transfer,
                   const StagingRange& staging) {
    copy_to_buffers(device, commands, transfer.buffer_copies, staging);
    begin_images(device, commands, transfer.image_copies);
    copy_to_images(device, commands, transfer.image_copies, staging);
}

void record_final_barrier(const Device& device, VkCommandBuffer commands, std::span<const GpuPackData* const> packs,
                          OwnershipTransfer ownership) {
    const bool after_copy = ownership != OwnershipTransfer::acquire;
    const bool before_use = ownership != OwnershipTransfer::release;
    const auto complete = [&](auto barrier) {
        const bool changes_family = ownership != OwnershipTransfer::same_family;
        barrier.srcAccessMask = after_copy ? VK_ACCESS_TRANSFER_WRITE_BIT : VK_ACCESS_NONE;
        barrier.dstAccessMask = before_use ? VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT : 0;
        barrier.srcQueueFamilyIndex = changes_family ? device.options.transfer_queue_family : VK_QUEUE_FAMILY_IGNORED;
        barrier.dstQueueFamilyIndex = changes_family ? device.options.queue_family : VK_QUEUE_FAMILY_IGNORED;
        return barrier;
    };
    std::vector<VkBufferMemoryBarrier> buffers;
    std::vector<VkImageMemoryBarrier> images;
    for (const GpuPackData* const gpu : packs) {
        for (const BufferUse& use : gpu->buffers) {
            const DeviceBuffer& buffer = *use.buffer;
            if (!use.fills || buffer.mapped() != nullptr) continue;
            buffers.push_back(complete(VkBufferMemoryBarrier{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, nullptr, 0, 0, 0,
                                                             0, buffer.handle, buffer.offset,
                                                             buffer.is_external() ? buffer.size : VK_WHOLE_SIZE}));
        }
        for (const ImageUse& use : gpu->images) {
            if (use.fills)
                images.push_back(
                    complete(image_barrier(*use.image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, use.image->layout)));
        }
    }
    device.vk.CmdPipelineBarrier(commands,
                                 after_copy ? VK_PIPELINE_STAGE_TRANSFER_BIT : VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT,
                                 before_use ? VK_PIPELINE_STAGE_ALL_COMMANDS_BIT : VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT,
                                 0, 0, nullptr, static_cast<std::uint32_t>(buffers.size()), buffers.data(),
                                 static_cast<std::uint32_t>(images.size()), images.data());
}

}  // namespace kiln
