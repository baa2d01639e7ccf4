#pragma once

#include "runtime/gpu/allocation_plan.hpp"
#include "runtime/gpu/decode_pool.hpp"
#include "runtime/gpu/sharing.hpp"
#include "runtime/gpu/staging.hpp"
#include "runtime/gpu/submitter.hpp"
#include "runtime/gpu/transfer.hpp"

namespace kiln {

/// What one load borrows, and gives back for the next.
struct UploadContext {
    explicit UploadContext(const std::shared_ptr<const Device>& device)
        : staging(device),
          on_queue(device, device->options.queue, device->options.queue_family),
          on_transfer_queue(device, device->options.transfer_queue, device->options.transfer_queue_family) {}

    StagingBuffer staging;
    Submitter on_queue;
    Submitter on_transfer_queue;
};

class LoadQueue;

struct LoaderData {
    explicit LoaderData(std::shared_ptr<const Device> on)
        : device(std::move(on)), decoders(device->options.threads, device->options.run_job) {}

    std::shared_ptr<const Device> device;
    DecodePool decoders;
    MemoryPool pool;
    SharedResources shared;
    std::timed_mutex sharing_mutex;  ///< Held through a sharing load, so that no two fill the same thing.

    std::mutex mutex;  ///< For the rest.
    std::unique_ptr<UploadContext> idle_context;
    std::shared_ptr<LoadQueue> queue;  ///< Of the loads that have a priority, once there has been one.
};

/// One load from start to end. It keeps the loader and the packs alive, so it can move to another thread.
class Upload {
public:
    Upload(std::shared_ptr<LoaderData> loader, const std::vector<Selection>& selections, const LoadOptions& options);
    Upload(const Upload&) = delete;
    Upload& operator=(const Upload&) = delete;
    ~Upload();

    /// Call one of these, once. After `record`, the upload must live until the commands have run.
    Result<std::vector<GpuPack>> run();
    Result<std::vector<GpuPack>> record(VkCommandBuffer commands);

    LoadControl control;

private:
    Result<void> prepare(bool may_split);
    void import_mappings();
    [[nodiscard]] VkBuffer import_of(const Pack& pack) const;
    Result<void> plan();
    Result<void> allocate(std::span<AllocationPlan> plans);
    void acquire_context();
    Result<void> reserve_staging();
    Result<void> stage(const Transfer& transfer);
    Result<void> flush_direct_writes();
    Result<void> submit_and_wait(Submitter& submitter, bool signals);
    Result<void> send(const Transfer& transfer);
    Result<void> send_all();
    [[nodiscard]] bool can_start_over_with_staging(const Error& error) const;
    Result<void> load();
    Result<void> complete_signal();
    [[nodiscard]] Signal signal() const { return {options_.signal_semaphore, options_.signal_value}; }
    void release_context();
    std::vector<GpuPack> finish();

    std::shared_ptr<LoaderData> loader_;
    LoadOptions options_;
    std::vector<std::optional<std::vector<AssetId>>> assets_;
    std::vector<std::unique_ptr<GpuPackData>> packs_;
    SharedResources pending_;
    std::vector<std::unique_ptr<ImportedPayload>> imports_;
    std::unique_ptr<UploadContext> context_;
    VkDeviceSize staging_budget_ = 0;
    VkDeviceSize staging_limit_ = 0;
    std::vector<Transfer> transfers_;
    bool was_final_barrier_submitted_ = false;
    bool was_signal_submitted_ = false;
    LoadStatistics statistics_;
};

}  // namespace kiln
