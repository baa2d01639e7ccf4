#include "examples/stream/memory_budget.hpp"

namespace stream {

kiln::MemoryAllocator MemoryBudget::hooks() {
    return {std::bind_front(&MemoryBudget::allocate, this), std::bind_front(&MemoryBudget::free, this)};
}

VkDeviceSize MemoryBudget::used() const {
    const std::lock_guard lock(mutex_);
    return used_;
}

VkResult MemoryBudget::allocate(const kiln::AllocationRequest& request, kiln::Allocation& allocation) {
    const VkDeviceSize size = request.requirements.size;
    const std::lock_guard lock(mutex_);
    if (used_ + size > limit_) return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size, request.memory_type};
    if (const VkResult status = vkAllocateMemory(device_, &info, nullptr, &allocation.memory); status != VK_SUCCESS)
        return status;
    if (request.mapped && vkMapMemory(device_, allocation.memory, 0, size, 0, &allocation.mapped) != VK_SUCCESS) {
        vkFreeMemory(device_, allocation.memory, nullptr);
        return VK_ERROR_MEMORY_MAP_FAILED;
    }
    sizes_[allocation.memory] = size;
    used_ += size;
    return VK_SUCCESS;
}

void MemoryBudget::free(const kiln::Allocation& allocation) {
    const std::lock_guard lock(mutex_);
    used_ -= sizes_.extract(allocation.memory).mapped();
    vkFreeMemory(device_, allocation.memory, nullptr);
}

}  // namespace stream
