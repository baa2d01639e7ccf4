// A fence waits for all that was submitted to its queue before, which on the game's queue is every frame in flight. So
// the thread that decodes never waits for one. It adds transfers to an open batch, submits that when it is full or no
// load is waiting, and hands it to a second thread, which waits for the batches in order.
#include "runtime/gpu/load_pipeline.hpp"

#include <algorithm>

namespace kiln {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t max_batches_in_flight = 128;

// Beyond these, a submit of their own costs the loads in a batch less than waiting for more would.
constexpr VkDeviceSize max_joined_size = 256 << 10;
constexpr std::chrono::milliseconds max_joining_time(4);

}  // namespace

LoadPipeline::~LoadPipeline() {
    {
        const std::lock_guard lock(mutex_);
        is_stopping_ = true;
    }
    changed_.notify_all();
    thread_.join();
}

void LoadPipeline::trim() {
    staging_.trim();
    const std::lock_guard lock(mutex_);
    idle_commands_.clear();
}

void LoadPipeline::wait_for_room() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return in_flight_count_ < max_batches_in_flight; });
}

void LoadPipeline::drain() {
    flush();
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return in_flight_count_ == 0; });
}

std::unique_ptr<CopyBatch> LoadPipeline::take_commands() {
    wait_for_room();
    const std::lock_guard lock(mutex_);
    if (idle_commands_.empty()) return std::make_unique<CopyBatch>(device_);
    std::unique_ptr<CopyBatch> commands = std::move(idle_commands_.back());
    idle_commands_.pop_back();
    return commands;
}

void LoadPipeline::flush() {
    if (open_.loads.empty()) return;
    Batch batch = std::exchange(open_, {});
    for (const std::shared_ptr<Load>& load : batch.loads) {
        if (load->first_submit == Clock::time_point()) load->first_submit = Clock::now();
    }
    const bool has_copies =
        std::ranges::any_of(batch.transfers, [](const StagedTransfer& one) { return one.transfer->has_copies(); });
    const bool ends_earlier_copies = batch.ending_count != 0 && batch.loads[0]->upload.transfers().size() > 1;
    if (has_copies || ends_earlier_copies || batch.signal.semaphore != VK_NULL_HANDLE) {
        batch.commands = take_commands();
        batch.outcome = batch.commands->submit_copies(batch.transfers, batch.completed, batch.signal);
    }
    // A load that is still being decoded must not go on as if its earlier copies had been made.
    if (!batch.outcome && batch.ending_count < batch.loads.size()) batch.loads.back()->started = batch.outcome;

    const bool owes_signal = !batch.outcome && batch.signal.semaphore != VK_NULL_HANDLE;
    std::unique_lock lock(mutex_);
    submitted_.push_back(std::move(batch));
    ++in_flight_count_;
    changed_.notify_all();
    // A failed load signals as it ends, which must come before any later signal.
    if (owes_signal) changed_.wait(lock, [this] { return in_flight_count_ == 0; });
}

void LoadPipeline::join(const std::shared_ptr<Load>& load) {
    if (open_.loads.empty()) open_.start = Clock::now();
    if (open_.loads.empty() || open_.loads.back() != load) open_.loads.push_back(load);
}

Result<void> LoadPipeline::stage_all(const std::shared_ptr<Load>& load) {
    Upload& upload = load->upload;
    const VkDeviceSize budget = std::min(device_->options.staging_budget, upload.staging_limit());
    if (upload.control.total >= max_joined_size) flush();
    for (const Transfer& transfer : upload.transfers()) {
        if (&transfer != upload.transfers().data()) flush();
        KILN_TRY(load->started);
        const Result<StagingRange> range = staging_.take(transfer.size, budget, [this] { flush(); });
        if (!range) return range.error();
        if (Result<void> staged = upload.stage(transfer, *range); !staged) {
            staging_.give_back(*range);
            return staged;
        }
        join(load);
        open_.transfers.push_back({&transfer, *range});
        open_.size += transfer.size;
    }
    return {};
}

