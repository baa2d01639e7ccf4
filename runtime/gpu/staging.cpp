#include "runtime/gpu/staging.hpp"

#include "formats/limits.hpp"

namespace kiln {

Result<void> StagingBuffer::reserve(VkDeviceSize size) {
    if (size <= capacity_) return {};
    release();
    const Device& device = *device_;
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size,
                                  VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    KILN_CREATE(device, CreateBuffer, info, buffer_);
    device.set_name(VK_OBJECT_TYPE_BUFFER, buffer_, "kiln staging");

    VkMemoryRequirements needs{};
    device.vk.GetBufferMemoryRequirements(device.handle, buffer_, &needs);
    KILN_TRY(device.allocate(needs, MemoryUse::staging, allocation_));
    KILN_VK(device, BindBufferMemory, device.handle, buffer_, allocation_.memory, allocation_.offset);
    capacity_ = size;
    return {};
}

Result<void> StagingBuffer::flush(VkDeviceSize size) const {
    if (size == 0) return {};
    const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, allocation_.memory,
                                    allocation_.offset, align_up(size, device_->limits.nonCoherentAtomSize)};
    KILN_VK(*device_, FlushMappedMemoryRanges, device_->handle, 1, &range);
    return {};
}

void StagingBuffer::release() {
    device_->vk.DestroyBuffer(device_->handle, buffer_, device_->callbacks);
    device_->free(allocation_);
    buffer_ = VK_NULL_HANDLE;
    allocation_ = {};
    capacity_ = 0;
}

std::unique_ptr<ImportedPayload> ImportedPayload::create(std::shared_ptr<const Device> device, const Pack& pack) {
    const PackData& data = PackData::of(pack);
    for (const ChunkRecord& chunk : data.tables.chunks) {
        if (chunk.codec != Codec::stored || chunk.file_offset != data.header.payload_offset + chunk.places[0].offset) {
            return nullptr;
        }
    }
    const std::span<const std::byte> payload = data.file.bytes.subspan(data.header.payload_offset);
    const VkDeviceSize alignment = device->import_alignment;
    if (alignment == 0 || payload.empty() || payload.size() > device->max_allocation_size ||
        (reinterpret_cast<std::uintptr_t>(payload.data()) | payload.size()) % alignment != 0) {
        return nullptr;
    }
    auto imported = std::make_unique<ImportedPayload>(std::move(device), pack);
    return imported->import(payload) ? std::move(imported) : nullptr;
}

Result<void> ImportedPayload::import(std::span<const std::byte> payload) {
    constexpr auto host = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
    const Device& device = *device_;
    VkMemoryHostPointerPropertiesEXT properties{VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
    KILN_VK(device, GetMemoryHostPointerPropertiesEXT, device.handle, host, payload.data(), &properties);

    const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                    host};
    const VkBufferCreateInfo buffer{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, payload.size(),
                                    VK_BUFFER_USAGE_TRANSFER_SRC_BIT};
    KILN_CREATE(device, CreateBuffer, buffer, buffer_);
    VkMemoryRequirements needs{};
    device.vk.GetBufferMemoryRequirements(device.handle, buffer_, &needs);
    const std::uint32_t types = needs.memoryTypeBits & properties.memoryTypeBits;
    if (types == 0 || needs.size > payload.size())
        return Error{ErrorCode::unsupported, "the mapping cannot back a buffer"};

    const VkImportMemoryHostPointerInfoEXT pointer{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr, host,
                                                   const_cast<std::byte*>(payload.data())};
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &pointer, payload.size(),
                                    static_cast<std::uint32_t>(std::countr_zero(types))};
    KILN_CREATE(device, AllocateMemory, info, memory_);
    KILN_VK(device, BindBufferMemory, device.handle, buffer_, memory_, 0);
    return {};
}

ImportedPayload::~ImportedPayload() {
    device_->vk.DestroyBuffer(device_->handle, buffer_, device_->callbacks);
    device_->vk.FreeMemory(device_->handle, memory_, device_->callbacks);
}

Submitter::~Submitter() {
    device_->vk.DestroyFence(device_->handle, fence_, device_->callbacks);
    device_->vk.DestroyCommandPool(device_->handle, pool_, device_->callbacks);
}

Result<VkCommandBuffer> Submitter::begin() {
    const Device& device = *device_;
    const VkCommandPoolCreateInfo pool{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                       VK_COMMAND_POOL_CREATE_TRANSIENT_BIT, family_};
    if (pool_ == VK_NULL_HANDLE) KILN_CREATE(device, CreateCommandPool, pool, pool_);
    const VkCommandBufferAllocateInfo buffer{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                             VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    if (commands_ == VK_NULL_HANDLE) KILN_VK(device, AllocateCommandBuffers, device.handle, &buffer, &commands_);
    const VkFenceCreateInfo fence{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    if (fence_ == VK_NULL_HANDLE) KILN_CREATE(device, CreateFence, fence, fence_);

    KILN_VK(device, ResetFences, device.handle, 1, &fence_);
    KILN_VK(device, ResetCommandPool, device.handle, pool_, 0);
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                        VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    KILN_VK(device, BeginCommandBuffer, commands_, &info);
    return commands_;
}

Result<void> Submitter::submit_and_wait(VkSemaphore& semaphore, std::uint64_t value) {
    const Device& device = *device_;
    KILN_VK(device, EndCommandBuffer, commands_);
    KILN_TRY(submit(device, queue_, commands_, semaphore, value, fence_));
    semaphore = VK_NULL_HANDLE;
    const VkResult status = device.vk.WaitForFences(device.handle, 1, &fence_, VK_TRUE, UINT64_MAX);
    if (status == VK_SUCCESS) return {};
    const auto lock = device.lock_queues();
    device.vk.QueueWaitIdle(queue_);
    return vulkan_error(status, "vkWaitForFences");
}

Result<void> submit(const Device& device, VkQueue queue, VkCommandBuffer commands, VkSemaphore semaphore,
                    std::uint64_t value, VkFence fence) {
    const VkTimelineSemaphoreSubmitInfo timeline{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 0, nullptr, 1, &value};
    VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO};
    info.commandBufferCount = commands != VK_NULL_HANDLE ? 1 : 0;
    info.pCommandBuffers = &commands;
    if (semaphore != VK_NULL_HANDLE) {
        info.pNext = &timeline;
        info.signalSemaphoreCount = 1;
        info.pSignalSemaphores = &semaphore;
    }
    const auto lock = device.lock_queues();
    KILN_VK(device, QueueSubmit, queue, 1, &info, fence);
    return {};
}

}  // namespace kiln
