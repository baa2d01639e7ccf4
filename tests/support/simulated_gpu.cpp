#include "tests/support/simulated_gpu.hpp"

#include <gtest/gtest.h>

#include <cstring>
#include <set>

#include "formats/texel_formats.hpp"
#include "runtime/gpu/device.hpp"
#include "tests/support/read_watch.hpp"

namespace kiln::test {
namespace {

constexpr VkDeviceSize atom_size = 256;
constexpr std::uint32_t transfer_family = 7;

struct alignas(4096) Page {
    std::array<std::byte, 4096> bytes;
};

struct Memory {
    VkMemoryType type;
    VkDeviceSize size;
    std::byte* real = nullptr;
    std::vector<Page> shadow;  ///< What the host writes to. The device sees it after a flush, or a submit if coherent.
    bool is_imported = false;
    VkDeviceMemory for_images = VK_NULL_HANDLE;  ///< A real card may keep images out of the memory that can be mapped.
};

struct State {
    SimulatedGpu* gpu = nullptr;
    std::uint32_t mappable_type = 0;  ///< Of the real device.
    std::uint32_t import_type = 0;
    VulkanFunctions behaviour;
    std::map<VkDeviceMemory, Memory> memories;
    std::set<VkCommandPool> transfer_pools;
    std::map<VkCommandBuffer, bool> is_for_transfer;
    std::set<std::pair<const void*, VkImageLayout>> released;
    std::map<VkImage, VkImageCreateInfo> images;
    char transfer_queue = 0;  ///< Its address is the handle.
} state;

std::mutex state_mutex;

VkQueue real_queue(VkQueue queue) {
    return queue == state.gpu->options.transfer_queue ? state.gpu->options.queue : queue;
}

void simulate_properties(VulkanFunctions& vk) {
    vk.GetPhysicalDeviceProperties2 = [](VkPhysicalDevice device, VkPhysicalDeviceProperties2* properties) {
        vkGetPhysicalDeviceProperties2(device, properties);
        properties->properties.limits.nonCoherentAtomSize = atom_size;
        properties->properties.limits.maxStorageBufferRange = state.gpu->profile.max_storage_range;
        properties->properties.limits.maxMemoryAllocationCount = state.gpu->profile.max_allocation_count;
        properties->properties.apiVersion = VK_API_VERSION_1_3;
        auto* const sizes = static_cast<VkPhysicalDeviceMaintenance3Properties*>(properties->pNext);
        sizes->maxMemoryAllocationSize = state.gpu->profile.max_allocation_size;
        auto* const buffers = static_cast<VkPhysicalDeviceMaintenance4Properties*>(sizes->pNext);
        if (buffers != nullptr && buffers->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_4_PROPERTIES)
            buffers->maxBufferSize = state.gpu->profile.max_buffer_size;
    };
    vk.GetPhysicalDeviceMemoryProperties = [](VkPhysicalDevice, VkPhysicalDeviceMemoryProperties* memory) {
        const GpuProfile& profile = state.gpu->profile;
        *memory = {.memoryTypeCount = static_cast<std::uint32_t>(profile.memory_types.size()), .memoryHeapCount = 3};
        std::ranges::copy(profile.memory_types, memory->memoryTypes);
        for (std::size_t heap = 0; heap < 3; ++heap) memory->memoryHeaps[heap].size = profile.heap_sizes[heap];
    };
    vk.GetPhysicalDeviceImageFormatProperties = [](VkPhysicalDevice device, VkFormat format, auto... rest) {
        return (is_bc_format(format) && !state.gpu->profile.has_bc) || format == state.gpu->profile.missing_format
                   ? VK_ERROR_FORMAT_NOT_SUPPORTED
                   : vkGetPhysicalDeviceImageFormatProperties(device, format, rest...);
    };
    vk.GetPhysicalDeviceQueueFamilyProperties = [](VkPhysicalDevice, std::uint32_t* count,
                                                   VkQueueFamilyProperties* families) {
        *count = transfer_family + 1;
        for (std::uint32_t family = 0; families != nullptr && family < *count; ++family) {
            const std::uint32_t step = family == transfer_family ? state.gpu->profile.transfer_granularity : 1;
            families[family] = {.queueCount = 1, .minImageTransferGranularity = {step, step, step}};
        }
    };
    vk.GetPhysicalDeviceExternalBufferProperties = [](VkPhysicalDevice device,
                                                      const VkPhysicalDeviceExternalBufferInfo* info,
                                                      VkExternalBufferProperties* properties) {
        vkGetPhysicalDeviceExternalBufferProperties(device, info, properties);
        if (state.gpu->profile.import == GpuProfile::Import::is_not_offered) properties->externalMemoryProperties = {};
    };
    vk.GetBufferMemoryRequirements = [](VkDevice device, VkBuffer buffer, VkMemoryRequirements* needs) {
        vkGetBufferMemoryRequirements(device, buffer, needs);
        needs->memoryTypeBits = ~0U;
    };
    vk.GetImageMemoryRequirements = [](VkDevice device, VkImage image, VkMemoryRequirements* needs) {
        vkGetImageMemoryRequirements(device, image, needs);
        needs->memoryTypeBits = ~0U;
    };
}

void simulate_memory(VulkanFunctions& vk) {
    vk.AllocateMemory = [](VkDevice device, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* callbacks,
                           VkDeviceMemory* memory) {
        const GpuProfile& profile = state.gpu->profile;
        const VkMemoryType type = profile.memory_types.at(info->memoryTypeIndex);
        EXPECT_LE(info->allocationSize, std::min(profile.max_allocation_size, profile.heap_sizes[type.heapIndex]));
        EXPECT_LT(state.memories.size(), profile.max_allocation_count);
        VkDeviceSize used = profile.taken_by_others[type.heapIndex];
        for (const auto& [handle, other] : state.memories)
            used += other.type.heapIndex == type.heapIndex ? other.size : 0;
        if (used + info->allocationSize > profile.heap_sizes[type.heapIndex]) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
        const auto* const next = static_cast<const VkBaseInStructure*>(info->pNext);
        const bool imports = next != nullptr && next->sType == VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT;
        EXPECT_FALSE(imports && profile.import == GpuProfile::Import::is_not_offered);
        state.gpu->allocated_types.push_back(info->memoryTypeIndex);
        VkDeviceSize& peak = state.gpu->peak_use[type.heapIndex];
        peak = std::max(peak, used + info->allocationSize);
        VkMemoryAllocateInfo real = *info;
        real.memoryTypeIndex = imports ? state.import_type : state.mappable_type;
        const VkResult status = vkAllocateMemory(device, &real, callbacks, memory);
        if (status == VK_SUCCESS)
            state.memories[*memory] = {.type = type, .size = info->allocationSize, .is_imported = imports};
        return status;
    };
    vk.FreeMemory = [](VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks* callbacks) {
        if (const auto known = state.memories.extract(memory)) vkFreeMemory(device, known.mapped().for_images, nullptr);
        vkFreeMemory(device, memory, callbacks);
    };
    vk.BindImageMemory = [](VkDevice device, VkImage image, VkDeviceMemory handle, VkDeviceSize offset) {
        Memory& memory = state.memories.at(handle);
        VkMemoryRequirements needs{};
        vkGetImageMemoryRequirements(device, image, &needs);
        const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, memory.size,
                                        static_cast<std::uint32_t>(std::countr_zero(needs.memoryTypeBits))};
        if (memory.for_images == VK_NULL_HANDLE)
            example::check(vkAllocateMemory(device, &info, nullptr, &memory.for_images), "allocating");
        return vkBindImageMemory(device, image, memory.for_images, offset);
    };
    vk.GetMemoryHostPointerPropertiesEXT = [](VkDevice device, VkExternalMemoryHandleTypeFlagBits kind,
                                              const void* pointer, VkMemoryHostPointerPropertiesEXT* properties) {
        const VkResult status = vkGetMemoryHostPointerPropertiesEXT(device, kind, pointer, properties);
        // A real card lists its cached type after the uncached one.
        state.import_type = static_cast<std::uint32_t>(std::bit_width(properties->memoryTypeBits)) - 1;
        properties->memoryTypeBits = properties->memoryTypeBits != 0 ? state.gpu->profile.import_types : 0;
        return status;
    };
    vk.CreateBuffer = [](VkDevice device, const VkBufferCreateInfo* info, const VkAllocationCallbacks* callbacks,
                         VkBuffer* buffer) {
        EXPECT_LE(info->size, state.gpu->profile.max_buffer_size);
        return vkCreateBuffer(device, info, callbacks, buffer);
    };
    vk.MapMemory = [](VkDevice device, VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize size,
                      VkMemoryMapFlags flags, void** mapped) {
        Memory& memory = state.memories.at(handle);
        if ((memory.type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) == 0) return VK_ERROR_MEMORY_MAP_FAILED;
        const VkResult status = vkMapMemory(device, handle, offset, size, flags, mapped);
        memory.real = static_cast<std::byte*>(*mapped);
        std::memset(memory.real, 0xCD, memory.size);
        memory.shadow.resize(memory.size / sizeof(Page) + 1);
        state.gpu->last_mapping = std::as_writable_bytes(std::span(memory.shadow));
        *mapped = memory.shadow.data();
        return status;
    };
    vk.FlushMappedMemoryRanges = [](VkDevice, std::uint32_t count, const VkMappedMemoryRange* ranges) {
        for (const VkMappedMemoryRange& range : std::span(ranges, count)) {
            Memory& memory = state.memories.at(range.memory);
            EXPECT_EQ((range.offset | range.size) % atom_size, 0);
            EXPECT_LE(range.offset + range.size, memory.size);
            copy_unwatched(memory.real + range.offset,
                           std::as_bytes(std::span(memory.shadow)).subspan(range.offset, range.size));
        }
        return VK_SUCCESS;
    };
}

/// Checks one half of an ownership transfer, and turns it into a barrier that one family can run.
template <class Barrier>
void check_ownership(Barrier& barrier, std::pair<const void*, VkImageLayout> resource, bool is_on_transfer) {
    if (barrier.srcQueueFamilyIndex == barrier.dstQueueFamilyIndex) return;
    EXPECT_EQ(barrier.srcQueueFamilyIndex, transfer_family);
    EXPECT_EQ(barrier.dstQueueFamilyIndex, state.gpu->options.queue_family);
    EXPECT_NE(is_on_transfer ? barrier.srcAccessMask & VK_ACCESS_TRANSFER_WRITE_BIT : barrier.dstAccessMask, 0);
    EXPECT_TRUE(is_on_transfer ? state.released.insert(resource).second : state.released.erase(resource) == 1);
    state.gpu->ownership_transfers += is_on_transfer ? 0 : 1;
    barrier.srcQueueFamilyIndex = barrier.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
}

void VKAPI_CALL simulated_barrier(VkCommandBuffer commands, VkPipelineStageFlags from, VkPipelineStageFlags to,
                                  VkDependencyFlags, std::uint32_t, const VkMemoryBarrier*, std::uint32_t buffer_count,
                                  const VkBufferMemoryBarrier* buffer_list, std::uint32_t image_count,
                                  const VkImageMemoryBarrier* image_list) {
    const bool is_on_transfer = state.is_for_transfer.at(commands);
    constexpr VkPipelineStageFlags transfer_stages =
        VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT;
    EXPECT_TRUE(!is_on_transfer || ((from | to) & ~transfer_stages) == 0);
    std::vector<VkBufferMemoryBarrier> buffers(buffer_list, buffer_list + buffer_count);
    std::vector<VkImageMemoryBarrier> images(image_list, image_list + image_count);
    for (VkBufferMemoryBarrier& barrier : buffers) check_ownership(barrier, {barrier.buffer, {}}, is_on_transfer);
    for (VkImageMemoryBarrier& barrier : images) {
        // The two halves describe one layout transition.
        if (!is_on_transfer && barrier.srcQueueFamilyIndex == transfer_family) barrier.oldLayout = barrier.newLayout;
        check_ownership(barrier, {barrier.image, barrier.newLayout}, is_on_transfer);
    }
    // The validation layers of Debian 12 know nothing of a fence wait between two halves, so the acquire waits for all.
    if (!is_on_transfer && state.gpu->profile.has_transfer_family) from = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    vkCmdPipelineBarrier(commands, from, to, 0, 0, nullptr, buffer_count, buffers.data(), image_count, images.data());
}

void simulate_image_copies(VulkanFunctions& vk) {
    vk.CreateImage = [](VkDevice device, const VkImageCreateInfo* info, const VkAllocationCallbacks* callbacks,
                        VkImage* image) {
        const VkResult status = vkCreateImage(device, info, callbacks, image);
        state.images[*image] = *info;
        return status;
    };
    vk.CmdCopyBufferToImage = [](VkCommandBuffer commands, VkBuffer source, VkImage image, VkImageLayout layout,
                                 std::uint32_t count, const VkBufferImageCopy* regions) {
        const VkImageCreateInfo& info = state.images.at(image);
        const std::uint32_t blocks = state.is_for_transfer.at(commands) ? state.gpu->profile.transfer_granularity : 1;
        for (const VkBufferImageCopy& region : std::span(regions, count)) {
            const std::uint32_t height = mip_extent(info.extent.height, region.imageSubresource.mipLevel);
            const std::uint32_t step = blocks == 0 ? height : blocks * texel_block(info.format).height;
            const std::uint32_t end = region.imageOffset.y + region.imageExtent.height;
            EXPECT_TRUE(region.imageOffset.y % step == 0 && (end % step == 0 || end == height));
            const std::uint32_t depth = mip_extent(info.extent.depth, region.imageSubresource.mipLevel);
            const std::uint32_t slices = blocks == 0 ? depth : blocks;
            const std::uint32_t back = region.imageOffset.z + region.imageExtent.depth;
            EXPECT_TRUE(region.imageOffset.z % slices == 0 && (back % slices == 0 || back == depth));
            EXPECT_EQ(region.bufferOffset % 16, 0);
        }
        vkCmdCopyBufferToImage(commands, source, image, layout, count, regions);
    };
}

/// Lets other threads make calls while this one waits.
VkResult unlocked(const auto& wait) {
    state_mutex.unlock();
    const VkResult status = wait();
    state_mutex.lock();
    return status;
}

void simulate_queues(VulkanFunctions& vk) {
    vk.CmdPipelineBarrier = simulated_barrier;
    vk.CreateCommandPool = [](VkDevice device, const VkCommandPoolCreateInfo* info,
                              const VkAllocationCallbacks* callbacks, VkCommandPool* pool) {
        VkCommandPoolCreateInfo real = *info;
        real.queueFamilyIndex = state.gpu->options.queue_family;
        const VkResult status = vkCreateCommandPool(device, &real, callbacks, pool);
        state.transfer_pools.erase(*pool);
        if (info->queueFamilyIndex == transfer_family) state.transfer_pools.insert(*pool);
        return status;
    };
    vk.AllocateCommandBuffers = [](VkDevice device, const VkCommandBufferAllocateInfo* info,
                                   VkCommandBuffer* commands) {
        const VkResult status = vkAllocateCommandBuffers(device, info, commands);
        state.is_for_transfer[*commands] = state.transfer_pools.contains(info->commandPool);
        return status;
    };
    vk.QueueSubmit = [](VkQueue queue, std::uint32_t count, const VkSubmitInfo* submits, VkFence fence) {
        for (VkCommandBuffer commands : std::span(submits->pCommandBuffers, submits->commandBufferCount)) {
            EXPECT_EQ(state.is_for_transfer.at(commands), queue == state.gpu->options.transfer_queue);
        }
        for (const auto& [handle, memory] : state.memories) {
            if (memory.is_imported && state.gpu->profile.import == GpuProfile::Import::fails_at_submit)
                return VK_ERROR_OUT_OF_HOST_MEMORY;
            const bool is_coherent = (memory.type.propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) != 0;
            if (memory.real != nullptr && is_coherent)
                copy_unwatched(memory.real, std::as_bytes(std::span(memory.shadow)).first(memory.size));
        }
        state.gpu->pending_signals += static_cast<int>(submits->signalSemaphoreCount);
        const VkResult status = vkQueueSubmit(real_queue(queue), count, submits, fence);
        return state.gpu->profile.is_lost_at_submit ? VK_ERROR_DEVICE_LOST : status;
    };
    vk.WaitForFences = [](auto... arguments) { return unlocked([&] { return vkWaitForFences(arguments...); }); };
    vk.QueueWaitIdle = [](VkQueue queue) {
        state.gpu->pending_signals = 0;
        return vkQueueWaitIdle(real_queue(queue));
    };
    vk.WaitSemaphores = [](VkDevice device, const VkSemaphoreWaitInfo* info, std::uint64_t timeout) {
        --state.gpu->pending_signals;
        return unlocked([&] { return vkWaitSemaphores(device, info, timeout); });
    };
}

/// Counts a call, perhaps fails it, and otherwise passes it to the simulated behaviour.
template <auto Member, class Return, class... Args>
PFN_vkVoidFunction hook(const char* own_name, Return(VKAPI_PTR* /*signature*/)(Args...)) {
    static const std::string name = own_name;
    Return(VKAPI_PTR* const function)(Args...) = [](Args... args) -> Return {
        const std::lock_guard lock(state_mutex);
        SimulatedGpu& gpu = *state.gpu;
        ++gpu.calls[name];
        if constexpr (std::is_same_v<Return, VkResult>) {
            if (gpu.calls_until_failure-- == 0) return gpu.failure;
            const VkResult status = (state.behaviour.*Member)(args...);
            if (status == VK_SUCCESS && (name.starts_with("vkCreate") || name == "vkAllocateMemory"))
                ++gpu.live_objects;
            return status;
        } else {
            if constexpr (sizeof...(Args) == 3) {
                if ((name.starts_with("vkDestroy") || name == "vkFreeMemory") && std::get<1>(std::tuple(args...)))
                    --gpu.live_objects;
            }
            return (state.behaviour.*Member)(args...);
        }
    };
    return reinterpret_cast<PFN_vkVoidFunction>(function);
}

template <class Owner>
PFN_vkVoidFunction VKAPI_CALL find_function(Owner /*owner*/, const char* name) {
    const std::string_view wanted = name;
#define FIND(function) \
    if (wanted == "vk" #function) return hook<&VulkanFunctions::function>("vk" #function, PFN_vk##function());
    KILN_INSTANCE_FUNCTIONS(FIND)
    KILN_DEVICE_FUNCTIONS(FIND)
    KILN_OPTIONAL_FUNCTIONS(FIND)
    return nullptr;
}

}  // namespace

SimulatedGpu::SimulatedGpu(const example::Gpu& real, GpuProfile simulated)
    : options(real.loader_options()), profile(std::move(simulated)) {
    state = {this,
             real.find_memory_type(~0U, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)};
#define USE_REAL(function) state.behaviour.function = vk##function;
    KILN_INSTANCE_FUNCTIONS(USE_REAL)
    KILN_DEVICE_FUNCTIONS(USE_REAL)
    KILN_OPTIONAL_FUNCTIONS(USE_REAL)
    state.behaviour.GetDeviceProcAddr = find_function<VkDevice>;
    simulate_properties(state.behaviour);
    simulate_memory(state.behaviour);
    simulate_image_copies(state.behaviour);
    simulate_queues(state.behaviour);
    options.get_instance_proc_addr = find_function<VkInstance>;
    if (profile.has_transfer_family) {
        options.transfer_queue = reinterpret_cast<VkQueue>(&state.transfer_queue);
        options.transfer_queue_family = transfer_family;
    }
}

SimulatedGpu::~SimulatedGpu() {
    EXPECT_EQ(live_objects, 0);
    EXPECT_TRUE(failure != VK_SUCCESS || state.released.empty());
}

}  // namespace kiln::test
