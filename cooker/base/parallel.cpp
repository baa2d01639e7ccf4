#include "cooker/base/parallel.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace kiln::cooker {
namespace {

struct Claim {
    Workload workload;
    Claim* outer;
    std::uint64_t bytes = 0;

    [[nodiscard]] bool is_inside(const Claim* other) const {
        return this == other || (outer != nullptr && outer->is_inside(other));
    }
};

struct Loop {
    const std::function<void(std::size_t)>& body;
    std::size_t count;
    const Loop* outer;
    Claim* claim;
    std::size_t next = 0;
    std::size_t running = 0;
    std::size_t failed_index = 0;
    std::exception_ptr failure;

    [[nodiscard]] bool is_inside(const Loop* other) const {
        return this == other || (outer != nullptr && outer->is_inside(other));
    }
};

struct Pool {
    std::mutex mutex;
    std::condition_variable changed;
    std::vector<Loop*> loops;    ///< Outer ones first.
    std::vector<Claim*> claims;  ///< Those that have any bytes, the oldest first.
    std::uint64_t claimed = 0;
    std::uint64_t memory = 0;
    bool stopping = false;
};

thread_local Pool* current_pool = nullptr;
thread_local const Loop* current_loop = nullptr;
thread_local Claim* current_claim = nullptr;

void run_next(Pool& pool, Loop& loop, std::unique_lock<std::mutex>& lock) {
    const std::size_t index = loop.next++;
    ++loop.running;
    lock.unlock();
    const Loop* const before = std::exchange(current_loop, &loop);
    Claim* const claim_before = std::exchange(current_claim, loop.claim);
    std::exception_ptr failure;
    try {
        loop.body(index);
    } catch (...) {
        failure = std::current_exception();
    }
    current_loop = before;
    current_claim = claim_before;
    lock.lock();
    if (failure && (!loop.failure || index < loop.failed_index)) {
        loop.failure = std::move(failure);
        loop.failed_index = index;
        loop.next = loop.count;
    }
    if (--loop.running == 0 && loop.next == loop.count) pool.changed.notify_all();
}

/// Works on the loops that `may_join` allows, until `done`. A thread that is in the middle of something must not take
/// up other work that might need it.
void help(Pool& pool, std::unique_lock<std::mutex>& lock, const auto& may_join, const auto& done) {
    while (!done()) {
        const auto open =
            std::ranges::find_if(pool.loops, [&](const Loop* l) { return l->next < l->count && may_join(*l); });
        if (open == pool.loops.end()) {
            pool.changed.wait(lock);
        } else {
            run_next(pool, **open, lock);
        }
    }
}

class Threads {
public:
    Threads(unsigned count, std::uint64_t memory) : outer_(std::exchange(current_pool, &pool_)) {
        pool_.memory = memory;
        try {
            while (threads_.size() + 1 < count) threads_.emplace_back([this] { serve(); });
        } catch (const std::system_error&) {
            // The system allows no more threads, so those that it gave do all the work.
            return;
        }
    }

    ~Threads() {
        current_pool = outer_;
        {
            const std::lock_guard lock(pool_.mutex);
            pool_.stopping = true;
        }
        pool_.changed.notify_all();
        for (std::thread& thread : threads_) thread.join();
    }

private:
    void serve() {
        current_pool = &pool_;
        std::unique_lock lock(pool_.mutex);
        help(
            pool_, lock, [](const Loop&) { return true; }, [this] { return pool_.stopping; });
    }

    Pool pool_;
    Pool* outer_;
    std::vector<std::thread> threads_;
};

/// Makes a claim the thread's innermost one while it lives.
class HeldClaim {
public:
    explicit HeldClaim(Workload workload) : claim_{workload, current_claim} { current_claim = &claim_; }
    HeldClaim(const HeldClaim&) = delete;
    HeldClaim& operator=(const HeldClaim&) = delete;

    ~HeldClaim() {
        current_claim = claim_.outer;
        if (claim_.bytes == 0) return;
        const std::lock_guard lock(current_pool->mutex);
        current_pool->claimed -= claim_.bytes;
        std::erase(current_pool->claims, &claim_);
        current_pool->changed.notify_all();
    }

private:
    Claim claim_;
};

}  // namespace

void with_threads(unsigned threads, const std::function<void()>& work, std::uint64_t memory) {
    const Threads pool(threads != 0 ? threads : std::thread::hardware_concurrency(), memory);
    work();
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
    if (current_pool == nullptr || count < 2) {
        for (std::size_t index = 0; index < count; ++index) body(index);
        return;
    }
    Pool& pool = *current_pool;
    Loop loop{body, count, current_loop, current_claim};
    std::unique_lock lock(pool.mutex);
    pool.loops.push_back(&loop);
    pool.changed.notify_all();
    help(
        pool, lock, [&](const Loop& other) { return other.is_inside(&loop); },
        [&] { return loop.next == count && loop.running == 0; });
    std::erase(pool.loops, &loop);
    if (loop.failure) std::rethrow_exception(loop.failure);
}

void with_memory_claim(Workload workload, const std::function<void()>& work) {
    const HeldClaim claim(workload);
    work();
}

void claim_memory(std::uint64_t bytes) {
    if (current_pool == nullptr || current_claim == nullptr || bytes == 0) return;
    Pool& pool = *current_pool;
    Claim& claim = *current_claim;
    const auto oldest = [&] {
        const auto found = std::ranges::find(pool.claims, claim.workload, &Claim::workload);
        return found == pool.claims.end() ? &claim : *found;
    };
    std::unique_lock lock(pool.mutex);
    help(
        pool, lock, [&](const Loop& loop) { return loop.claim != nullptr && loop.claim->is_inside(oldest()); },
        [&] { return oldest() == &claim || pool.claimed + bytes <= pool.memory; });
    if (claim.bytes == 0) pool.claims.push_back(&claim);
    claim.bytes += bytes;
    pool.claimed += bytes;
}

}  // namespace kiln::cooker
