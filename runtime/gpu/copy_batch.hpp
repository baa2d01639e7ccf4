#pragma once

#include "runtime/gpu/submitter.hpp"
#include "runtime/gpu/transfer.hpp"

namespace kiln {

/// A transfer that has been decoded.
struct StagedTransfer {
    const Transfer* transfer;
    StagingRange staging;
};

/// Takes transfers to the device in one submit, and with a second where the queue family changes. Call its four steps
/// in order until one fails. After the last or a failed one, the device is using nothing and the batch can be used
/// again.
class CopyBatch {
public:
    explicit CopyBatch(const std::shared_ptr<const Device>& device);

    /// `completed` are the packs whose last transfer is here. They must live until the end.
    Result<void> submit_copies(std::span<const StagedTransfer> transfers, std::vector<const GpuPackData*> completed,
                               Signal signal);

    /// The staging memory is then free.
    Result<void> wait_for_copies();

    Result<void> submit_acquire();
    Result<void> wait_for_acquire();

    /// A signal always goes with the acquire, so that signals keep their order.
    [[nodiscard]] bool needs_acquire() const {
        return changes_family_ && (!completed_.empty() || signal_.semaphore != VK_NULL_HANDLE);
    }
    [[nodiscard]] std::uint32_t submit_count() const { return submit_count_; }
    [[nodiscard]] bool has_submitted_signal() const { return has_submitted_signal_; }

private:
    Result<void> submit(Submitter& submitter, bool is_last);

    const Device& device_;
    bool changes_family_;
    Submitter on_queue_;
    Submitter on_transfer_queue_;
    Submitter& copier_;

    std::vector<const GpuPackData*> completed_;
    Signal signal_;
    std::uint32_t submit_count_ = 0;
    bool has_submitted_signal_ = false;
};

}  // namespace kiln
