// Each new block doubles the pool, up to a quarter of the budget at a time. So small loads take little memory and large
// ones few allocations, and one block can be filled while others are in flight.
#include "runtime/gpu/staging_pool.hpp"

#include <algorithm>

#include "formats/limits.hpp"

namespace kiln {

VkDeviceSize StagingPool::capacity() const {
    VkDeviceSize total = 0;
    for (const Block& block : blocks_) total += block.buffer.capacity();
    return total;
}

void StagingPool::free_idle_blocks() {
    std::erase_if(blocks_, [](const Block& block) { return block.range_count == 0; });
}

std::optional<Result<StagingRange>> StagingPool::try_take(VkDeviceSize size, VkDeviceSize budget) {
    constexpr VkDeviceSize min_block_size = 64 << 10;
    const VkDeviceSize before = capacity();
    for (Block& block : blocks_) {
        if (before <= std::max(budget, size) && block.used + size <= block.buffer.capacity()) return block.take(size);
    }
    free_idle_blocks();
    const VkDeviceSize room = budget - std::min(budget, capacity());
    if (size > room && !blocks_.empty()) return std::nullopt;

    Block& block = blocks_.emplace_back(device_);
    const VkDeviceSize wanted = std::min({std::max(before, min_block_size), budget / 4, room});
    if (wanted > size && block.buffer.reserve(wanted)) return block.take(size);
    const Result<void> reserved = block.buffer.reserve(size);
    if (reserved) return block.take(size);
    blocks_.pop_back();
    if (blocks_.empty() || reserved.error().code == ErrorCode::device_lost) return reserved.error();
    return std::nullopt;
}

Result<StagingRange> StagingPool::take(VkDeviceSize size, VkDeviceSize budget,
                                       const std::function<void()>& before_waiting) {
    if (size == 0) return StagingRange();
    // A flush covers whole atoms, and must not reach a range that the device may be reading.
    size = align_up(size, std::max<VkDeviceSize>(device_->limits.nonCoherentAtomSize, buffer_alignment));
    std::unique_lock lock(mutex_);
    for (;;) {
        if (std::optional<Result<StagingRange>> range = try_take(size, budget)) return *std::move(range);
        const std::uint64_t seen = return_count_;
        lock.unlock();
        before_waiting();
        lock.lock();
        returned_.wait(lock, [&] { return return_count_ != seen; });
    }
}

void StagingPool::give_back(const StagingRange& range) {
    const std::lock_guard lock(mutex_);
    for (Block& block : blocks_) {
        if (&block.buffer == range.buffer && --block.range_count == 0) block.used = 0;
    }
    ++return_count_;
    returned_.notify_one();
}

void StagingPool::trim() {
    const std::lock_guard lock(mutex_);
    free_idle_blocks();
}

}  // namespace kiln
