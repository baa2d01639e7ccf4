#include "cooker/base/threads/parallel.hpp"

#include <system_error>
#include <thread>
#include <utility>

#include "cooker/base/threads/thread_pool.hpp"

namespace kiln::cooker {
namespace {

/// Starts threads, and makes their pool the calling thread's while it lives.
class Workers {
public:
    Workers(unsigned count, std::uint64_t memory) : outer_(std::exchange(thread_context().pool, &pool_)) {
        pool_.memory_budget = memory;
        try {
            while (threads_.size() + 1 < count) threads_.emplace_back([this] { serve(); });
        } catch (const std::system_error&) {
            // The system allows no more threads, so those that it gave do all the work.
            return;
        }
    }

    ~Workers() {
        thread_context().pool = outer_;
        {
            const std::lock_guard lock(pool_.mutex);
            pool_.is_stopping = true;
        }
        pool_.changed.notify_all();
        for (std::thread& thread : threads_) thread.join();
    }

private:
    void serve() {
        std::unique_lock lock(pool_.mutex);
        pool_.work_until(
            lock, [](const ParallelLoop&) { return true; }, [this] { return pool_.is_stopping; });
    }

    ThreadPool pool_;
    ThreadPool* outer_;
    std::vector<std::thread> threads_;
};

}  // namespace

void with_threads(unsigned threads, const std::function<void()>& work, std::uint64_t memory) {
    const Workers workers(threads != 0 ? threads : std::thread::hardware_concurrency(), memory);
    work();
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
    const ThreadContext context = thread_context();
    if (context.pool == nullptr || count < 2) {
        for (std::size_t index = 0; index < count; ++index) body(index);
        return;
    }
    ThreadPool& pool = *context.pool;
    ParallelLoop loop{body, count, context.loop, context.claim};
    std::unique_lock lock(pool.mutex);
    pool.loops.push_back(&loop);
    pool.changed.notify_all();
    pool.work_until(
        lock, [&](const ParallelLoop& other) { return other.is_inside(&loop); },
        [&] { return loop.next == count && loop.running == 0; });
    std::erase(pool.loops, &loop);
    if (loop.failure) std::rethrow_exception(loop.failure);
}

}  // namespace kiln::cooker
