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

struct Loop {
    const std::function<void(std::size_t)>& body;
    std::size_t count;
    const Loop* outer;
    std::size_t next = 0;
    std::size_t running = 0;
    std::size_t failed_index = 0;
    std::exception_ptr failure;

    [[nodiscard]] bool is_inside(const Loop* other) const {
        return other == nullptr || this == other || (outer != nullptr && outer->is_inside(other));
    }
};

struct Pool {
    std::mutex mutex;
    std::condition_variable changed;
    std::vector<Loop*> loops;  ///< Outer ones first.
    bool stopping = false;
};

thread_local Pool* current_pool = nullptr;
thread_local const Loop* current_loop = nullptr;

void run_next(Pool& pool, Loop& loop, std::unique_lock<std::mutex>& lock) {
    const std::size_t index = loop.next++;
    ++loop.running;
    lock.unlock();
    const Loop* const before = std::exchange(current_loop, &loop);
    std::exception_ptr failure;
    try {
        loop.body(index);
    } catch (...) {
        failure = std::current_exception();
    }
    current_loop = before;
    lock.lock();
    if (failure && (!loop.failure || index < loop.failed_index)) {
        loop.failure = std::move(failure);
        loop.failed_index = index;
        loop.next = loop.count;
    }
    if (--loop.running == 0 && loop.next == loop.count) pool.changed.notify_all();
}

/// Works until `done`. A thread that waits for a loop helps only with the loops inside it: other work might need
/// something that this thread is in the middle of.
void help(Pool& pool, const Loop* within, std::unique_lock<std::mutex>& lock, const std::function<bool()>& done) {
    while (!done()) {
        const auto open =
            std::ranges::find_if(pool.loops, [&](const Loop* l) { return l->next < l->count && l->is_inside(within); });
        if (open == pool.loops.end()) {
            pool.changed.wait(lock);
        } else {
            run_next(pool, **open, lock);
        }
    }
}

class Threads {
public:
    explicit Threads(unsigned count) : outer_(std::exchange(current_pool, &pool_)) {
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
        help(pool_, nullptr, lock, [this] { return pool_.stopping; });
    }

    Pool pool_;
    Pool* outer_;
    std::vector<std::thread> threads_;
};

}  // namespace

void with_threads(unsigned threads, const std::function<void()>& work) {
    const Threads pool(threads != 0 ? threads : std::thread::hardware_concurrency());
    work();
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
    if (current_pool == nullptr || count < 2) {
        for (std::size_t index = 0; index < count; ++index) body(index);
        return;
    }
    Pool& pool = *current_pool;
    Loop loop{body, count, current_loop};
    std::unique_lock lock(pool.mutex);
    pool.loops.push_back(&loop);
    pool.changed.notify_all();
    help(pool, &loop, lock, [&] { return loop.next == count && loop.running == 0; });
    std::erase(pool.loops, &loop);
    if (loop.failure) std::rethrow_exception(loop.failure);
}

}  // namespace kiln::cooker
