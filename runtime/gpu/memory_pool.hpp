#pragma once

#include "runtime/gpu/memory.hpp"

namespace kiln {

/// Bindings for things that come and go one by one. Devices allow few allocations, so small things share blocks.
/// A block is freed with its last binding, and bindings may outlive the pool.
class MemoryPool {
public:
    Result<MemoryBinding> allocate(const std::shared_ptr<const Device>& device, const MemoryRequest& request);

private:
    class Block;

    std::mutex mutex_;
    std::vector<std::weak_ptr<Block>> blocks_;
};

}  // namespace kiln
