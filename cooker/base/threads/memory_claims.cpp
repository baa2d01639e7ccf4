// The oldest claim of each workload never waits, so a cook always makes progress, even with an asset that is larger
// than the budget. A thread whose claim does not fit works on that oldest one's loops.
#include "cooker/base/threads/memory_claims.hpp"

#include <algorithm>

#include "cooker/base/threads/thread_pool.hpp"

namespace kiln::cooker {

/// It is the thread's innermost claim while it lives.
struct MemoryClaim {
    explicit MemoryClaim(Workload kind) : workload(kind), outer(thread_context().claim) {
        thread_context().claim = this;
    }
    MemoryClaim(const MemoryClaim&) = delete;
    MemoryClaim& operator=(const MemoryClaim&) = delete;

    ~MemoryClaim() {
        thread_context().claim = outer;
        if (bytes == 0) return;
        ThreadPool& pool = *thread_context().pool;
        const std::lock_guard lock(pool.mutex);
        pool.claimed -= bytes;
        std::erase(pool.claims, this);
        pool.changed.notify_all();
    }

    [[nodiscard]] bool is_inside(const MemoryClaim* other) const {
        return this == other || (outer != nullptr && outer->is_inside(other));
    }

    Workload workload;
    MemoryClaim* outer;
    std::uint64_t bytes = 0;
};

void with_memory_claim(Workload workload, const std::function<void()>& work) {
    MemoryClaim claim(workload);
    work();
}

void claim_memory(std::uint64_t bytes) {
    const ThreadContext context = thread_context();
    if (context.pool == nullptr || context.claim == nullptr || bytes == 0) return;
    ThreadPool& pool = *context.pool;
    MemoryClaim& claim = *context.claim;
    const auto oldest = [&] {
        const auto found = std::ranges::find(pool.claims, claim.workload, &MemoryClaim::workload);
        return found == pool.claims.end() ? &claim : *found;
    };
    std::unique_lock lock(pool.mutex);
    pool.work_until(
        lock, [&](const ParallelLoop& loop) { return loop.claim != nullptr && loop.claim->is_inside(oldest()); },
        [&] { return oldest() == &claim || pool.claimed + bytes <= pool.memory_budget; });
    if (claim.bytes == 0) pool.claims.push_back(&claim);
    claim.bytes += bytes;
    pool.claimed += bytes;
}

}  // namespace kiln::cooker
