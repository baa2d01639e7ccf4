#include <algorithm>

#include "formats/texel_formats.hpp"
#include "runtime/gpu/transfer.hpp"

namespace kiln {
namespace {

struct ImageCopy {
    const DeviceImage* image;
    VkBuffer source;
    VkDeviceSize offset;
};

VkImageMemoryBarrier image_barrier(const DeviceImage& image, VkImageLayout from, VkImageLayout to) {
    VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr, 0, 0, from, to};
    barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    barrier.image = image.handle;
    barrier.subresourceRange = image.all_levels();
    return barrier;
}

void add_region(std::vector<VkBufferCopy>& regions, const VkBufferCopy& next) {
    VkBufferCopy* const last = regions.empty() ? nullptr : &regions.back();
    const bool follows_last = last != nullptr && last->srcOffset + last->size == next.srcOffset &&
                              last->dstOffset + last->size == next.dstOffset;
    if (!follows_last) return regions.push_back(next);
    last->size += next.size;
}

/// Records the part's copies to buffers, and lists its copies to images.
void copy_part(const Device& device, VkCommandBuffer commands, const TransferPart& part, VkBuffer staging,
               std::vector<ImageCopy>& image_copies) {
    const GpuPackData& gpu = *part.gpu;
    const PackData& pack = PackData::of(gpu.pack);
    VkBuffer source = part.imported != VK_NULL_HANDLE ? part.imported : staging;
    std::vector<std::vector<VkBufferCopy>> regions(gpu.buffers.size());

    const auto copy_place = [&](const ChunkPlace& place, VkDeviceSize source_offset) {
        const std::uint64_t end = place.offset + place.size;
        for (std::uint64_t from = place.offset, to = 0, index = pack.blob_at(from); from < end; from = to, ++index) {
            const BlobRecord& blob = pack.tables.blobs[index];
            const BlobPlace& target = gpu.blobs[index];
            const VkDeviceSize read_at = source_offset + (from - place.offset);
            to = std::min(end, blob.offset + blob.size);
            if (target.buffer != no_index) {
                add_region(regions[target.buffer], {read_at, target.offset + (from - blob.offset), to - from});
            } else if (target.selected && from == blob.offset) {
                auto image = std::partition_point(gpu.images.begin(), gpu.images.end(),
                                                  [&](const DeviceImage& i) { return i.record->blob < index; });
                for (; image != gpu.images.end() && image->record->blob == index; ++image) {
                    image_copies.push_back({&*image, source, read_at});
                }
            }
        }
    };
    for (const TransferPart::Chunk& chunk : part.chunks) {
        copy_place(pack.tables.chunks[chunk.index].places[0], chunk.offsets[0]);
        copy_place(pack.tables.chunks[chunk.index].places[1], chunk.offsets[1]);
    }
    for (std::size_t buffer = 0; buffer < regions.size(); ++buffer) {
        if (regions[buffer].empty()) continue;
        device.vk.CmdCopyBuffer(commands, source, gpu.buffers[buffer].handle,
                                static_cast<std::uint32_t>(regions[buffer].size()), regions[buffer].data());
    }
    if (part.draws_offset) {
        const VkBufferCopy region{*part.draws_offset, 0, gpu.buffers.back().size};
        device.vk.CmdCopyBuffer(commands, staging, gpu.buffers.back().handle, 1, &region);
    }
}

void copy_image(const Device& device, VkCommandBuffer commands, const ImageCopy& copy) {
    const TextureRecord& texture = *copy.image->record;
    std::array<VkBufferImageCopy, full_level_count(max_texture_size, max_texture_size)> regions{};
    for (std::uint32_t level = 0; level < texture.level_count; ++level) {
        regions[level].bufferOffset = copy.offset + level_offset(texture, level);
        regions[level].imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, texture.layer_count};
        regions[level].imageExtent = {mip_extent(texture.width, level), mip_extent(texture.height, level), 1};
    }
    device.vk.CmdCopyBufferToImage(commands, copy.source, copy.image->handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                   texture.level_count, regions.data());
}

}  // namespace

void record_copies(const Device& device, VkCommandBuffer commands, const Transfer& transfer, VkBuffer staging) {
    std::vector<ImageCopy> image_copies;
    for (const TransferPart& part : transfer.parts) copy_part(device, commands, part, staging, image_copies);
    if (image_copies.empty()) return;

    std::vector<VkImageMemoryBarrier> barriers;
    for (const ImageCopy& copy : image_copies) {
        barriers.push_back(image_barrier(*copy.image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL));
        barriers.back().dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT;
    }
    device.vk.CmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0,
                                 nullptr, 0, nullptr, static_cast<std::uint32_t>(barriers.size()), barriers.data());
    for (const ImageCopy& copy : image_copies) copy_image(device, commands, copy);
}

void record_handover(const Device& device, VkCommandBuffer commands,
                     std::span<const std::unique_ptr<GpuPackData>> packs, Handover handover) {
    const bool after_copy = handover != Handover::acquire;
    const bool before_use = handover != Handover::release;
    const auto complete = [&](auto barrier) {
        const bool changes_family = handover != Handover::same_family;
        barrier.srcAccessMask = after_copy ? VK_ACCESS_TRANSFER_WRITE_BIT : VK_ACCESS_NONE;
        barrier.dstAccessMask = before_use ? VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT : 0;
        barrier.srcQueueFamilyIndex = changes_family ? device.options.transfer_queue_family : VK_QUEUE_FAMILY_IGNORED;
        barrier.dstQueueFamilyIndex = changes_family ? device.options.queue_family : VK_QUEUE_FAMILY_IGNORED;
        return barrier;
    };
    std::vector<VkBufferMemoryBarrier> buffers;
    std::vector<VkImageMemoryBarrier> images;
    for (const std::unique_ptr<GpuPackData>& gpu : packs) {
        for (const DeviceBuffer& buffer : gpu->buffers) {
            buffers.push_back(complete(VkBufferMemoryBarrier{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, nullptr, 0, 0, 0,
                                                             0, buffer.handle, 0, VK_WHOLE_SIZE}));
        }
        for (const DeviceImage& image : gpu->images) {
            images.push_back(complete(
                image_barrier(image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL)));
        }
    }
    device.vk.CmdPipelineBarrier(commands,
                                 after_copy ? VK_PIPELINE_STAGE_TRANSFER_BIT : VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT,
                                 before_use ? VK_PIPELINE_STAGE_ALL_COMMANDS_BIT : VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT,
                                 0, 0, nullptr, static_cast<std::uint32_t>(buffers.size()), buffers.data(),
                                 static_cast<std::uint32_t>(images.size()), images.data());
}

}  // namespace kiln