/// A submit signals in no order, so it has at most one signal.
bool LoadPipeline::is_open_batch_full() const {
    return open_.size >= max_joined_size || open_.signal.semaphore != VK_NULL_HANDLE ||
           Clock::now() - open_.start >= max_joining_time;
}

void LoadPipeline::start(Upload& upload, OnEnd on_end) {
    const auto load = std::make_shared<Load>(Load{upload, std::move(on_end)});
    const bool signals = upload.signal().semaphore != VK_NULL_HANDLE;
    // The game's functions may be slow, or wait for the loads before this one.
    if (upload.calls_the_game()) flush();
    std::unique_lock turn = upload.take_sharing_turn([this] { flush(); });
    Result<void> outcome = upload.prepare(true);
    // The signal must follow the copies of the loads from which this one takes, wherever those run.
    if (outcome && signals && !upload.sharing.awaited.empty()) {
        flush();
        outcome = upload.await_shared();
    }
    if (outcome) outcome = stage_all(load);
    if (outcome && turn) upload.loader->shared.publish(upload.sharing);
    turn = {};

    const bool is_in_flight = load->first_submit != Clock::time_point();
    if (!outcome && !is_in_flight && !signals) return load->on_end(upload.end(outcome));
    load->started = outcome;
    join(load);
    ++open_.ending_count;
    open_.signal = upload.signal();
    if (outcome) std::ranges::copy(upload.packs(), std::back_inserter(open_.completed));
    if (is_open_batch_full()) flush();
}

void LoadPipeline::finish_copies(Batch& batch) {
    if (batch.commands && batch.outcome) batch.outcome = batch.commands->wait_for_copies();
    for (const StagedTransfer& transfer : batch.transfers) staging_.give_back(transfer.staging);
    if (batch.commands && batch.outcome) batch.outcome = batch.commands->submit_acquire();
}

void LoadPipeline::finish(Batch& batch) {
    if (batch.commands && batch.outcome) batch.outcome = batch.commands->wait_for_acquire();
    for (const std::shared_ptr<Load>& load : batch.loads) {
        if (load->copied) load->copied = batch.outcome;
        if (batch.commands) load->upload.statistics.submits += batch.commands->submit_count();
    }
    if (batch.commands && batch.commands->has_submitted_signal())
        batch.loads.back()->upload.was_signal_submitted = true;
    {
        const std::lock_guard lock(mutex_);
        if (batch.commands) idle_commands_.push_back(std::move(batch.commands));
    }

    // All are told first, since one may be waiting for a load on another thread that waits for its neighbour here.
    const auto ending = std::span(batch.loads).first(batch.ending_count);
    const auto outcome_of = [](const Load& load) { return load.started ? load.copied : load.started; };
    for (const std::shared_ptr<Load>& load : ending) load->upload.sharing.outcome->set(outcome_of(*load));
    for (const std::shared_ptr<Load>& load : ending) {
        load->upload.statistics.copy_time = Clock::now() - load->first_submit;
        load->on_end(load->upload.end(outcome_of(*load)));
    }
    const std::lock_guard lock(mutex_);
    --in_flight_count_;
    changed_.notify_all();
}

// An acquire waits behind the game's frames too, so those of all batches at hand are submitted before one is waited
// for.
void LoadPipeline::serve() {
    for (;;) {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [this] { return is_stopping_ || !submitted_.empty(); });
        if (submitted_.empty()) return;
        std::deque<Batch> batches = std::exchange(submitted_, {});
        lock.unlock();

        std::vector<Batch*> unfinished;
        for (Batch& batch : batches) {
            finish_copies(batch);
            unfinished.push_back(&batch);
            const bool is_acquiring = batch.outcome && batch.commands && batch.commands->needs_acquire();
            if (!batch.outcome || (unfinished.size() == 1 && !is_acquiring)) {
                for (Batch* const earlier : std::exchange(unfinished, {})) finish(*earlier);
            }
        }
        for (Batch* const batch : unfinished) finish(*batch);
    }
}

}  // namespace kiln
