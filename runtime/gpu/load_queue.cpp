// One thread runs waiting loads, the highest priority first and the oldest among equals. A game that waits for a load
// which has not started runs it itself.
#include "runtime/gpu/load_queue.hpp"

#include <algorithm>

namespace kiln {

PendingLoadData::~PendingLoadData() {
    upload.control.cancelled = true;
    finish();
}

void PendingLoadData::finish() {
    if (queue) queue->finish(*this);
    queue.reset();
}

LoadQueue::~LoadQueue() {
    {
        const std::lock_guard lock(mutex_);
        is_stopping_ = true;
    }
    changed_.notify_all();
    thread_.join();
}

void LoadQueue::add(PendingLoadData& load) {
    const std::lock_guard lock(mutex_);
    waiting_.push_back(&load);
    changed_.notify_all();
}

void LoadQueue::finish(PendingLoadData& load) {
    std::unique_lock lock(mutex_);
    if (!load.priority || std::erase(waiting_, &load) == 0)
        return changed_.wait(lock, [&] { return load.is_ready.load(); });
    lock.unlock();
    load.outcome = load.upload.run();
    load.is_ready = true;
}

void LoadQueue::serve() {
    // A cancelled load takes no time, and its handle is waiting to be dropped.
    const auto effective_priority = [](const PendingLoadData* load) {
        return std::pair(load->upload.control.cancelled.load(), load->priority);
    };
    std::unique_lock lock(mutex_);
    for (;;) {
        changed_.wait(lock, [this] { return is_stopping_ || !waiting_.empty(); });
        if (is_stopping_) return;
        const auto next = std::ranges::max_element(waiting_, {}, effective_priority);
        PendingLoadData& load = **next;
        waiting_.erase(next);

        lock.unlock();
        load.outcome = load.upload.run();
        lock.lock();
        load.is_ready = true;
        changed_.notify_all();
    }
}

}  // namespace kiln
