#include "tests/support/busy_queue.hpp"

namespace kiln::test {

VkSemaphore make_timeline_semaphore(const example::Gpu& gpu, example::Cleanup& cleanup) {
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    return cleanup.create(gpu.device, VkSemaphoreCreateInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type},
                          vkCreateSemaphore, vkDestroySemaphore);
}

BusyQueue::BusyQueue(const example::Gpu& gpu) : gpu_(gpu), semaphore_(make_timeline_semaphore(gpu, cleanup_)) {
    submit_frame();
    submit_frame();
}

BusyQueue::~BusyQueue() {
    is_stopping_ = true;
    if (thread_.joinable()) thread_.join();
    // The validation layers 1.3.239 can hang on a wait for a value that a signal has skipped.
    end_frame(last_frame_ - 1);
    end_frame(last_frame_);
    const std::lock_guard lock(gpu_.queue_mutex);
    vkQueueWaitIdle(gpu_.queue);
}

void BusyQueue::submit_frame() {
    const std::uint64_t frame = ++last_frame_;
    const VkTimelineSemaphoreSubmitInfo value{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &frame};
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkSubmitInfo submit{VK_STRUCTURE_TYPE_SUBMIT_INFO, &value, 1, &semaphore_, &stage};
    const std::lock_guard lock(gpu_.queue_mutex);
    example::check(vkQueueSubmit(gpu_.queue, 1, &submit, VK_NULL_HANDLE), "submitting a frame");
}

void BusyQueue::end_frame(std::uint64_t frame) const {
    const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore_, frame};
    vkSignalSemaphore(gpu_.device, &signal);
}

void BusyQueue::next_frame() {
    end_frame(last_frame_ - 1);
    submit_frame();
}

void BusyQueue::run_every(std::chrono::nanoseconds frame_time) {
    thread_ = std::thread([this, frame_time] {
        for (auto next = std::chrono::steady_clock::now() + frame_time; !is_stopping_; next += frame_time) {
            std::this_thread::sleep_until(next);
            next_frame();
        }
    });
}

}  // namespace kiln::test
