#pragma once

#include "runtime/gpu/decode_pool.hpp"
#include "runtime/gpu/staging.hpp"
#include "runtime/gpu/transfer.hpp"

namespace kiln {

/// What one load borrows, and gives back for the next.
struct Workspace {
    explicit Workspace(const std::shared_ptr<const Device>& device)
        : staging(device),
          on_queue(device, device->options.queue, device->options.queue_family),
          on_transfer_queue(device, device->options.transfer_queue, device->options.transfer_queue_family) {}

    StagingBuffer staging;
    Submitter on_queue;
    Submitter on_transfer_queue;
};

struct LoaderData {
    explicit LoaderData(std::shared_ptr<const Device> on)
        : device(std::move(on)), decoders(device->options.threads, device->options.run_job) {}

    std::shared_ptr<const Device> device;
    DecodePool decoders;
    std::mutex mutex;
    std::unique_ptr<Workspace> idle_workspace;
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

    /// May be called from any thread.
    void cancel() { cancelled_ = true; }

private:
    Result<void> prepare(VkDeviceSize staging_budget);
    Result<void> stage(const Transfer& transfer);
    Result<void> send(const Transfer& transfer);
    Result<void> send_all();
    void return_workspace();
    std::vector<GpuPack> finish();

    std::shared_ptr<LoaderData> loader_;
    LoadOptions options_;
    std::vector<std::optional<std::vector<AssetId>>> assets_;
    std::vector<std::unique_ptr<GpuPackData>> packs_;
    std::vector<std::unique_ptr<ImportedPayload>> imports_;
    std::unique_ptr<Workspace> workspace_;
    std::vector<Transfer> transfers_;
    LoadStatistics statistics_;
    std::atomic<bool> cancelled_ = false;
};

}  // namespace kiln
