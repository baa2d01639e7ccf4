// What `parallel.cpp` and `memory_claims.cpp` share. Threads take one index at a time from a list of open loops. A
// thread that has to wait, for its own loop or for memory, runs indices of other loops meanwhile.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <vector>

namespace kiln::cooker {

struct MemoryClaim;

/// One call of `parallel_for`.
struct ParallelLoop {
    const std::function<void(std::size_t)>& body;
    std::size_t count;
    const ParallelLoop* outer;
    MemoryClaim* claim;  ///< That of the thread which started it.
    std::size_t next = 0;
    std::size_t running = 0;
    std::size_t failed_index = 0;
    std::exception_ptr failure;

    [[nodiscard]] bool is_inside(const ParallelLoop* other) const {
        return this == other || (outer != nullptr && outer->is_inside(other));
    }
};

struct ThreadPool {
    /// Runs the loops that `may_join` allows, until `is_done`. A thread that is in the middle of something must not
    /// take up other work that might need it. `lock` holds `mutex`.
    void work_until(std::unique_lock<std::mutex>& lock, const std::function<bool(const ParallelLoop&)>& may_join,
                    const std::function<bool()>& is_done);

    std::mutex mutex;
    std::condition_variable changed;
    std::vector<ParallelLoop*> loops;  ///< Outer ones first.
    bool is_stopping = false;

    std::vector<MemoryClaim*> claims;  ///< Those that have any bytes, the oldest first.
    std::uint64_t claimed = 0;
    std::uint64_t memory_budget = 0;
};

/// What the calling thread is working in. Any may be null.
struct ThreadContext {
    ThreadPool* pool = nullptr;
    const ParallelLoop* loop = nullptr;
    MemoryClaim* claim = nullptr;
};

ThreadContext& thread_context();

}  // namespace kiln::cooker
