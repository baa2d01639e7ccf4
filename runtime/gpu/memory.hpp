#pragma once

#include "runtime/gpu/device.hpp"

namespace kiln {

enum class MemoryUse {
    device,
    direct,   ///< Device-local and mapped if that can be had, and otherwise as for `device`.
    staging,  ///< Mapped.
};

struct MemoryRequest {
    VkMemoryRequirements requirements{};
    MemoryUse use = MemoryUse::device;
    bool has_address = false;
    bool is_for_images = false;
    bool must_be_local = false;  ///< Only a device-local heap that has room will do.

    /// Whether the two may lie in one allocation. Buffers and images never do.
    [[nodiscard]] bool is_compatible_with(const MemoryRequest& other) const {
        return requirements.memoryTypeBits == other.requirements.memoryTypeBits && use == other.use &&
               has_address == other.has_address && is_for_images == other.is_for_images;
    }
};

/// One allocation, from the game's allocator or from Vulkan.
class Memory {
public:
    explicit Memory(std::shared_ptr<const Device> device) : device_(std::move(device)) {}
    Memory(const Memory&) = delete;
    Memory& operator=(const Memory&) = delete;
    ~Memory();

    /// Call this once, before the others.
    Result<void> allocate(AllocationRequest request);

    Result<void> bind_buffer(VkBuffer buffer, VkDeviceSize offset) const;
    Result<void> bind_image(VkImage image, VkDeviceSize offset) const;

    /// Null unless the memory was asked for as mapped.
    [[nodiscard]] std::byte* mapped() const { return mapped_; }

    [[nodiscard]] bool is_device_local() const { return is_device_local_; }

    /// Makes what the host wrote available to the device.
    Result<void> flush(VkDeviceSize offset, VkDeviceSize size) const;

private:
    std::shared_ptr<const Device> device_;
    Allocation allocation_;
    std::byte* mapped_ = nullptr;
    std::uint32_t heap_ = 0;
    bool is_device_local_ = false;
    VkDeviceSize size_ = 0;
};

/// Where a buffer or an image lies. It keeps that memory for as long as it lives.
struct MemoryBinding {
    std::shared_ptr<const Memory> memory;
    VkDeviceSize offset = 0;
};

/// The whole of a new allocation. Tries each memory type that would serve, best first, until one has room.
Result<MemoryBinding> allocate_dedicated(const std::shared_ptr<const Device>& device, const MemoryRequest& request);

}  // namespace kiln
