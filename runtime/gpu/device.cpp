#include "runtime/gpu/device.hpp"

#include <algorithm>
#include <cstring>

namespace kiln {

Error vulkan_error(VkResult status, const char* call) {
    const std::string failed = std::string(call) + " failed: ";
    switch (status) {
        case VK_ERROR_OUT_OF_HOST_MEMORY: return {ErrorCode::out_of_memory, failed + "out of host memory"};
        case VK_ERROR_OUT_OF_DEVICE_MEMORY: return {ErrorCode::out_of_memory, failed + "out of device memory"};
        case VK_ERROR_DEVICE_LOST: return {ErrorCode::device_lost, failed + "the device was lost"};
        case VK_ERROR_TOO_MANY_OBJECTS:
            return {ErrorCode::over_limit, failed + "too many objects; see maxMemoryAllocationCount"};
        default: return {ErrorCode::vulkan, failed + "VkResult " + std::to_string(status)};
    }
}

void Device::lock() const {
    options.queue_lock.lock ? options.queue_lock.lock() : queue_mutex().lock();
}

void Device::unlock() const {
    options.queue_lock.unlock ? options.queue_lock.unlock() : queue_mutex().unlock();
}

Result<void> Device::load_functions() {
    const auto from_instance = [&](const char* name) { return options.get_instance_proc_addr(options.instance, name); };
    const auto from_device = [&](const char* name) { return vk.GetDeviceProcAddr(handle, name); };

    const char* missing = nullptr;
#define KILN_LOAD(name, source) vk.name = reinterpret_cast<PFN_vk##name>(source("vk" #name))
#define KILN_REQUIRE(name, source)                   \
    if (missing == nullptr) KILN_LOAD(name, source); \
    if (missing == nullptr && vk.name == nullptr) missing = "vk" #name;
#define KILN_REQUIRE_OF_INSTANCE(name) KILN_REQUIRE(name, from_instance)
#define KILN_REQUIRE_OF_DEVICE(name) KILN_REQUIRE(name, from_device)
    KILN_INSTANCE_FUNCTIONS(KILN_REQUIRE_OF_INSTANCE)
    KILN_DEVICE_FUNCTIONS(KILN_REQUIRE_OF_DEVICE)
    if (missing != nullptr)
        return Error{ErrorCode::unsupported, std::string(missing) + " is missing; kiln needs Vulkan 1.1"};

    KILN_LOAD(GetDescriptorSetLayoutSupport, from_device);
    KILN_LOAD(SetDebugUtilsObjectNameEXT, from_instance);
    KILN_LOAD(GetMemoryHostPointerPropertiesEXT, from_device);

    // An extension's name is tried first: a driver may know the core name without the game's having that version.
#define KILN_LOAD_PROMOTED(name)                                             \
    vk.name = reinterpret_cast<PFN_vk##name>(from_device("vk" #name "KHR")); \
    if (vk.name == nullptr) KILN_LOAD(name, from_device)
    KILN_LOAD_PROMOTED(GetBufferDeviceAddress);
    KILN_LOAD_PROMOTED(WaitSemaphores);
    return {};
}

Result<void> Device::allocate_memory(const VkMemoryAllocateInfo& info, VkDeviceMemory& allocated) const {
    Result<void> outcome =
        allocation_count_++ < limits.maxMemoryAllocationCount
            ? create_object(vk.AllocateMemory, "vkAllocateMemory", info, allocated)
            : Error{ErrorCode::over_limit,
                    "the loader holds the " + std::to_string(limits.maxMemoryAllocationCount) +
                        " allocations that maxMemoryAllocationCount allows; load with share, or set an allocator"};
    if (!outcome) --allocation_count_;
    return outcome;
}

void Device::free_memory(VkDeviceMemory allocated) const {
    if (allocated == VK_NULL_HANDLE) return;
    vk.FreeMemory(handle, allocated, callbacks);
    --allocation_count_;
}

/// Only Vulkan 1.3 and VK_KHR_maintenance4 tell of it.
VkDeviceSize Device::read_max_buffer_size([[maybe_unused]] std::uint32_t api_version) const {
#ifdef VK_KHR_maintenance4
    const bool has_extension = vk.GetDeviceProcAddr(handle, "vkGetDeviceBufferMemoryRequirementsKHR") != nullptr;
    if (api_version >= VK_MAKE_VERSION(1, 3, 0) || has_extension) {
        VkPhysicalDeviceMaintenance4PropertiesKHR buffers{
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_4_PROPERTIES_KHR};
        VkPhysicalDeviceMaintenance3Properties sizes{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES,
                                                     &buffers};
        VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes};
        vk.GetPhysicalDeviceProperties2(options.physical_device, &properties);
        if (buffers.maxBufferSize != 0) return buffers.maxBufferSize;
    }
#endif
    return VK_WHOLE_SIZE;
}

