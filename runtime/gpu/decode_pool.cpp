// Threads take chunks from a shared counter. A helper is a job that may start late or never, as in a game's busy job
// system, so the calling thread can finish a batch alone.
#include "runtime/gpu/decode_pool.hpp"

#include <algorithm>

namespace kiln {

/// One call of `decode`. A helper that starts after it is closed touches nothing else.
struct DecodePool::Batch {
    std::span<const DecodeJob> jobs;
    std::byte* staging = nullptr;
    LoadControl* control = nullptr;
    std::atomic<std::size_t> next = 0;

    std::mutex mutex;
    std::condition_variable helper_left;
    std::uint32_t helpers = 0;
    bool is_closed = false;
    Result<void> outcome;

    bool enter() {
        const std::lock_guard lock(mutex);
        if (!is_closed) ++helpers;
        return !is_closed;
    }

    void leave() {
        const std::lock_guard lock(mutex);
        --helpers;
        helper_left.notify_one();
    }

    void fail(const Error& error) {
        next = jobs.size();
        const std::lock_guard lock(mutex);
        if (outcome) outcome = error;
    }

    Result<void> close() {
        std::unique_lock lock(mutex);
        is_closed = true;
        helper_left.wait(lock, [this] { return helpers == 0; });
        return outcome;
    }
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

void DecodePool::work(Batch& batch) {
    std::unique_ptr<ChunkCopier> copier;
    if (const std::lock_guard lock(mutex_); !idle_copiers_.empty()) {
        copier = std::move(idle_copiers_.back());
        idle_copiers_.pop_back();
    }
    if (!copier) copier = std::make_unique<ChunkCopier>();

    for (std::size_t at = batch.next++; at < batch.jobs.size(); at = batch.next++) {
        if (batch.jobs[at].follows_parent) continue;
        for (const DecodeJob* job = &batch.jobs[at]; job != nullptr; job = job->child) {
            if (!job->prefetch_range.empty()) prefetch_now(job->prefetch_range);
            Result<void> outcome = batch.control->check();
            if (outcome) outcome = copier->run(job->decode_copies, batch.staging);
            if (!outcome) return batch.fail(outcome.error());

            std::uint64_t size = 0;
            for (const DecodeCopy& copy : job->decode_copies) size += copy.size;
            batch.control->done += size;
        }
    }
    const std::lock_guard lock(mutex_);
    idle_copiers_.push_back(std::move(copier));
}

Result<void> DecodePool::decode(std::span<const DecodeJob> jobs, std::byte* staging, LoadControl& control) {
    const auto batch = std::make_shared<Batch>();
    batch->jobs = jobs;
    batch->staging = staging;
    batch->control = &control;
    for (std::size_t helper = 0; helper < helper_count_ && helper + 1 < jobs.size(); ++helper) {
        run_job_([this, batch] {
            if (!batch->enter()) return;
            work(*batch);
            batch->leave();
        });
    }
    work(*batch);
    return batch->close();
}

void DecodePool::release_scratch() {
    const std::lock_guard lock(mutex_);
    idle_copiers_.clear();
}

}  // namespace kiln
