#pragma once

#include "runtime/gpu/gpu_pack_data.hpp"
#include "runtime/gpu/memory_pool.hpp"

namespace kiln {

/// Gives memory to the buffers and images that one pack of a load fills. That takes two steps, so that the load can
/// learn its size before it allocates anything.
class AllocationPlan {
public:
    AllocationPlan(GpuPackData& gpu, const LoadOptions& options) : gpu_(gpu), options_(options) {}

    /// Creates the handles, and plans as few allocations as the device allows. What may be shared gets its own.
    Result<void> create_handles();

    [[nodiscard]] VkDeviceSize size() const;

    Result<void> allocate(MemoryPool& pool);

private:
    /// A resource's part of an allocation.
    struct Suballocation {
        std::size_t allocation;
        VkDeviceSize offset;
    };

    void reserve(const MemoryRequest& request);

    GpuPackData& gpu_;
    const LoadOptions& options_;
    std::vector<MemoryRequest> allocations_;
    std::vector<Suballocation> suballocations_;  ///< For the buffers and then the images.
};

}  // namespace kiln
