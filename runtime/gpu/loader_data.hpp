#pragma once

#include "runtime/gpu/copy_batch.hpp"
#include "runtime/gpu/decode_pool.hpp"
#include "runtime/gpu/memory_pool.hpp"
#include "runtime/gpu/sharing.hpp"

namespace kiln {

/// What a load that runs by itself borrows, and gives back for the next.
struct UploadContext {
    explicit UploadContext(const std::shared_ptr<const Device>& device) : staging(device), batch(device) {}

    StagingBuffer staging;
    CopyBatch batch;
};

class LoadQueue;

struct LoaderData {
    explicit LoaderData(std::shared_ptr<const Device> on)
        : device(std::move(on)), decoders(device->options.threads, device->options.run_job) {}

    std::shared_ptr<const Device> device;
    DecodePool decoders;
    MemoryPool pool;
    SharedResources shared;

    /// A sharing load holds this until it has published what it fills, so that no two fill the same thing.
    std::timed_mutex sharing_turn;

    std::mutex mutex;  ///< For the rest.
    std::unique_ptr<UploadContext> idle_context;
    std::shared_ptr<LoadQueue> queue;  ///< Of the loads that have a priority, once there has been one.
};

}  // namespace kiln
