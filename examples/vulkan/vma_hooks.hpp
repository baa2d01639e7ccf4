// Lets a loader take its memory from the Vulkan Memory Allocator. Copy this into your game.
#pragma once

#include <vk_mem_alloc.h>

#include <kiln/loader.hpp>

namespace example {

/// For loads with device-address usage, create `vma` with `VMA_ALLOCATOR_CREATE_BUFFER_DEVICE_ADDRESS_BIT`.
inline kiln::MemoryAllocator hooks_for(VmaAllocator vma) {
    const auto own = [](const kiln::Allocation& allocation) { return static_cast<VmaAllocation>(allocation.handle); };
    return {
        .allocate =
            [=](const kiln::AllocationRequest& request, kiln::Allocation& allocation) {
                VmaAllocationCreateInfo create_info{};
                if (request.mapped) create_info.flags = VMA_ALLOCATION_CREATE_MAPPED_BIT;
                VmaAllocation made = VK_NULL_HANDLE;
                VmaAllocationInfo info{};
                const VkResult status = vmaAllocateMemory(vma, &request.requirements, &create_info, &made, &info);
                allocation = {info.deviceMemory, info.offset, info.pMappedData, made};
                return status;
            },
        .free = [=](const kiln::Allocation& allocation) { vmaFreeMemory(vma, own(allocation)); },
        .bind_buffer =
            [=](const kiln::Allocation& allocation, VkDeviceSize offset, VkBuffer buffer) {
                return vmaBindBufferMemory2(vma, own(allocation), offset, buffer, nullptr);
            },
        .bind_image = [=](const kiln::Allocation& allocation, VkDeviceSize offset,
                          VkImage image) { return vmaBindImageMemory2(vma, own(allocation), offset, image, nullptr); },
    };
}

}  // namespace example
