#include "runtime/gpu/device.hpp"

#include <algorithm>

#include "formats/limits.hpp"

namespace kiln {

Error vulkan_error(VkResult status, const char* call) {
    const std::string failed = std::string(call) + " failed: ";
    switch (status) {
        case VK_ERROR_OUT_OF_HOST_MEMORY: return {ErrorCode::out_of_memory, failed + "out of host memory"};
        case VK_ERROR_OUT_OF_DEVICE_MEMORY: return {ErrorCode::out_of_memory, failed + "out of device memory"};
        case VK_ERROR_DEVICE_LOST: return {ErrorCode::device_lost, failed + "the device was lost"};
        default: return {ErrorCode::vulkan, failed + "VkResult " + std::to_string(status)};
    }
}

Result<void> Device::load_functions() {
    const char* missing = nullptr;
    const auto from_instance = [&](const char* name) { return options.get_instance_proc_addr(options.instance, name); };
    const auto from_device = [&](const char* name) { return vk.GetDeviceProcAddr(handle, name); };
#define KILN_LOAD(name, source) vk.name = reinterpret_cast<PFN_vk##name>(source("vk" #name))
#define KILN_REQUIRE_OF_INSTANCE(name) \
    if ((KILN_LOAD(name, from_instance)) == nullptr) missing = "vk" #name;
#define KILN_REQUIRE_OF_DEVICE(name) \
    if (missing == nullptr && (KILN_LOAD(name, from_device)) == nullptr) missing = "vk" #name;
    KILN_INSTANCE_FUNCTIONS(KILN_REQUIRE_OF_INSTANCE)
    KILN_DEVICE_FUNCTIONS(KILN_REQUIRE_OF_DEVICE)
    if (missing != nullptr) {
        return Error{ErrorCode::unsupported, std::string(missing) + " is missing; kiln needs Vulkan 1.1"};
    }
    KILN_LOAD(SetDebugUtilsObjectNameEXT, from_instance);
    KILN_LOAD(GetMemoryHostPointerPropertiesEXT, from_device);
    vk.GetBufferDeviceAddress =
        reinterpret_cast<PFN_vkGetBufferDeviceAddress>(from_device("vkGetBufferDeviceAddressKHR"));
    if (vk.GetBufferDeviceAddress == nullptr) KILN_LOAD(GetBufferDeviceAddress, from_device);
    return {};
}

Result<std::shared_ptr<const Device>> Device::create(const LoaderOptions& options) {
    if (options.get_instance_proc_addr == nullptr || options.instance == nullptr ||
        options.physical_device == nullptr || options.device == nullptr || options.queue == nullptr ||
        !options.allocator.allocate != !options.allocator.free) {
        return Error{ErrorCode::invalid_argument,
                     "a loader needs get_instance_proc_addr, instance, physical_device, device and queue, "
                     "and both allocator functions or neither"};
    }
    auto device = std::make_shared<Device>();
    device->options = options;
    device->handle = options.device;
    device->callbacks = options.allocation_callbacks;
    KILN_TRY(device->load_functions());

    VkPhysicalDeviceExternalMemoryHostPropertiesEXT host{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT};
    VkPhysicalDeviceMaintenance3Properties sizes{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes};
    if (device->vk.GetMemoryHostPointerPropertiesEXT != nullptr) sizes.pNext = &host;
    device->vk.GetPhysicalDeviceProperties2(options.physical_device, &properties);
    if (properties.properties.apiVersion < VK_API_VERSION_1_1)
        return Error{ErrorCode::unsupported, "kiln needs Vulkan 1.1"};
    device->vk.GetPhysicalDeviceMemoryProperties(options.physical_device, &device->memory_);
    device->limits = properties.properties.limits;
    device->max_allocation_size = sizes.maxMemoryAllocationSize;
    device->import_alignment = host.minImportedHostPointerAlignment;
    return std::shared_ptr<const Device>(std::move(device));
}

/// Both uses keep away from memory that is device-local and host-visible at once: that heap is often small.
std::uint32_t Device::choose_memory_type(std::uint32_t allowed, MemoryUse use) const {
    constexpr VkMemoryPropertyFlags ordinary =
        VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
        VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
    std::uint32_t best = no_index;
    int best_score = -1;
    for (std::uint32_t type = 0; type < memory_.memoryTypeCount; ++type) {
        const VkMemoryPropertyFlags flags = memory_.memoryTypes[type].propertyFlags;
        const bool local = (flags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT) != 0;
        const bool visible = (flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) != 0;
        if ((allowed >> type & 1) == 0 || (flags & ~ordinary) != 0 || (use == MemoryUse::staging && !visible)) continue;
        const int score = use == MemoryUse::staging ? (local ? 0 : 1) : (local ? 2 : 0) + (visible ? 0 : 1);
        if (score > best_score) {
            best = type;
            best_score = score;
        }
    }
    return best;
}

Result<void> Device::allocate(VkMemoryRequirements requirements, MemoryUse use, Allocation& allocation) const {
    const std::uint32_t type = choose_memory_type(requirements.memoryTypeBits, use);
    if (type == no_index) return Error{ErrorCode::unsupported, "the device has no suitable memory type"};
    requirements.memoryTypeBits = 1U << type;
    if (use == MemoryUse::staging) {
        requirements.alignment = std::max(requirements.alignment, limits.nonCoherentAtomSize);
        requirements.size = align_up(requirements.size, limits.nonCoherentAtomSize);
    }
    if (requirements.size > max_allocation_size) {
        return Error{ErrorCode::over_limit, "one item needs " + std::to_string(requirements.size) +
                                                " bytes, more than the device can allocate at once"};
    }

    const AllocationRequest request{requirements, type, use == MemoryUse::staging,
                                    use == MemoryUse::device_with_address};
    if (options.allocator.allocate) {
        const VkResult status = options.allocator.allocate(request, allocation);
        if (status == VK_SUCCESS) return {};
        allocation = {};
        return vulkan_error(status, "the game's allocator");
    }
    const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                          VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, request.device_address ? &flags : nullptr,
                                    requirements.size, type};
    KILN_CREATE(*this, AllocateMemory, info, allocation.memory);
    if (request.mapped) KILN_VK(*this, MapMemory, handle, allocation.memory, 0, VK_WHOLE_SIZE, 0, &allocation.mapped);
    return {};
}

void Device::free(const Allocation& allocation) const {
    if (allocation.memory == VK_NULL_HANDLE) return;
    if (options.allocator.free) return options.allocator.free(allocation);
    vk.FreeMemory(handle, allocation.memory, callbacks);
}

}  // namespace kiln
