#include <algorithm>

#include "formats/texel_formats.hpp"
#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {
namespace {

/// Resources that share one allocation. Buffers and images never do.
struct Arena {
    VkMemoryRequirements requirements{0, 1, ~0U};
    bool for_images = false;
};

struct Seat {
    std::size_t arena;
    VkDeviceSize offset;
};

Seat take_seat(std::vector<Arena>& arenas, const VkMemoryRequirements& needs, bool is_image, VkDeviceSize limit) {
    const auto fits = [&](const Arena& arena) {
        return arena.for_images == is_image && arena.requirements.memoryTypeBits == needs.memoryTypeBits &&
               align_up(arena.requirements.size, needs.alignment) + needs.size <= limit;
    };
    const auto index = static_cast<std::size_t>(std::find_if(arenas.begin(), arenas.end(), fits) - arenas.begin());
    if (index == arenas.size()) arenas.push_back({{0, 1, needs.memoryTypeBits}, is_image});
    VkMemoryRequirements& shared = arenas[index].requirements;
    const VkDeviceSize offset = align_up(shared.size, needs.alignment);
    shared.size = offset + needs.size;
    shared.alignment = std::max(shared.alignment, needs.alignment);
    return {index, offset};
}

Result<void> create_image(const GpuPackData& gpu, DeviceImage& image) {
    const Device& device = *gpu.device;
    const TextureRecord& texture = *image.record;
    VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                           .imageType = VK_IMAGE_TYPE_2D,
                           .format = static_cast<VkFormat>(texture.format),
                           .extent = {texture.width, texture.height, 1},
                           .mipLevels = texture.level_count,
                           .arrayLayers = texture.layer_count,
                           .samples = VK_SAMPLE_COUNT_1_BIT,
                           .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    if (texture.cube != 0) info.flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    const auto refuse = [&](ErrorCode code, const char* why) {
        return PackData::of(gpu.pack).error(code, std::string(gpu.pack.text(texture.name)) + why);
    };
    VkImageFormatProperties most{};
    const VkResult status = device.vk.GetPhysicalDeviceImageFormatProperties(
        device.options.physical_device, info.format, info.imageType, info.tiling, info.usage, info.flags, &most);
    if (status == VK_ERROR_FORMAT_NOT_SUPPORTED) {
        return refuse(ErrorCode::unsupported,
                      is_bc_format(texture.format)
                          ? " is BC-compressed, which this device lacks; cook with --textures rgba8"
                          : " has a format that this device cannot sample");
    }
    if (status != VK_SUCCESS) return vulkan_error(status, "vkGetPhysicalDeviceImageFormatProperties");
    if (texture.width > most.maxExtent.width || texture.height > most.maxExtent.height ||
        texture.layer_count > most.maxArrayLayers || texture.level_count > most.maxMipLevels) {
        return refuse(ErrorCode::over_limit, " is too large for this device; cook with --max-texture-size");
    }
    KILN_CREATE(device, CreateImage, info, image.handle);
    device.set_name(VK_OBJECT_TYPE_IMAGE, image.handle, std::string(gpu.pack.text(texture.name)));
    return {};
}

Result<void> create_view(const Device& device, DeviceImage& image) {
    const TextureRecord& texture = *image.record;
    const VkImageViewType flat = texture.layer_count > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
    const VkImageViewType cubic = texture.layer_count > 6 ? VK_IMAGE_VIEW_TYPE_CUBE_ARRAY : VK_IMAGE_VIEW_TYPE_CUBE;
    VkImageViewCreateInfo info{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, nullptr, 0, image.handle};
    info.viewType = texture.cube != 0 ? cubic : flat;
    info.format = static_cast<VkFormat>(texture.format);
    info.subresourceRange = image.all_levels();
    KILN_CREATE(device, CreateImageView, info, image.view);
    return {};
}

bool has_address(const DeviceBuffer& buffer) {
    return (buffer.usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) != 0;
}

Result<void> create_buffer(const GpuPackData& gpu, DeviceBuffer& buffer) {
    const Device& device = *gpu.device;
    if (has_address(buffer) && device.vk.GetBufferDeviceAddress == nullptr) {
        return Error{ErrorCode::unsupported, "device-address usage needs Vulkan 1.2 or VK_KHR_buffer_device_address"};
    }
    const PackData& pack = PackData::of(gpu.pack);
    if (buffer.size > device.max_allocation_size)
        return pack.error(ErrorCode::over_limit,
                          "one mesh or the instances need more than the device allocates at once");
    // Whole words, so that a shader can read the last of an odd number of 16-bit indices.
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, align_up(buffer.size, 4),
                                  buffer.usage | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    KILN_CREATE(device, CreateBuffer, info, buffer.handle);
    device.set_name(VK_OBJECT_TYPE_BUFFER, buffer.handle,
                    pack.name + " buffer " + std::to_string(&buffer - gpu.buffers.data()));
    return {};
}

Result<void> bind_memory(GpuPackData& gpu, const Seat* seat) {
    const Device& device = *gpu.device;
    for (DeviceBuffer& buffer : gpu.buffers) {
        const Allocation& allocation = gpu.allocations[seat->arena];
        KILN_VK(device, BindBufferMemory, device.handle, buffer.handle, allocation.memory,
                allocation.offset + seat->offset);
        const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer.handle};
        if (has_address(buffer)) buffer.address = device.vk.GetBufferDeviceAddress(device.handle, &info);
        ++seat;
    }
    for (DeviceImage& image : gpu.images) {
        const Allocation& allocation = gpu.allocations[seat->arena];
        KILN_VK(device, BindImageMemory, device.handle, image.handle, allocation.memory,
                allocation.offset + seat->offset);
        KILN_TRY(create_view(device, image));
        ++seat;
    }
    return {};
}

}  // namespace

