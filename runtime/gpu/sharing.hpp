#pragma once

#include <condition_variable>
#include <map>

#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {

/// Whether one load's copies have arrived, for the loads that have taken what they fill. Any thread may use it.
class CopyOutcome {
public:
    /// Only the first call counts.
    void set(const Result<void>& outcome);

    /// Empty while they are in flight.
    [[nodiscard]] std::optional<bool> has_succeeded() const;

    [[nodiscard]] Result<void> wait() const;

private:
    mutable std::mutex mutex_;
    mutable std::condition_variable is_set_;
    std::optional<Result<void>> outcome_;
};

using ResourceKey = std::vector<std::uint64_t>;

/// What one load gives to the others, and takes from them.
struct SharingRecord {
    std::map<ResourceKey, std::weak_ptr<void>> filled;
    std::shared_ptr<CopyOutcome> outcome = std::make_shared<CopyOutcome>();
    std::vector<std::shared_ptr<const CopyOutcome>> awaited;  ///< Of the loads in flight from which it has taken.
    bool takes_in_flight = true;
};

/// Knows buffers and images by what they hold, without keeping them alive. Any thread may use it.
class SharedResources {
public:
    /// Swaps each of a placed pack's buffers and images for an equal one that this or the load itself has.
    void share_with(GpuPackData& gpu, SharingRecord& load);

    /// Offers what a load fills, once all of that has been decoded.
    void publish(const SharingRecord& load);

private:
    struct Entry {
        std::weak_ptr<void> resource;
        std::shared_ptr<const CopyOutcome> outcome;
    };

    template <class Resource>
    bool exchange(std::shared_ptr<Resource>& resource, ResourceKey key, SharingRecord& load);
    std::shared_ptr<void> find(const ResourceKey& key, SharingRecord& load);

    std::mutex mutex_;
    std::map<ResourceKey, Entry> known_;
    std::size_t size_after_sweep_ = 0;
};

}  // namespace kiln
