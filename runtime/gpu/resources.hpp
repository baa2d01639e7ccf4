// The buffers and images that loads fill, and may share.
#pragma once

#include "runtime/gpu/memory.hpp"

namespace kiln {

/// A buffer of the loader's own, or a range of one of the game's.
struct DeviceBuffer {
    explicit DeviceBuffer(std::shared_ptr<const Device> on) : device(std::move(on)) {}
    DeviceBuffer(const DeviceBuffer&) = delete;
    DeviceBuffer& operator=(const DeviceBuffer&) = delete;
    ~DeviceBuffer();

    std::shared_ptr<const Device> device;
    BufferKind kind = BufferKind::host;  ///< `host` stands for instances and draw commands.
    VkBufferUsageFlags usage = 0;
    std::uint32_t stride = 1;
    VkDeviceSize size = 0;

    VkBuffer handle = VK_NULL_HANDLE;
    VkDeviceSize offset = 0;      ///< Of the first element in `handle`.
    VkDeviceAddress address = 0;  ///< Of the first element.
    MemoryBinding binding;
    BufferSlice external_slice;  ///< What the game handed out.

    [[nodiscard]] bool has_address() const { return (usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) != 0; }

    [[nodiscard]] bool is_external() const {
        return device->options.mesh_ranges.allocate && (kind == BufferKind::vertices || kind == BufferKind::indices);
    }

    /// Null unless the host writes to it directly.
    [[nodiscard]] std::byte* mapped() const {
        return binding.memory && binding.memory->mapped() != nullptr ? binding.memory->mapped() + binding.offset
                                                                     : nullptr;
    }

    [[nodiscard]] BufferSlice slice(VkDeviceSize from, VkDeviceSize bytes) const {
        return {handle, offset + from, bytes, address == 0 ? 0 : address + from};
    }
};

struct DeviceImage {
    explicit DeviceImage(std::shared_ptr<const Device> on) : device(std::move(on)) {}
    DeviceImage(const DeviceImage&) = delete;
    DeviceImage& operator=(const DeviceImage&) = delete;
    ~DeviceImage();

    std::shared_ptr<const Device> device;
    TextureRecord shape;  ///< Of the levels that it has. Its name and blob mean nothing.
    VkImageUsageFlags usage = 0;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;  ///< Once it is filled.

    VkImage handle = VK_NULL_HANDLE;
    VkImageView view = VK_NULL_HANDLE;
    MemoryBinding binding;

    [[nodiscard]] VkImageSubresourceRange all_levels() const {
        return {VK_IMAGE_ASPECT_COLOR_BIT, 0, shape.level_count, 0, shape.layer_count};
    }
};

/// What every image that a load creates has.
inline constexpr VkImageUsageFlags required_image_usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;

/// Whether the device has the format for the images that a load creates.
bool can_sample(const Device& device, std::uint32_t format);

/// Each creates the handle, and returns what memory it needs. `name` is for debuggers and messages.
Result<VkMemoryRequirements> create(DeviceBuffer& buffer, const std::string& name);
Result<VkMemoryRequirements> create(DeviceImage& image, const std::string& name);

/// Each binds what has been created, and makes it ready to fill.
Result<void> bind(DeviceBuffer& buffer, MemoryBinding place);
Result<void> bind(DeviceImage& image, MemoryBinding place);

/// Stands for both steps, for a buffer that `is_external`.
Result<void> allocate_external(DeviceBuffer& buffer);

}  // namespace kiln
