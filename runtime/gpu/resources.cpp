#include "runtime/gpu/resources.hpp"

#include <algorithm>
#include <numeric>

#include "formats/texel_formats.hpp"

namespace kiln {
namespace {

/// For a format that the device lacks. It follows the texture's name.
const char* advice_on(std::uint32_t format) {
    if (is_bc_format(format))
        return " needs textureCompressionBC, which this device lacks; cook with --textures astc or --textures rgba8";
    if (is_astc_format(format))
        return " needs textureCompressionASTC_LDR, which this device lacks; cook with --textures bc7 or --textures "
               "rgba8";
    if (is_hdr_astc_format(format))
        return " needs textureCompressionASTC_HDR, which this device lacks; cook its original image instead";
    if (is_etc_format(format))
        return " needs textureCompressionETC2, which this device lacks; cook its original image with --textures bc";
    if (format == VK_FORMAT_R16_UNORM)
        return " is R16_UNORM, which this device cannot sample; cook it with the role mask, from an image that is not "
               "KTX or DDS";
    return " has a format that this device cannot sample; cook its original image with --textures rgba8";
}

Result<void> check_support(const Device& device, const VkImageCreateInfo& info, const std::string& name) {
    VkImageFormatProperties most{};
    const VkResult status = device.vk.GetPhysicalDeviceImageFormatProperties(
        device.options.physical_device, info.format, info.imageType, info.tiling, info.usage, info.flags, &most);
    if (status == VK_ERROR_FORMAT_NOT_SUPPORTED) {
        if (!can_sample(device, info.format)) return Error{ErrorCode::unsupported, name + advice_on(info.format)};
        return Error{ErrorCode::unsupported,
                     name + (info.imageType == VK_IMAGE_TYPE_3D
                                 ? " has a format that this device cannot give a volume with that image_usage; cook "
                                   "with --textures rgba8"
                                 : " has a format that this device cannot give that image_usage")};
    }
    if (status != VK_SUCCESS) return vulkan_error(status, "vkGetPhysicalDeviceImageFormatProperties");
    if (info.extent.width > most.maxExtent.width || info.extent.height > most.maxExtent.height ||
        info.extent.depth > most.maxExtent.depth || info.arrayLayers > most.maxArrayLayers ||
        info.mipLevels > most.maxMipLevels) {
        return Error{ErrorCode::over_limit, name + " is too large for this device; cook with --max-texture-size"};
    }
    return {};
}

}  // namespace

bool can_sample(const Device& device, std::uint32_t format) {
    VkImageFormatProperties ignored{};
    return device.vk.GetPhysicalDeviceImageFormatProperties(
               device.options.physical_device, static_cast<VkFormat>(format), VK_IMAGE_TYPE_2D, VK_IMAGE_TILING_OPTIMAL,
               required_image_usage, 0, &ignored) != VK_ERROR_FORMAT_NOT_SUPPORTED;
}

Result<VkMemoryRequirements> create(DeviceBuffer& buffer, const std::string& name) {
    const Device& device = *buffer.device;
    if (buffer.has_address() && device.vk.GetBufferDeviceAddress == nullptr)
        return Error{ErrorCode::unsupported, "device-address usage needs Vulkan 1.2 or VK_KHR_buffer_device_address"};
    if (align_up(buffer.size, 4) > device.max_buffer_size) {
        const char* const limit = device.max_buffer_size < device.max_allocation_size
                                      ? "maxBufferSize"
                                      : "maxMemoryAllocationSize or the largest heap";
        return Error{ErrorCode::over_limit,
                     "one mesh or the instances need " + std::to_string(buffer.size) + " bytes, more than " + limit};
    }
    // Whole words, so that a shader can read the last of an odd number of 16-bit indices.
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, align_up(buffer.size, 4),
                                  buffer.usage | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    if ((buffer.usage & VK_BUFFER_USAGE_STORAGE_BUFFER_BIT) != 0 && !buffer.has_address() &&
        info.size > device.limits.maxStorageBufferRange) {
        return Error{ErrorCode::over_limit,
                     "one mesh or the instances need a storage buffer of " + std::to_string(info.size) +
                         " bytes, more than maxStorageBufferRange; load with device-address usage"};
    }
    KILN_CREATE(device, CreateBuffer, info, buffer.handle);
    device.set_name(VK_OBJECT_TYPE_BUFFER, buffer.handle, name);

    VkMemoryRequirements needs{};
    device.vk.GetBufferMemoryRequirements(device.handle, buffer.handle, &needs);
    needs.alignment = std::max<VkDeviceSize>(needs.alignment, buffer_alignment);
    return needs;
}

Result<VkMemoryRequirements> create(DeviceImage& image, const std::string& name) {
    const Device& device = *image.device;
    const TextureRecord& shape = image.shape;
    VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                           .imageType = shape.depth != 0 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
                           .format = static_cast<VkFormat>(shape.format),
                           .extent = {shape.width, shape.height, std::max(shape.depth, 1U)},
                           .mipLevels = shape.level_count,
                           .arrayLayers = shape.layer_count,
                           .samples = VK_SAMPLE_COUNT_1_BIT,
                           .usage = image.usage};
    if (shape.cube != 0) info.flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    KILN_TRY(check_support(device, info, name));
    KILN_CREATE(device, CreateImage, info, image.handle);
    device.set_name(VK_OBJECT_TYPE_IMAGE, image.handle, name);

