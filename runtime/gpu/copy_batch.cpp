#include "runtime/gpu/copy_batch.hpp"

namespace kiln {

CopyBatch::CopyBatch(const std::shared_ptr<const Device>& device)
    : device_(*device),
      changes_family_(device->options.transfer_queue != VK_NULL_HANDLE &&
                      device->options.transfer_queue_family != device->options.queue_family),
      on_queue_(device, device->options.queue, device->options.queue_family),
      on_transfer_queue_(device, device->options.transfer_queue, device->options.transfer_queue_family),
      copier_(device->options.transfer_queue != VK_NULL_HANDLE ? on_transfer_queue_ : on_queue_) {}

Result<void> CopyBatch::submit(Submitter& submitter, bool is_last) {
    ++submit_count_;
    KILN_TRY(submitter.submit(is_last ? signal_ : Signal()));
    has_submitted_signal_ = is_last && signal_.semaphore != VK_NULL_HANDLE;
    return {};
}

Result<void> CopyBatch::submit_copies(std::span<const StagedTransfer> transfers,
                                      std::vector<const GpuPackData*> completed, Signal signal) {
    completed_ = std::move(completed);
    signal_ = signal;
    submit_count_ = 0;
    has_submitted_signal_ = false;
    const Result<VkCommandBuffer> commands = copier_.begin();
    if (!commands) return commands.error();
    for (const auto& [transfer, staging] : transfers) record_copies(device_, *commands, *transfer, staging);
    if (!completed_.empty())
        record_final_barrier(device_, *commands, completed_,
                             changes_family_ ? OwnershipTransfer::release : OwnershipTransfer::same_family);
    return submit(copier_, !changes_family_);
}

Result<void> CopyBatch::wait_for_copies() {
    return copier_.wait();
}

// The wait for the copies has ordered the release before this, so the game's queue never stalls on a semaphore.
Result<void> CopyBatch::submit_acquire() {
    if (!needs_acquire()) return {};
    const Result<VkCommandBuffer> commands = on_queue_.begin();
    if (!commands) return commands.error();
    if (!completed_.empty()) record_final_barrier(device_, *commands, completed_, OwnershipTransfer::acquire);
    return submit(on_queue_, true);
}

Result<void> CopyBatch::wait_for_acquire() {
    return needs_acquire() ? on_queue_.wait() : Result<void>();
}

}  // namespace kiln
