#pragma once

#include <map>

#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {

/// Knows buffers and images by what they hold, without keeping them alive. Any thread may use it.
class SharedResources {
public:
    /// Swaps each of a placed pack's buffers and images for an equal one that this or `pending` has.
    /// Those that it has to fill itself go into `pending`.
    void share_with(GpuPackData& gpu, SharedResources& pending);

    /// Takes over what has now been filled.
    void publish(const SharedResources& pending);

private:
    using Key = std::vector<std::uint64_t>;

    template <class Resource>
    bool exchange(std::shared_ptr<Resource>& resource, Key key, SharedResources& pending);
    std::shared_ptr<void> find(const Key& key);

    std::mutex mutex_;
    std::map<Key, std::weak_ptr<void>> known_;
    std::size_t size_after_sweep_ = 0;
};

}  // namespace kiln
