#pragma once

#include <map>

#include "examples/vulkan/gpu.hpp"

namespace stream {

/// An allocator that refuses to hold more than `limit` bytes at once. A game would put its own, or VMA, behind this.
class MemoryBudget {
public:
    MemoryBudget(const example::Gpu& gpu, VkDeviceSize limit) : device_(gpu.device), limit_(limit) {}

    /// This object must outlive the loader and all that it loads.
    [[nodiscard]] kiln::MemoryAllocator hooks();

    [[nodiscard]] VkDeviceSize used() const;

private:
    VkResult allocate(const kiln::AllocationRequest& request, kiln::Allocation& allocation);
    void free(const kiln::Allocation& allocation);

    VkDevice device_;
    VkDeviceSize limit_;
    mutable std::mutex mutex_;
    std::map<VkDeviceMemory, VkDeviceSize> sizes_;
    VkDeviceSize used_ = 0;
};

}  // namespace stream
