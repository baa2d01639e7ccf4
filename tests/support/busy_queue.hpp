#pragma once

#include <atomic>
#include <thread>

#include "examples/vulkan/gpu.hpp"

namespace kiln::test {

/// Keeps two frames in flight on a device's queue, as a game does. Each waits for a timeline semaphore, which the
/// device must have been made with. So all that is submitted later waits too.
/// Synchronization validation must be off: in the layers 1.3.239 its lock lets a fence's wait block a host's signal.
class BusyQueue {
public:
    explicit BusyQueue(const example::Gpu& gpu);
    BusyQueue(const BusyQueue&) = delete;
    BusyQueue& operator=(const BusyQueue&) = delete;

    /// Lets all frames end, and waits for them.
    ~BusyQueue();

    /// Lets the older frame end, and submits another.
    void next_frame();

    /// Does that at a steady rate from now on, on a thread of its own.
    void run_every(std::chrono::nanoseconds frame_time);

private:
    void submit_frame();
    void end_frame(std::uint64_t frame) const;

    const example::Gpu& gpu_;
    example::Cleanup cleanup_;
    VkSemaphore semaphore_ = VK_NULL_HANDLE;
    std::uint64_t last_frame_ = 0;
    std::atomic<bool> is_stopping_ = false;
    std::thread thread_;
};

/// At zero.
VkSemaphore make_timeline_semaphore(const example::Gpu& gpu, example::Cleanup& cleanup);

}  // namespace kiln::test
