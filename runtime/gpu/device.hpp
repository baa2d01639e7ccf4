#pragma once

#include <atomic>
#include <bit>

#include <kiln/loader.hpp>

#include "runtime/pack/pack_data.hpp"

// clang-format off
#define KILN_INSTANCE_FUNCTIONS(X) \
    X(GetDeviceProcAddr) X(GetPhysicalDeviceProperties2) X(GetPhysicalDeviceMemoryProperties) \
    X(GetPhysicalDeviceImageFormatProperties) X(GetPhysicalDeviceExternalBufferProperties) \
    X(GetPhysicalDeviceQueueFamilyProperties)
#define KILN_DEVICE_FUNCTIONS(X) \
    X(AllocateMemory) X(FreeMemory) X(MapMemory) X(FlushMappedMemoryRanges) \
    X(CreateBuffer) X(DestroyBuffer) X(GetBufferMemoryRequirements) X(BindBufferMemory) \
    X(CreateImage) X(DestroyImage) X(GetImageMemoryRequirements) X(BindImageMemory) \
    X(CreateImageView) X(DestroyImageView) \
    X(CreateCommandPool) X(DestroyCommandPool) X(ResetCommandPool) X(AllocateCommandBuffers) \
    X(BeginCommandBuffer) X(EndCommandBuffer) X(CmdPipelineBarrier) X(CmdCopyBuffer) X(CmdCopyBufferToImage) \
    X(CreateFence) X(DestroyFence) X(ResetFences) X(WaitForFences) X(QueueSubmit) X(QueueWaitIdle) \
    X(CmdBindVertexBuffers) X(CmdBindIndexBuffer) X(CmdDrawIndexed) X(CmdDrawIndexedIndirect) \
    X(CreateShaderModule) X(DestroyShaderModule) X(CreateDescriptorSetLayout) X(DestroyDescriptorSetLayout) \
    X(CreatePipelineLayout) X(DestroyPipelineLayout)
#define KILN_OPTIONAL_FUNCTIONS(X) \
    X(GetBufferDeviceAddress) X(GetMemoryHostPointerPropertiesEXT) X(SetDebugUtilsObjectNameEXT) X(WaitSemaphores) \
    X(GetDescriptorSetLayoutSupport)
// clang-format on

/// Calls a Vulkan function on `device`, and passes a failure on to the caller.
#define KILN_VK(device, function, ...)                                                   \
    if (const VkResult kiln_status = (device).vk.function(__VA_ARGS__); kiln_status < 0) \
    return vulkan_error(kiln_status, "vk" #function)

/// Creates an object on `device`. A failed call leaves its output undefined, so `object` is only set on success.
#define KILN_CREATE(device, function, info, object) \
    KILN_TRY((device).create_object((device).vk.function, "vk" #function, info, object))

namespace kiln {

Error vulkan_error(VkResult status, const char* call);

struct VulkanFunctions {
#define KILN_DECLARE(name) PFN_vk##name name = nullptr;
    KILN_INSTANCE_FUNCTIONS(KILN_DECLARE)
    KILN_DEVICE_FUNCTIONS(KILN_DECLARE)
    KILN_OPTIONAL_FUNCTIONS(KILN_DECLARE)
#undef KILN_DECLARE
};

/// The game's device and its limits. Shared by all that the runtime creates.
class Device {
public:
    static Result<std::shared_ptr<const Device>> create(const LoaderOptions& options);

    LoaderOptions options;
    VkDevice handle = VK_NULL_HANDLE;
    const VkAllocationCallbacks* callbacks = nullptr;
    VulkanFunctions vk;
    VkPhysicalDeviceLimits limits{};
    VkDeviceSize max_allocation_size = 0;
    VkDeviceSize max_buffer_size = 0;   ///< No more than `max_allocation_size`.
    VkDeviceSize import_alignment = 0;  ///< Zero: host memory cannot be imported.

    /// Copies to part of a level cover a multiple of this many blocks. Zero: the queue copies only whole
    /// levels.
    VkExtent3D copy_granularity{};

    VkPhysicalDeviceMemoryProperties memory{};
    mutable std::array<std::atomic<VkDeviceSize>, VK_MAX_MEMORY_HEAPS> heap_use{};  ///< By this loader.

    /// These count the loader's allocations against `maxMemoryAllocationCount`. Freeing null does nothing.
    Result<void> allocate_memory(const VkMemoryAllocateInfo& info, VkDeviceMemory& allocated) const;
    void free_memory(VkDeviceMemory allocated) const;

    template <class Function, class Info, class Handle>
    Result<void> create_object(Function function, const char* name, const Info& info, Handle& object) const {
        Handle created = VK_NULL_HANDLE;
        if (const VkResult status = function(handle, &info, callbacks, &created); status < 0)
            return vulkan_error(status, name);
        object = created;
        return {};
    }

    /// Does nothing unless `VK_EXT_debug_utils` is on.
    template <class Handle>
    void set_name(VkObjectType type, Handle object, const std::string& name) const {
        if (vk.SetDebugUtilsObjectNameEXT == nullptr) return;
        const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                                 std::bit_cast<std::uint64_t>(object), name.c_str()};
        vk.SetDebugUtilsObjectNameEXT(handle, &info);
    }

    /// For the right to use the queues, with `std::lock_guard`.
    void lock() const;
    void unlock() const;

private:
    Result<void> load_functions();
    Result<void> read_limits();
    [[nodiscard]] VkDeviceSize read_max_buffer_size(std::uint32_t api_version) const;
    [[nodiscard]] std::mutex& queue_mutex() const {
        return options.queue_mutex != nullptr ? *options.queue_mutex : queue_mutex_;
    }

    VkAllocationCallbacks own_callbacks_{};
    mutable std::mutex queue_mutex_;
    mutable std::atomic<std::uint32_t> allocation_count_ = 0;
};

}  // namespace kiln
