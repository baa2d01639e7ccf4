#pragma once

#include "runtime/gpu/gpu_pack_data.hpp"
#include "runtime/gpu/memory_pool.hpp"

namespace kiln {

/// Gives memory to the buffers and images that one pack of a load fills. That takes two steps, so that the load can
/// learn its size before it allocates anything.
class AllocationPlan {
public:
    AllocationPlan(GpuPackData& gpu, const LoadOptions& options) : gpu_(gpu), options_(options) {}

    Result<void> create_handles();

    [[nodiscard]] VkDeviceSize size() const;

    /// `spare` is as for the pool.
    Result<void> allocate(MemoryPool& pool, VkDeviceSize& spare);

    /// Of `size`, once it is allocated.
    [[nodiscard]] VkDeviceSize non_local_size() const { return non_local_size_; }

private:
    /// Either of the two.
    struct Resource {
        MemoryRequest request;
        DeviceBuffer* buffer;
        DeviceImage* image;
    };

    /// Resources that lie one after another in one allocation.
    struct Block {
        MemoryRequest request;
        std::vector<VkDeviceSize> offsets;
    };

    void add(const Resource& resource);

    /// Of as many of the first resources as fit `max_size`, and at least of one.
    static Block lay_out(std::span<const Resource> resources, VkDeviceSize max_size);

    Result<void> allocate_blocks(std::span<const Resource> resources);
    Result<void> bind_block(std::span<const Resource> resources, const Block& block, const MemoryBinding& start);

    GpuPackData& gpu_;
    const LoadOptions& options_;
    std::vector<std::vector<Resource>> groups_;  ///< Each may share an allocation.
    VkDeviceSize non_local_size_ = 0;
};

}  // namespace kiln
