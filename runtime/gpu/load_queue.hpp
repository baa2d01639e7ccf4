#pragma once

#include "runtime/gpu/load_pipeline.hpp"

namespace kiln {

/// Sorts waiting loads, the next to start first.
struct QueuePlace {
    bool is_wanted = true;  ///< A cancelled load takes no time, and its handle is waiting to be dropped.
    std::int64_t negated_priority = 0;
    std::uint64_t arrival = 0;

    auto operator<=>(const QueuePlace&) const = default;
};

struct PendingLoadData {
    /// Starts the load: in that queue, or on a thread of its own if that is null.
    PendingLoadData(std::shared_ptr<LoaderData> loader, const std::vector<Selection>& selections,
                    const LoadOptions& options, LoadQueue* in);
    PendingLoadData(const PendingLoadData&) = delete;
    PendingLoadData& operator=(const PendingLoadData&) = delete;
    ~PendingLoadData();

    static Error taken() { return {ErrorCode::invalid_argument, "the result of this load has already been taken"}; }

    /// Runs the load by itself on the calling thread.
    void run();

    void cancel();

    /// Sees the load to its end.
    void finish();

    Upload upload;
    LoadResult outcome = taken();
    std::atomic<bool> is_ready = false;
    LoadQueue* const queue;  ///< The loader's, which `upload` keeps alive.
    QueuePlace place;        ///< Only the queue uses this.
    std::thread own_thread;
};

/// A thread that starts loads by their priorities. It owns none of them, and sleeps while there are none.
class LoadQueue {
public:
    explicit LoadQueue(const std::shared_ptr<const Device>& device) : pipeline_(device), thread_([this] { serve(); }) {}
    LoadQueue(const LoadQueue&) = delete;
    LoadQueue& operator=(const LoadQueue&) = delete;
    ~LoadQueue();

    void add(PendingLoadData& load);
    void move_to_front(PendingLoadData& load);

    /// Returns once the load is ready. One that has not started runs on the calling thread.
    void finish(PendingLoadData& load);

    void release_staging() { pipeline_.trim(); }

private:
    /// Null once the queue is stopping.
    PendingLoadData* take_next();
    void end(PendingLoadData& load, LoadResult result);
    void serve();

    std::mutex mutex_;
    std::condition_variable added_;
    std::condition_variable ended_;
    std::map<QueuePlace, PendingLoadData*> waiting_;
    std::uint64_t arrival_count_ = 0;
    bool is_stopping_ = false;
    LoadPipeline pipeline_;
    std::thread thread_;
};

}  // namespace kiln
