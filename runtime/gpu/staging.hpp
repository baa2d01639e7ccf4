// What a copy reads from, and what carries it to the device.
#pragma once

#include "runtime/gpu/device.hpp"

namespace kiln {

/// A mapped transfer source that grows on demand.
class StagingBuffer {
public:
    explicit StagingBuffer(std::shared_ptr<const Device> device) : device_(std::move(device)) {}
    StagingBuffer(const StagingBuffer&) = delete;
    StagingBuffer& operator=(const StagingBuffer&) = delete;
    ~StagingBuffer() { release(); }

    Result<void> reserve(VkDeviceSize size);

    /// Makes the first `size` bytes available to the device.
    Result<void> flush(VkDeviceSize size) const;

    [[nodiscard]] VkBuffer handle() const { return buffer_; }
    [[nodiscard]] std::byte* data() const { return static_cast<std::byte*>(allocation_.mapped); }
    [[nodiscard]] VkDeviceSize capacity() const { return capacity_; }

private:
    void release();

    std::shared_ptr<const Device> device_;
    VkBuffer buffer_ = VK_NULL_HANDLE;
    Allocation allocation_;
    VkDeviceSize capacity_ = 0;
};

/// A stored pack's payload as a transfer source, with no copy.
class ImportedPayload {
public:
    /// Null if the pack is not stored or the device refuses.
    static std::unique_ptr<ImportedPayload> create(std::shared_ptr<const Device> device, const Pack& pack);

    ImportedPayload(std::shared_ptr<const Device> device, const Pack& pack)
        : device_(std::move(device)), pack_(PackData::share(pack)) {}
    ImportedPayload(const ImportedPayload&) = delete;
    ImportedPayload& operator=(const ImportedPayload&) = delete;
    ~ImportedPayload();

    [[nodiscard]] VkBuffer handle() const { return buffer_; }

private:
    Result<void> import(std::span<const std::byte> payload);

    std::shared_ptr<const Device> device_;
    Pack pack_;
    VkBuffer buffer_ = VK_NULL_HANDLE;
    VkDeviceMemory memory_ = VK_NULL_HANDLE;
};

/// One command buffer for one queue, created on first use.
class Submitter {
public:
    Submitter(std::shared_ptr<const Device> device, VkQueue queue, std::uint32_t family)
        : device_(std::move(device)), queue_(queue), family_(family) {}
    Submitter(const Submitter&) = delete;
    Submitter& operator=(const Submitter&) = delete;
    ~Submitter();

    Result<VkCommandBuffer> begin();

    /// Ends and submits the commands, signalling `semaphore` if there is one and then clearing it.
    /// Even on an error, the device is no longer using them on return.
    Result<void> submit_and_wait(VkSemaphore& semaphore, std::uint64_t value);

private:
    std::shared_ptr<const Device> device_;
    VkQueue queue_;
    std::uint32_t family_;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    VkCommandBuffer commands_ = VK_NULL_HANDLE;
    VkFence fence_ = VK_NULL_HANDLE;
};

/// Submits `commands`, which may be null, under the queue lock. The timeline semaphore and the fence may be null too.
Result<void> submit(const Device& device, VkQueue queue, VkCommandBuffer commands, VkSemaphore semaphore,
                    std::uint64_t value, VkFence fence);

}  // namespace kiln