Result<void> create_resources(GpuPackData& gpu, VkDeviceSize& allowance) {
    const Device& device = *gpu.device;
    std::vector<Arena> arenas;
    std::vector<Seat> seats;
    VkMemoryRequirements needs{};
    for (DeviceBuffer& buffer : gpu.buffers) {
        KILN_TRY(create_buffer(gpu, buffer));
        device.vk.GetBufferMemoryRequirements(device.handle, buffer.handle, &needs);
        seats.push_back(take_seat(arenas, needs, false, device.max_allocation_size));
    }
    for (DeviceImage& image : gpu.images) {
        KILN_TRY(create_image(gpu, image));
        device.vk.GetImageMemoryRequirements(device.handle, image.handle, &needs);
        // Whole pages, in case the game's allocator puts a buffer next to them.
        needs.alignment = std::max(needs.alignment, device.limits.bufferImageGranularity);
        needs.size = align_up(needs.size, device.limits.bufferImageGranularity);
        seats.push_back(take_seat(arenas, needs, true, device.max_allocation_size));
    }

    for (const Arena& arena : arenas) gpu.statistics.device_bytes += arena.requirements.size;
    if (gpu.statistics.device_bytes > allowance) {
        return PackData::of(gpu.pack).error(ErrorCode::over_limit,
                                            "the load needs more memory than memory_limit allows");
    }
    allowance -= gpu.statistics.device_bytes;

    for (const Arena& arena : arenas) {
        const bool addressed = !arena.for_images && has_address(gpu.buffers.front());
        const MemoryUse use = addressed ? MemoryUse::device_with_address : MemoryUse::device;
        KILN_TRY(device.allocate(arena.requirements, use, gpu.allocations.emplace_back()));
    }
    return bind_memory(gpu, seats.data());
}

GpuPackData::~GpuPackData() {
    for (const DeviceImage& image : images) {
        device->vk.DestroyImageView(device->handle, image.view, device->callbacks);
        device->vk.DestroyImage(device->handle, image.handle, device->callbacks);
    }
    for (const DeviceBuffer& buffer : buffers)
        device->vk.DestroyBuffer(device->handle, buffer.handle, device->callbacks);
    for (const Allocation& allocation : allocations) device->free(allocation);
}

}  // namespace kiln
