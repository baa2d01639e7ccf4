#include "runtime/gpu/memory_pool.hpp"

#include <algorithm>

#include "formats/limits.hpp"

namespace kiln {
namespace {

constexpr VkDeviceSize block_size = VkDeviceSize{8} << 20;
constexpr VkDeviceSize largest_in_a_block = block_size / 4;

}  // namespace

class MemoryPool::Block {
public:
    Block(const MemoryRequest& request, std::shared_ptr<const Memory> memory)
        : request_(request), memory_(std::move(memory)) {}

    /// In the first gap that is large enough. The seat keeps `self`, which is this block, alive.
    std::optional<Seat> take(const std::shared_ptr<Block>& self, const MemoryRequest& request) {
        if (!request.is_like(request_)) return std::nullopt;
        const VkMemoryRequirements& needs = request.requirements;
        const std::lock_guard lock(mutex_);
        VkDeviceSize offset = 0;
        auto next = taken_.begin();
        for (; next != taken_.end() && offset + needs.size > next->begin; ++next)
            offset = align_up(next->end, needs.alignment);
        if (offset + needs.size > block_size) return std::nullopt;
        taken_.insert(next, {offset, offset + needs.size});
        return Seat{{memory_.get(), [self, offset](const Memory*) { self->give_back(offset); }}, offset};
    }

    [[nodiscard]] bool is_device_local() const { return memory_->is_device_local(); }

private:
    struct Stretch {
        VkDeviceSize begin;
        VkDeviceSize end;
    };

    void give_back(VkDeviceSize offset) {
        const std::lock_guard lock(mutex_);
        std::erase_if(taken_, [&](const Stretch& stretch) { return stretch.begin == offset; });
    }

    MemoryRequest request_;
    std::shared_ptr<const Memory> memory_;
    std::mutex mutex_;
    std::vector<Stretch> taken_;  ///< In order.
};

Result<Seat> MemoryPool::take(const std::shared_ptr<const Device>& device, const MemoryRequest& request) {
    // The game's allocator does this job itself, and a load that is capped must not take more than it needs.
    const bool uses_blocks = !device->options.allocator.allocate && device->options.memory_limit == VK_WHOLE_SIZE;
    if (uses_blocks && request.requirements.size <= largest_in_a_block) {
        const std::lock_guard lock(mutex_);
        std::erase_if(blocks_, [](const std::weak_ptr<Block>& block) { return block.expired(); });
        const auto take_from_known = [&](bool is_local) -> std::optional<Seat> {
            for (const std::weak_ptr<Block>& known : blocks_) {
                const std::shared_ptr<Block> block = known.lock();
                if (!block || block->is_device_local() != is_local) continue;
                if (std::optional<Seat> seat = block->take(block, request)) return seat;
            }
            return std::nullopt;
        };
        if (std::optional<Seat> seat = take_from_known(true)) return *std::move(seat);
        MemoryRequest whole = request;
        whole.requirements.size = block_size;
        const Result<Seat> start = take_alone(device, whole);
        // A block that had to go to system memory is used again only while the device's own is still full.
        if (!start || !start->memory->is_device_local()) {
            if (std::optional<Seat> seat = take_from_known(false)) return *std::move(seat);
        }
        if (start) {
            const auto block = std::make_shared<Block>(whole, start->memory);
            blocks_.push_back(block);
            if (std::optional<Seat> seat = block->take(block, request)) return *std::move(seat);
        }
    }
    return take_alone(device, request);
}

}  // namespace kiln
