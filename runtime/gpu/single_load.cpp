#include "runtime/gpu/single_load.hpp"

namespace kiln {

/// The loader keeps the context with the larger staging buffer.
SingleLoad::~SingleLoad() {
    const std::lock_guard lock(upload_.loader->mutex);
    std::unique_ptr<UploadContext>& idle = upload_.loader->idle_context;
    if (context_ && (!idle || idle->staging.capacity() < context_->staging.capacity())) idle.swap(context_);
}

/// Staging that an earlier load has left counts against this one's limit too.
Result<void> SingleLoad::reserve_staging() {
    const Stopwatch stopwatch(upload_.statistics.allocate_time);
    LoaderData& loader = *upload_.loader;
    if (const std::lock_guard lock(loader.mutex); !context_) context_ = std::move(loader.idle_context);
    if (!context_) context_ = std::make_unique<UploadContext>(loader.device);
    if (context_->staging.capacity() > upload_.staging_limit()) context_->staging.release();
    return context_->staging.reserve(upload_.staging_size());
}

void SingleLoad::publish() {
    if (!sharing_turn_) return;
    upload_.loader->shared.publish(upload_.sharing);
    sharing_turn_.unlock();
}

Result<void> SingleLoad::send(const Transfer& transfer, bool is_last) {
    const Stopwatch stopwatch(upload_.statistics.copy_time);
    CopyBatch& batch = context_->batch;
    const auto run_steps = [&]() -> Result<void> {
        const StagedTransfer staged{&transfer, {&context_->staging}};
        // The signal must follow other loads' copies too, if this one has taken from them.
        const Signal signal = is_last && upload_.sharing.awaited.empty() ? upload_.signal() : Signal();
        KILN_TRY(
            batch.submit_copies({&staged, 1}, is_last ? upload_.packs() : std::vector<const GpuPackData*>(), signal));
        if (is_last) publish();
        KILN_TRY(batch.wait_for_copies());
        has_final_barrier_run_ = is_last;
        KILN_TRY(batch.submit_acquire());
        return batch.wait_for_acquire();
    };
    Result<void> outcome = run_steps();
    upload_.statistics.submits += batch.submit_count();
    upload_.was_signal_submitted = batch.has_submitted_signal();
    return outcome;
}

Result<void> SingleLoad::send_all() {
    KILN_TRY(reserve_staging());
    const std::span<const Transfer> transfers = upload_.transfers();
    for (const Transfer& transfer : transfers) {
        KILN_TRY(upload_.stage(transfer, {&context_->staging}));
        if (transfer.has_copies() || transfers.size() > 1) KILN_TRY(send(transfer, &transfer == &transfers.back()));
    }
    publish();
    return {};
}

/// Some drivers accept a file mapping, and only refuse it when it is used.
bool SingleLoad::can_start_over_with_staging(const Error& error) const {
    const bool is_refusal = error.code == ErrorCode::out_of_memory || error.code == ErrorCode::vulkan;
    return is_refusal && upload_.has_imports() && !has_final_barrier_run_ && !upload_.was_signal_submitted;
}

Result<void> SingleLoad::load() {
    KILN_TRY(upload_.prepare(true));
    Result<void> outcome = send_all();
    if (outcome || !can_start_over_with_staging(outcome.error())) return outcome;
    KILN_TRY(upload_.plan_without_imports());
    return send_all();
}

LoadResult SingleLoad::run() {
    sharing_turn_ = upload_.take_sharing_turn();
    const Result<void> outcome = load();
    sharing_turn_ = {};
    return upload_.end(outcome);
}

LoadResult SingleLoad::record(VkCommandBuffer commands) {
    upload_.sharing.takes_in_flight = false;
    KILN_TRY(upload_.prepare(false));
    KILN_TRY(reserve_staging());
    const Transfer& transfer = upload_.transfers().front();
    KILN_TRY(upload_.stage(transfer, {&context_->staging}));
    const Device& device = *upload_.loader->device;
    record_copies(device, commands, transfer, {&context_->staging});
    record_final_barrier(device, commands, upload_.packs(), OwnershipTransfer::same_family);
    return upload_.hand_over();
}

}  // namespace kiln
