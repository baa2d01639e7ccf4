#pragma once

#include "runtime/gpu/device.hpp"

namespace kiln {

/// A value for a timeline semaphore, which may be null.
struct Signal {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    std::uint64_t value = 0;
};

/// One command buffer for one queue, created on first use.
class Submitter {
public:
    Submitter(std::shared_ptr<const Device> device, VkQueue queue, std::uint32_t family)
        : device_(std::move(device)), queue_(queue), family_(family) {}
    Submitter(const Submitter&) = delete;
    Submitter& operator=(const Submitter&) = delete;
    ~Submitter();

    Result<VkCommandBuffer> begin();

    /// Ends and submits the commands. If that works, `wait` must follow.
    Result<void> submit(Signal signal);

    /// Even on an error, the device is no longer using the commands on return.
    Result<void> wait();

private:
    std::shared_ptr<const Device> device_;
    VkQueue queue_;
    std::uint32_t family_;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    VkCommandBuffer commands_ = VK_NULL_HANDLE;
    VkFence fence_ = VK_NULL_HANDLE;
};

/// Submits a signal by itself.
Result<void> submit_signal(const Device& device, Signal signal);

/// Waits until the host can see a signal that has been submitted to `device.options.queue` or has run elsewhere.
void await_signal(const Device& device, Signal signal);

}  // namespace kiln
