// What a copy reads from.
#pragma once

#include "runtime/gpu/memory.hpp"

namespace kiln {

/// A mapped transfer source that grows on demand.
class StagingBuffer {
public:
    explicit StagingBuffer(std::shared_ptr<const Device> device) : device_(std::move(device)) {}
    StagingBuffer(const StagingBuffer&) = delete;
    StagingBuffer& operator=(const StagingBuffer&) = delete;
    ~StagingBuffer() { release(); }

    Result<void> reserve(VkDeviceSize size);
    void release();

    /// Makes those bytes available to the device.
    Result<void> flush(VkDeviceSize offset, VkDeviceSize size) const {
        return memory_ ? memory_->flush(offset, size) : Result<void>();
    }

    [[nodiscard]] VkBuffer handle() const { return buffer_; }
    [[nodiscard]] std::byte* data() const { return memory_ ? memory_->mapped() : nullptr; }
    [[nodiscard]] VkDeviceSize capacity() const { return capacity_; }

private:
    std::shared_ptr<const Device> device_;
    VkBuffer buffer_ = VK_NULL_HANDLE;
    std::shared_ptr<const Memory> memory_;
    VkDeviceSize capacity_ = 0;
};

/// Where one transfer lies. One that stages nothing may have no buffer.
struct StagingRange {
    const StagingBuffer* buffer = nullptr;
    VkDeviceSize offset = 0;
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
    [[nodiscard]] bool is_of(const Pack& pack) const { return &PackData::of(pack) == &PackData::of(pack_); }

private:
    Result<void> import(std::span<const std::byte> payload);

    std::shared_ptr<const Device> device_;
    Pack pack_;
    VkBuffer buffer_ = VK_NULL_HANDLE;
    VkDeviceMemory memory_ = VK_NULL_HANDLE;
};

}  // namespace kiln
