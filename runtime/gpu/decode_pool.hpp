#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "runtime/pack/chunk_decoder.hpp"

namespace kiln {

struct DecodeJob {
    const PackData* pack;
    std::uint32_t chunk;
    ChunkTargets targets;
    std::span<const std::byte> stretch{};  ///< Of the file, to be brought into memory first.
};

/// Spreads chunks over threads that outlive a load, or over the game's job system.
class DecodePool {
public:
    using RunJob = std::function<void(std::function<void()>)>;

    DecodePool(std::uint32_t threads, RunJob run_job);
    ~DecodePool();

    /// The calling thread works too, and never waits for a helper that has not started.
    /// Stops early on an error, or once `cancelled` is set.
    Result<void> decode(std::span<const DecodeJob> jobs, const std::atomic<bool>& cancelled);

    void release_scratch();

private:
    struct Round;

    void work(Round& round);
    void serve();

    std::uint32_t helper_count_;
    RunJob run_job_;
    std::mutex mutex_;
    std::condition_variable wake_;
    bool stopping_ = false;
    std::vector<std::function<void()>> waiting_;
    std::vector<std::unique_ptr<ChunkDecoder>> idle_decoders_;
    std::vector<std::thread> threads_;
};

}  // namespace kiln
