#pragma once

#include <deque>

#include "runtime/gpu/staging_pool.hpp"
#include "runtime/gpu/upload.hpp"

namespace kiln {

/// Lets loads be decoded and submitted while earlier ones are in flight, and joins small ones into one submit.
/// One thread starts the loads, and a thread of the pipeline's own sees them to their ends.
class LoadPipeline {
public:
    /// Is called once, from either thread. The pipeline does not touch the load again.
    using OnEnd = std::function<void(LoadResult)>;

    explicit LoadPipeline(const std::shared_ptr<const Device>& device)
        : device_(device), staging_(device), thread_([this] { serve(); }) {}
    LoadPipeline(const LoadPipeline&) = delete;
    LoadPipeline& operator=(const LoadPipeline&) = delete;

    /// All loads must have ended.
    ~LoadPipeline();

    /// Returns once a load could be started without waiting for a submit to end, unless it needs staging memory.
    void wait_for_room();

    /// Decodes all of a load. Its copies may then wait for those of the next, until `flush`.
    void start(Upload& upload, OnEnd on_end);
    void flush();

    /// Flushes, and waits until the device has finished with all.
    void drain();

    /// Frees the staging memory and the command buffers that are not in use. Any thread may call this.
    void trim();

private:
    struct Load {
        Upload& upload;
        OnEnd on_end;
        Result<void> started{};  ///< Only the starting thread sets this,
        Result<void> copied{};   ///< and only the pipeline's own this.
        std::chrono::steady_clock::time_point first_submit{};
    };

    /// What goes into one submit.
    struct Batch {
        std::vector<StagedTransfer> transfers;
        std::vector<const GpuPackData*> completed;
        std::vector<std::shared_ptr<Load>> loads;
        std::size_t ending_count = 0;  ///< Of `loads`, all but perhaps the last end with this batch.
        Signal signal;
        VkDeviceSize size = 0;
        std::chrono::steady_clock::time_point start;

        std::unique_ptr<CopyBatch> commands;  ///< Null if there is nothing to submit.
        Result<void> outcome;
    };

    void join(const std::shared_ptr<Load>& load);
    Result<void> stage_all(const std::shared_ptr<Load>& load);
    [[nodiscard]] bool is_open_batch_full() const;
    std::unique_ptr<CopyBatch> take_commands();

    void serve();
    void finish_copies(Batch& batch);
    void finish(Batch& batch);

    std::shared_ptr<const Device> device_;
    StagingPool staging_;
    Batch open_;  ///< Only the starting thread uses this.

    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Batch> submitted_;  ///< Those that the pipeline's thread has not taken yet.
    std::size_t in_flight_count_ = 0;
    std::vector<std::unique_ptr<CopyBatch>> idle_commands_;
    bool is_stopping_ = false;
    std::thread thread_;
};

}  // namespace kiln
