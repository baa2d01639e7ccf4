#pragma once

#include "runtime/gpu/upload.hpp"

namespace kiln {

struct PendingLoadData {
    PendingLoadData(std::shared_ptr<LoaderData> loader, const std::vector<Selection>& selections,
                    const LoadOptions& options)
        : upload(std::move(loader), selections, options), priority(options.priority) {}
    PendingLoadData(const PendingLoadData&) = delete;
    PendingLoadData& operator=(const PendingLoadData&) = delete;
    ~PendingLoadData();

    static Error taken() { return {ErrorCode::invalid_argument, "the result of this load has already been taken"}; }

    /// Sees the load to its end.
    void finish();

    Upload upload;
    std::optional<int> priority;
    Result<std::vector<GpuPack>> outcome = taken();
    std::atomic<bool> is_ready = false;
    std::shared_ptr<LoadQueue> queue;  ///< Until it has been finished.
};

/// A thread that runs loads one after another. It owns none of them, and sleeps while there are none.
class LoadQueue {
public:
    LoadQueue() : thread_([this] { serve(); }) {}
    LoadQueue(const LoadQueue&) = delete;
    LoadQueue& operator=(const LoadQueue&) = delete;
    ~LoadQueue();

    void add(PendingLoadData& load);

    /// Returns once the load is ready. One that has a priority and has not started runs on the calling thread.
    void finish(PendingLoadData& load);

private:
    void serve();

    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<PendingLoadData*> waiting_;  ///< Oldest first.
    bool is_stopping_ = false;
    std::thread thread_;
};

}  // namespace kiln