Result<void> Device::read_limits() {
    VkPhysicalDeviceExternalMemoryHostPropertiesEXT host{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT};
    VkPhysicalDeviceMaintenance3Properties sizes{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes};
    if (vk.GetMemoryHostPointerPropertiesEXT != nullptr) sizes.pNext = &host;
    vk.GetPhysicalDeviceProperties2(options.physical_device, &properties);
    if (properties.properties.apiVersion < VK_API_VERSION_1_1)
        return Error{ErrorCode::unsupported, "kiln needs Vulkan 1.1"};
    limits = properties.properties.limits;
    import_alignment = host.minImportedHostPointerAlignment;

    vk.GetPhysicalDeviceMemoryProperties(options.physical_device, &memory);
    VkDeviceSize largest_heap = 0;
    for (const VkMemoryHeap& heap : std::span(memory.memoryHeaps, memory.memoryHeapCount))
        largest_heap = std::max(largest_heap, heap.size);
    max_allocation_size = std::min(sizes.maxMemoryAllocationSize, largest_heap);
    max_buffer_size = std::min(max_allocation_size, read_max_buffer_size(properties.properties.apiVersion));

    std::uint32_t family_count = 0;
    vk.GetPhysicalDeviceQueueFamilyProperties(options.physical_device, &family_count, nullptr);
    std::vector<VkQueueFamilyProperties> families(family_count);
    vk.GetPhysicalDeviceQueueFamilyProperties(options.physical_device, &family_count, families.data());
    const std::uint32_t copier =
        options.transfer_queue != nullptr ? options.transfer_queue_family : options.queue_family;
    if (copier < family_count) copy_granularity = families[copier].minImageTransferGranularity;
    return {};
}

Result<std::shared_ptr<const Device>> Device::create(const LoaderOptions& options) {
    if (options.get_instance_proc_addr == nullptr || options.instance == nullptr ||
        options.physical_device == nullptr || options.device == nullptr || options.queue == nullptr) {
        return Error{ErrorCode::invalid_argument,
                     "a loader needs get_instance_proc_addr, instance, physical_device, device and queue"};
    }
    if (!options.allocator.allocate != !options.allocator.free ||
        !options.mesh_ranges.allocate != !options.mesh_ranges.free)
        return Error{ErrorCode::invalid_argument, "an allocator needs both allocate and free, or neither"};
    if (!options.queue_lock.lock != !options.queue_lock.unlock)
        return Error{ErrorCode::invalid_argument, "a lock on the queues needs both of its functions, or neither"};
    auto device = std::make_shared<Device>();
    device->options = options;
    device->handle = options.device;
    if (options.allocation_callbacks != nullptr) {
        device->own_callbacks_ = *options.allocation_callbacks;
        device->callbacks = &device->own_callbacks_;
    }
    KILN_TRY(device->load_functions());
    KILN_TRY(device->read_limits());
    return std::shared_ptr<const Device>(std::move(device));
}

}  // namespace kiln
