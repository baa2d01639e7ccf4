// One thread starts waiting loads, the highest priority first and the oldest among equals. A game that waits for a load
// which has not started runs it itself.
#include "runtime/gpu/load_queue.hpp"

#include "runtime/gpu/single_load.hpp"

namespace kiln {

PendingLoadData::PendingLoadData(std::shared_ptr<LoaderData> loader, const std::vector<Selection>& selections,
                                 const LoadOptions& options, LoadQueue* in)
    : upload(std::move(loader), selections, options), queue(in) {
    if (queue != nullptr) {
        queue->add(*this);
    } else {
        own_thread = std::thread([this] { run(); });
    }
}

PendingLoadData::~PendingLoadData() {
    upload.control.cancelled = true;
    finish();
}

void PendingLoadData::run() {
    outcome = SingleLoad(upload).run();
    is_ready = true;
}

void PendingLoadData::cancel() {
    upload.control.cancelled = true;
    if (queue != nullptr) queue->move_to_front(*this);
}

void PendingLoadData::finish() {
    if (queue != nullptr) queue->finish(*this);
    if (own_thread.joinable()) own_thread.join();
}

LoadQueue::~LoadQueue() {
    {
        const std::lock_guard lock(mutex_);
        is_stopping_ = true;
    }
    added_.notify_one();
    thread_.join();
}

void LoadQueue::add(PendingLoadData& load) {
    const std::lock_guard lock(mutex_);
    load.place = {true, -std::int64_t{load.upload.options.priority.value_or(0)}, arrival_count_++};
    waiting_[load.place] = &load;
    added_.notify_one();
}

void LoadQueue::move_to_front(PendingLoadData& load) {
    const std::lock_guard lock(mutex_);
    if (waiting_.erase(load.place) == 0) return;
    load.place.is_wanted = false;
    waiting_[load.place] = &load;
}

void LoadQueue::finish(PendingLoadData& load) {
    std::unique_lock lock(mutex_);
    if (waiting_.erase(load.place) == 0) return ended_.wait(lock, [&] { return load.is_ready.load(); });
    lock.unlock();
    load.run();
}

void LoadQueue::end(PendingLoadData& load, LoadResult result) {
    const std::lock_guard lock(mutex_);
    load.outcome = std::move(result);
    load.is_ready = true;
    ended_.notify_all();
}

// The choice is made as late as it can be, so that a load of a higher priority overtakes all that have not started.
PendingLoadData* LoadQueue::take_next() {
    pipeline_.wait_for_room();
    std::unique_lock lock(mutex_);
    if (waiting_.empty()) {
        lock.unlock();
        pipeline_.flush();
        pipeline_.wait_for_room();
        lock.lock();
    }
    added_.wait(lock, [this] { return is_stopping_ || !waiting_.empty(); });
    return is_stopping_ ? nullptr : waiting_.extract(waiting_.begin()).mapped();
}

void LoadQueue::serve() {
    while (PendingLoadData* const load = take_next()) {
        if (!load->upload.options.import_mapping) {
            pipeline_.start(load->upload, [this, load](LoadResult result) { end(*load, std::move(result)); });
            continue;
        }
        // A refused import fails a whole submit, and is then tried again through staging.
        pipeline_.drain();
        LoadResult result = SingleLoad(load->upload).run();
        end(*load, std::move(result));
    }
}

}  // namespace kiln
