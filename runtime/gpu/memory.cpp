// An allocation can fail in one memory type and succeed in the next. So the types that would serve are scored, and
// tried best first.
#include "runtime/gpu/memory.hpp"

#include <algorithm>

#include "formats/limits.hpp"

namespace kiln {
namespace {

/// Without resizable BAR, a discrete card shows the host no more of its memory than this. The game needs that.
constexpr VkDeviceSize small_window = VkDeviceSize{256} << 20;

struct TypeChoice {
    int score;
    std::uint32_t type;
    bool is_mapped;
};

/// The parts of a type's score. Each outweighs all before it.
enum TypeScore : int { spares_scarce_type = 1, is_on_device = 2, needs_no_staging = 4, has_free_heap = 8 };

/// How well a type serves, if it does. Only direct writes want memory that is device-local and host-visible at once.
std::optional<TypeChoice> score_type(const Device& device, std::uint32_t type, const MemoryRequest& request) {
    constexpr VkMemoryPropertyFlags ordinary =
        VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
        VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
    const auto [flags, heap] = device.memory.memoryTypes[type];
    const bool is_local = (flags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT) != 0;
    const bool is_visible = (flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) != 0;
    const VkDeviceSize heap_size = device.memory.memoryHeaps[heap].size;
    const VkDeviceSize size = request.requirements.size;
    if ((request.requirements.memoryTypeBits >> type & 1) == 0 || (flags & ~ordinary) != 0 || size > heap_size)
        return std::nullopt;

    // Some drivers hand out more than a heap has, and then page it. So a full heap is tried, but last.
    const int fit_score = device.heap_use[heap] + size <= heap_size ? has_free_heap : 0;
    if (request.must_be_local && (!is_local || fit_score == 0)) return std::nullopt;
    if (request.use == MemoryUse::staging) {
        if (!is_visible) return std::nullopt;
        return TypeChoice{fit_score + (is_local ? 0 : spares_scarce_type), type, true};
    }
    if (request.use == MemoryUse::direct && is_local && is_visible && heap_size > small_window)
        return TypeChoice{fit_score + needs_no_staging, type, true};
    return TypeChoice{fit_score + (is_local ? is_on_device : 0) + (is_visible ? 0 : spares_scarce_type), type, false};
}

/// Best first. Of equal ones, the driver lists the better first.
std::vector<TypeChoice> choose_types(const Device& device, const MemoryRequest& request) {
    std::vector<TypeChoice> choices;
    for (std::uint32_t type = 0; type < device.memory.memoryTypeCount; ++type) {
        if (const std::optional<TypeChoice> choice = score_type(device, type, request)) choices.push_back(*choice);
    }
    std::ranges::stable_sort(choices, std::greater(), &TypeChoice::score);
    return choices;
}

}  // namespace

Result<MemoryBinding> allocate_dedicated(const std::shared_ptr<const Device>& device, const MemoryRequest& request) {
    const std::string bytes = std::to_string(request.requirements.size) + " bytes";
    if (request.requirements.size > device->max_allocation_size)
        return Error{ErrorCode::over_limit,
                     "one item needs " + bytes + ", more than maxMemoryAllocationSize or the largest heap"};

    Error failure{ErrorCode::unsupported, "the device has no suitable memory type with a heap of " + bytes};
    for (const TypeChoice& choice : choose_types(*device, request)) {
        const auto memory = std::make_shared<Memory>(device);
        const Result<void> outcome =
            memory->allocate({request.requirements, choice.type, choice.is_mapped, request.has_address});
        if (outcome) return MemoryBinding{memory};
        failure = outcome.error();
        if (failure.code == ErrorCode::device_lost) break;
    }
    return failure;
}

Result<void> Memory::allocate(AllocationRequest request) {
    const Device& device = *device_;
    VkMemoryRequirements& needs = request.requirements;
    needs.memoryTypeBits = 1U << request.memory_type;
    if (request.mapped) {
        needs.alignment =
            std::max({needs.alignment, device.limits.nonCoherentAtomSize, VkDeviceSize{buffer_alignment}});
        needs.size = align_up(needs.size, device.limits.nonCoherentAtomSize);
    }

    if (device.options.allocator.allocate) {
        Allocation given;
        const VkResult status = device.options.allocator.allocate(request, given);
        if (status != VK_SUCCESS) return vulkan_error(status, "the game's allocator");
        allocation_ = given;
    } else {
        const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                              VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
        const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                        request.device_address ? &flags : nullptr, needs.size, request.memory_type};
        KILN_TRY(device.allocate_memory(info, allocation_.memory));
        if (request.mapped)
            KILN_VK(device, MapMemory, device.handle, allocation_.memory, 0, VK_WHOLE_SIZE, 0, &allocation_.mapped);
    }
    if (request.mapped && allocation_.mapped == nullptr)
        return Error{ErrorCode::invalid_argument, "the game's allocator did not map memory that must be mapped"};
    if (request.mapped) mapped_ = static_cast<std::byte*>(allocation_.mapped);
    const VkMemoryType& type = device.memory.memoryTypes[request.memory_type];
    heap_ = type.heapIndex;
    is_device_local_ = (type.propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT) != 0;
    size_ = needs.size;
    device.heap_use[heap_] += size_;
    return {};
}

Memory::~Memory() {
    if (allocation_.memory == VK_NULL_HANDLE) return;
    device_->heap_use[heap_] -= size_;
    if (device_->options.allocator.free) {
        device_->options.allocator.free(allocation_);
    } else {
        device_->free_memory(allocation_.memory);
    }
}

Result<void> Memory::bind_buffer(VkBuffer buffer, VkDeviceSize offset) const {
    const auto& hook = device_->options.allocator.bind_buffer;
    const VkResult status =
        hook ? hook(allocation_, offset, buffer)
             : device_->vk.BindBufferMemory(device_->handle, buffer, allocation_.memory, allocation_.offset + offset);
    if (status != VK_SUCCESS) return vulkan_error(status, "vkBindBufferMemory");
    return {};
}

Result<void> Memory::bind_image(VkImage image, VkDeviceSize offset) const {
    const auto& hook = device_->options.allocator.bind_image;
    const VkResult status =
        hook ? hook(allocation_, offset, image)
             : device_->vk.BindImageMemory(device_->handle, image, allocation_.memory, allocation_.offset + offset);
    if (status != VK_SUCCESS) return vulkan_error(status, "vkBindImageMemory");
    return {};
}

Result<void> Memory::flush(VkDeviceSize offset, VkDeviceSize size) const {
    if (size == 0) return {};
    const VkDeviceSize atom = device_->limits.nonCoherentAtomSize;
    const VkDeviceSize first = offset / atom * atom;
    const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, allocation_.memory,
                                    allocation_.offset + first, align_up(offset + size, atom) - first};
    KILN_VK(*device_, FlushMappedMemoryRanges, device_->handle, 1, &range);
    return {};
}

}  // namespace kiln
