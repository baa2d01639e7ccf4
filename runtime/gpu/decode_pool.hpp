#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "runtime/gpu/chunk_copier.hpp"

namespace kiln {

struct DecodeJob {
    std::span<const DecodeCopy> decode_copies;    ///< All that come from one chunk.
    std::span<const std::byte> prefetch_range{};  ///< Of the file, to be brought into memory first.

    /// The job of a chunk that is predicted from this one's. The same thread runs it next, while it has that decoded.
    const DecodeJob* child = nullptr;
    bool follows_parent = false;
};

/// What the decoding threads of a load share with the game's thread.
struct LoadControl {
    std::atomic<bool> cancelled = false;
    std::atomic<std::uint64_t> done = 0;
    std::atomic<std::uint64_t> total = 0;

    /// An error once the load has been cancelled.
    Result<void> check() const {
        if (cancelled) return Error{ErrorCode::cancelled, "the load was cancelled"};
        return {};
    }
};

/// Spreads chunks over threads that outlive a load, or over the game's job system.
class DecodePool {
public:
    using RunJob = std::function<void(std::function<void()>)>;

    DecodePool(std::uint32_t threads, RunJob run_job);
    ~DecodePool();

    /// The calling thread works too, and never waits for a helper that has not started.
    /// Stops early on an error, or once the load is cancelled.
    Result<void> decode(std::span<const DecodeJob> jobs, std::byte* staging, LoadControl& control);

    void release_scratch();

private:
    struct Batch;

    void work(Batch& batch);
    void serve();

    std::uint32_t helper_count_;
    RunJob run_job_;
    std::mutex mutex_;
    std::condition_variable wake_;
    bool stopping_ = false;
    std::vector<std::function<void()>> waiting_;
    std::vector<std::unique_ptr<ChunkCopier>> idle_copiers_;
    std::vector<std::thread> threads_;
};

}  // namespace kiln