    VkMemoryRequirements needs{};
    device.vk.GetImageMemoryRequirements(device.handle, image.handle, &needs);
    // Whole pages, in case the game's allocator puts a buffer next to them.
    needs.alignment = std::max(needs.alignment, device.limits.bufferImageGranularity);
    needs.size = align_up(needs.size, device.limits.bufferImageGranularity);
    return needs;
}

Result<void> bind(DeviceBuffer& buffer, MemoryBinding place) {
    const Device& device = *buffer.device;
    buffer.binding = std::move(place);
    KILN_TRY(buffer.binding.memory->bind_buffer(buffer.handle, buffer.binding.offset));
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer.handle};
    if (buffer.has_address()) buffer.address = device.vk.GetBufferDeviceAddress(device.handle, &info);
    return {};
}

Result<void> bind(DeviceImage& image, MemoryBinding place) {
    image.binding = std::move(place);
    KILN_TRY(image.binding.memory->bind_image(image.handle, image.binding.offset));

    const TextureRecord& shape = image.shape;
    const VkImageViewType flat =
        shape.layer_count > 1 || shape.array != 0 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
    const VkImageViewType cubic = shape.layer_count > 6 ? VK_IMAGE_VIEW_TYPE_CUBE_ARRAY : VK_IMAGE_VIEW_TYPE_CUBE;
    VkImageViewCreateInfo info{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, nullptr, 0, image.handle};
    info.viewType = shape.depth != 0 ? VK_IMAGE_VIEW_TYPE_3D : shape.cube != 0 ? cubic : flat;
    info.format = static_cast<VkFormat>(shape.format);
    const auto source = [&](std::size_t channel) { return static_cast<VkComponentSwizzle>(shape.swizzle[channel]); };
    info.components = {source(0), source(1), source(2), source(3)};
    info.subresourceRange = image.all_levels();
    KILN_CREATE(*image.device, CreateImageView, info, image.view);
    return {};
}

Result<void> allocate_external(DeviceBuffer& buffer) {
    // A stride need not be a power of two, which few allocators could align to. So the range has room to spare.
    const VkDeviceSize alignment = std::lcm<VkDeviceSize>(buffer.stride, buffer_alignment);
    const VkDeviceSize size = align_up(buffer.size, 4) + alignment;
    BufferSlice range;
    const VkResult status = buffer.device->options.mesh_ranges.allocate(buffer.kind, size, range);
    if (status != VK_SUCCESS) return vulkan_error(status, "the game's mesh_ranges");
    buffer.external_slice = range;
    if (range.buffer == VK_NULL_HANDLE || range.size < size)
        return Error{ErrorCode::invalid_argument, "the game's mesh_ranges gave no buffer, or too small a range"};

    buffer.handle = range.buffer;
    buffer.offset = align_up(range.offset, alignment);
    if (range.address != 0) buffer.address = range.address + (buffer.offset - range.offset);
    if ((buffer.offset + buffer.size) / buffer.stride > INT32_MAX)
        return Error{ErrorCode::over_limit, "the game's mesh_ranges gave a range that a draw cannot reach"};
    return {};
}

DeviceBuffer::~DeviceBuffer() {
    if (external_slice.buffer != VK_NULL_HANDLE) {
        device->options.mesh_ranges.free(kind, external_slice);
    } else {
        device->vk.DestroyBuffer(device->handle, handle, device->callbacks);
    }
}

DeviceImage::~DeviceImage() {
    device->vk.DestroyImageView(device->handle, view, device->callbacks);
    device->vk.DestroyImage(device->handle, handle, device->callbacks);
}

}  // namespace kiln
