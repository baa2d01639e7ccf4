#pragma once

#include <condition_variable>
#include <list>

#include "runtime/gpu/staging.hpp"

namespace kiln {

/// Staging memory for transfers that are in flight together. One thread takes ranges, and any gives them back.
class StagingPool {
public:
    explicit StagingPool(std::shared_ptr<const Device> device) : device_(std::move(device)) {}

    /// Waits until the range can be had with no more than `budget` allocated in all, and calls `before_waiting` first.
    /// A range that is larger than the budget is handed out alone.
    Result<StagingRange> take(VkDeviceSize size, VkDeviceSize budget, const std::function<void()>& before_waiting);
    void give_back(const StagingRange& range);

    /// Frees the memory that is not in use.
    void trim();

private:
    /// Is filled from its start, and used again once all of its ranges are back.
    struct Block {
        explicit Block(std::shared_ptr<const Device> device) : buffer(std::move(device)) {}

        StagingBuffer buffer;
        VkDeviceSize used = 0;
        std::uint32_t range_count = 0;

        StagingRange take(VkDeviceSize size) {
            ++range_count;
            return {&buffer, std::exchange(used, used + size)};
        }
    };

    [[nodiscard]] VkDeviceSize capacity() const;
    void free_idle_blocks();

    /// Empty if ranges must come back first.
    std::optional<Result<StagingRange>> try_take(VkDeviceSize size, VkDeviceSize budget);

    std::shared_ptr<const Device> device_;
    std::mutex mutex_;
    std::condition_variable returned_;
    std::uint64_t return_count_ = 0;
    std::list<Block> blocks_;
};

}  // namespace kiln
