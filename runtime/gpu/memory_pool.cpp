// A first-fit suballocator. Each block keeps a sorted list of its used ranges, and a binding's deleter gives its range
// back.
#include "runtime/gpu/memory_pool.hpp"

#include <algorithm>

#include "formats/limits.hpp"

namespace kiln {
namespace {

constexpr VkDeviceSize block_size = VkDeviceSize{8} << 20;
constexpr VkDeviceSize max_suballocation_size = block_size / 4;

}  // namespace

class MemoryPool::Block {
public:
    Block(const MemoryRequest& request, std::shared_ptr<const Memory> memory)
        : request_(request), memory_(std::move(memory)) {}

    /// In the first gap that is large enough. The binding keeps `self`, which is this block, alive.
    std::optional<MemoryBinding> allocate(const std::shared_ptr<Block>& self, const MemoryRequest& request) {
        if (!request.is_compatible_with(request_)) return std::nullopt;
        const VkMemoryRequirements& needs = request.requirements;
        const std::lock_guard lock(mutex_);
        VkDeviceSize offset = 0;
        auto next = used_.begin();
        for (; next != used_.end() && offset + needs.size > next->begin; ++next)
            offset = align_up(next->end, needs.alignment);
        if (offset + needs.size > block_size) return std::nullopt;
        used_.insert(next, {offset, offset + needs.size});
        return MemoryBinding{{memory_.get(), [self, offset](const Memory*) { self->release(offset); }}, offset};
    }

    [[nodiscard]] bool is_device_local() const { return memory_->is_device_local(); }

private:
    struct ByteRange {
        VkDeviceSize begin;
        VkDeviceSize end;
    };

    void release(VkDeviceSize offset) {
        const std::lock_guard lock(mutex_);
        std::erase_if(used_, [&](const ByteRange& range) { return range.begin == offset; });
    }

    MemoryRequest request_;
    std::shared_ptr<const Memory> memory_;
    std::mutex mutex_;
    std::vector<ByteRange> used_;  ///< In order.
};

Result<MemoryBinding> MemoryPool::allocate(const std::shared_ptr<const Device>& device, const MemoryRequest& request) {
    // The game's allocator does this job itself, and a load that is capped must not take more than it needs.
    const bool uses_blocks = !device->options.allocator.allocate && device->options.memory_limit == VK_WHOLE_SIZE;
    if (uses_blocks && request.requirements.size <= max_suballocation_size) {
        const std::lock_guard lock(mutex_);
        std::erase_if(blocks_, [](const std::weak_ptr<Block>& block) { return block.expired(); });
        const auto suballocate_from = [&](bool is_local) -> std::optional<MemoryBinding> {
            for (const std::weak_ptr<Block>& known : blocks_) {
                const std::shared_ptr<Block> block = known.lock();
                if (!block || block->is_device_local() != is_local) continue;
                if (std::optional<MemoryBinding> binding = block->allocate(block, request)) return binding;
            }
            return std::nullopt;
        };
        if (std::optional<MemoryBinding> binding = suballocate_from(true)) return *std::move(binding);
        MemoryRequest whole = request;
        whole.requirements.size = block_size;
        const Result<MemoryBinding> start = allocate_dedicated(device, whole);
        // A block that had to go to system memory is used again only while the device's own is still full.
        if (!start || !start->memory->is_device_local()) {
            if (std::optional<MemoryBinding> binding = suballocate_from(false)) return *std::move(binding);
        }
        if (start) {
            const auto block = std::make_shared<Block>(whole, start->memory);
            blocks_.push_back(block);
            if (std::optional<MemoryBinding> binding = block->allocate(block, request)) return *std::move(binding);
        }
    }
    return allocate_dedicated(device, request);
}

}  // namespace kiln
