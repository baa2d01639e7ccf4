#pragma once

#include "runtime/gpu/memory.hpp"

namespace kiln {

/// Bindings for things that come and go one by one. Devices allow few allocations, so small things share blocks.
/// A block is freed with its last binding, and bindings may outlive the pool. Any thread may use it.
class MemoryPool {
public:
    /// A new block is larger than the request by at most half of `spare`, and takes that off it.
    Result<MemoryBinding> allocate(const std::shared_ptr<const Device>& device, const MemoryRequest& request,
                                   VkDeviceSize& spare);

private:
    class Arena;

    std::shared_ptr<Arena> arena_for(const MemoryRequest& request, bool is_local);

    std::mutex mutex_;
    std::vector<std::shared_ptr<Arena>> arenas_;
};

}  // namespace kiln
