#include "runtime/gpu/decode_pool.hpp"

#include <algorithm>

namespace kiln {

/// One call of `decode`. A helper that starts after it is closed touches nothing else.
struct DecodePool::Round {
    std::span<const DecodeJob> jobs;
    const std::atomic<bool>* cancelled = nullptr;
    std::atomic<std::size_t> next = 0;

    std::atomic<std::uint32_t> helpers = 0;
    std::atomic<bool> closed = false;
    std::atomic<bool> failed = false;
    Result<void> outcome;  ///< Written by whoever sets `failed`.
};

DecodePool::DecodePool(std::uint32_t threads, RunJob run_job)
    : helper_count_((threads != 0 ? threads : std::clamp(std::thread::hardware_concurrency(), 1U, 8U)) - 1),
      run_job_(std::move(run_job)) {
    if (run_job_) return;
    run_job_ = [this](std::function<void()> job) {
        const std::lock_guard lock(mutex_);
        waiting_.push_back(std::move(job));
        wake_.notify_one();
    };
    while (threads_.size() < helper_count_) threads_.emplace_back([this] { serve(); });
}

DecodePool::~DecodePool() {
    {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
    }
    wake_.notify_all();
    for (std::thread& thread : threads_) thread.join();
}

void DecodePool::serve() {
    for (;;) {
        std::unique_lock lock(mutex_);
        wake_.wait(lock, [this] { return stopping_ || !waiting_.empty(); });
        if (stopping_) return;
        const std::function<void()> job = std::move(waiting_.back());
        waiting_.pop_back();
        lock.unlock();
        job();
    }
}

void DecodePool::work(Round& round) {
    std::unique_ptr<ChunkDecoder> decoder;
    if (const std::lock_guard lock(mutex_); !idle_decoders_.empty()) {
        decoder = std::move(idle_decoders_.back());
        idle_decoders_.pop_back();
    }
    if (!decoder) decoder = std::make_unique<ChunkDecoder>();

    for (std::size_t at = round.next++; at < round.jobs.size(); at = round.next++) {
        const DecodeJob& job = round.jobs[at];
        if (!job.stretch.empty()) prefetch_now(job.stretch);
        Result<void> outcome = *round.cancelled ? Error{ErrorCode::invalid_argument, "the load was cancelled"}
                                                : decoder->decode(*job.pack, job.chunk, job.targets);
        if (!outcome) {
            round.next = round.jobs.size();
            if (!round.failed.exchange(true)) round.outcome = std::move(outcome);
            return;
        }
    }
    const std::lock_guard lock(mutex_);
    idle_decoders_.push_back(std::move(decoder));
}

Result<void> DecodePool::decode(std::span<const DecodeJob> jobs, const std::atomic<bool>& cancelled) {
    const auto round = std::make_shared<Round>();
    round->jobs = jobs;
    round->cancelled = &cancelled;
    for (std::size_t helper = 0; helper < helper_count_ && helper + 1 < jobs.size(); ++helper) {
        run_job_([this, round] {
            ++round->helpers;
            if (!round->closed) work(*round);
            --round->helpers;
        });
    }
    work(*round);
    round->closed = true;
    // Each helper has at most one chunk to finish, which can take less time than waking a sleeping core.
    while (round->helpers != 0) std::this_thread::yield();
    return round->outcome;
}

void DecodePool::release_scratch() {
    const std::lock_guard lock(mutex_);
    idle_decoders_.clear();
}

}  // namespace kiln
