#include "cooker/base/threads/thread_pool.hpp"

#include <algorithm>
#include <utility>

namespace kiln::cooker {
namespace {

void run_next_index(ThreadPool& pool, ParallelLoop& loop, std::unique_lock<std::mutex>& lock) {
    const std::size_t index = loop.next++;
    ++loop.running;
    lock.unlock();
    const ThreadContext before = std::exchange(thread_context(), {&pool, &loop, loop.claim});
    std::exception_ptr failure;
    try {
        loop.body(index);
    } catch (...) {
        failure = std::current_exception();
    }
    thread_context() = before;
    lock.lock();
    if (failure && (!loop.failure || index < loop.failed_index)) {
        loop.failure = std::move(failure);
        loop.failed_index = index;
        loop.next = loop.count;
    }
    --loop.running;
    if (loop.running == 0 && loop.next == loop.count) pool.changed.notify_all();
}

}  // namespace

void ThreadPool::work_until(std::unique_lock<std::mutex>& lock,
                            const std::function<bool(const ParallelLoop&)>& may_join,
                            const std::function<bool()>& is_done) {
    while (!is_done()) {
        const auto open = std::ranges::find_if(
            loops, [&](const ParallelLoop* loop) { return loop->next < loop->count && may_join(*loop); });
        if (open == loops.end()) {
            changed.wait(lock);
        } else {
            run_next_index(*this, **open, lock);
        }
    }
}

ThreadContext& thread_context() {
    thread_local ThreadContext context;
    return context;
}

}  // namespace kiln::cooker
