#pragma once

#include "runtime/gpu/allocation_plan.hpp"
#include "runtime/gpu/loader_data.hpp"

namespace kiln {

using LoadResult = Result<std::vector<GpuPack>>;

/// Adds its own lifetime to a total.
class Stopwatch {
public:
    explicit Stopwatch(std::chrono::nanoseconds& total) : total_(total) {}
    ~Stopwatch() { total_ += std::chrono::steady_clock::now() - start_; }

private:
    std::chrono::nanoseconds& total_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// The stages of one load, apart from its submits. `SingleLoad` and `LoadPipeline` take it through them, in this order.
/// It keeps the loader and the packs alive, so it can move to another thread.
class Upload {
public:
    Upload(std::shared_ptr<LoaderData> from, const std::vector<Selection>& selections, const LoadOptions& wanted);
    Upload(const Upload&) = delete;
    Upload& operator=(const Upload&) = delete;

    const std::shared_ptr<LoaderData> loader;
    const LoadOptions options;
    LoadControl control;
    LoadStatistics statistics;
    SharingRecord sharing;
    bool was_signal_submitted = false;

    /// The lock owns nothing unless the load shares and has not been cancelled. If another load has the turn,
    /// `before_waiting` is called.
    std::unique_lock<std::timed_mutex> take_sharing_turn(const std::function<void()>& before_waiting = [] {}) const;

    /// Whether the load needs a reader or an allocator of the game's.
    [[nodiscard]] bool calls_the_game() const;

    /// Selects, places, allocates, and plans at least one transfer.
    Result<void> prepare(bool may_split);

    [[nodiscard]] std::span<const Transfer> transfers() const { return transfers_; }
    [[nodiscard]] std::vector<const GpuPackData*> packs() const;
    [[nodiscard]] Signal signal() const { return {options.signal_semaphore, options.signal_value}; }

    /// Of the largest transfer, and the most that the load may have.
    [[nodiscard]] VkDeviceSize staging_size() const;
    [[nodiscard]] VkDeviceSize staging_limit() const { return staging_limit_; }

    [[nodiscard]] bool has_imports() const { return !imports_.empty(); }
    Result<void> plan_without_imports();

    Result<void> stage(const Transfer& transfer, const StagingRange& range);

    /// Waits for the loads in flight whose buffers and images this one has taken.
    [[nodiscard]] Result<void> await_shared() const;

    /// Call this once the device has finished with the load, whose own copies had that outcome.
    LoadResult end(const Result<void>& outcome);

    /// In place of `end`, for a load whose commands the game submits.
    std::vector<GpuPack> hand_over();

private:
    void import_mappings();
    [[nodiscard]] VkBuffer import_of(const Pack& pack) const;
    Result<void> plan();
    Result<void> allocate(std::span<AllocationPlan> plans);
    Result<void> flush_direct_writes();
    Result<void> complete_signal() const;

    std::vector<std::optional<std::vector<AssetId>>> assets_;
    std::vector<std::unique_ptr<GpuPackData>> packs_;
    std::vector<std::unique_ptr<ImportedPayload>> imports_;
    bool may_split_ = false;
    VkDeviceSize staging_limit_ = 0;
    std::vector<Transfer> transfers_;
};

}  // namespace kiln
