// A best-fit suballocator. The gaps in all blocks of one kind are sorted by size, to find one, and by place, to join
// neighbours. A binding's deleter gives its range back.
#include "runtime/gpu/memory_pool.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "formats/limits.hpp"

namespace kiln {
namespace {

constexpr VkDeviceSize max_block_size = VkDeviceSize{8} << 20;
constexpr VkDeviceSize max_suballocation_size = max_block_size / 4;

/// Blocks are numbered, and lie this far apart in one space of addresses, so that no gap joins one of another block.
constexpr VkDeviceSize block_stride = 2 * max_block_size;

}  // namespace

/// The blocks that serve compatible requests, and are all device-local or all not.
class MemoryPool::Arena : public std::enable_shared_from_this<Arena> {
public:
    Arena(const MemoryRequest& request, bool local) : kind(request), is_local(local) {}

    const MemoryRequest kind;
    const bool is_local;

    std::optional<MemoryBinding> allocate(VkDeviceSize size, VkDeviceSize alignment) {
        const std::lock_guard lock(mutex_);
        // The smallest gap that is large enough, or else one that is so wherever it starts.
        for (const VkDeviceSize min_size : {size, size + alignment - 1}) {
            const auto gap = gaps_by_size_.lower_bound({min_size, 0});
            if (gap == gaps_by_size_.end()) break;
            const auto [gap_size, start] = *gap;
            if (align_up(start, alignment) + size <= start + gap_size)
                return take(start, align_up(start, alignment), size);
        }
        return std::nullopt;
    }

    /// Returns the binding of its first `size` bytes.
    MemoryBinding add_block(std::shared_ptr<const Memory> memory, VkDeviceSize block_size, VkDeviceSize size) {
        const std::lock_guard lock(mutex_);
        const VkDeviceSize start = block_count_++ * block_stride;
        blocks_[start] = {std::move(memory), block_size};
        add_gap(start, block_size);
        return take(start, start, size);
    }

private:
    struct Block {
        std::shared_ptr<const Memory> memory;
        VkDeviceSize size = 0;
    };

    void add_gap(VkDeviceSize start, VkDeviceSize size) {
        if (size == 0) return;
        gaps_[start] = size;
        gaps_by_size_.emplace(size, start);
    }

    /// Returns its size.
    VkDeviceSize remove_gap(VkDeviceSize start) {
        const VkDeviceSize size = gaps_.extract(start).mapped();
        gaps_by_size_.erase({size, start});
        return size;
    }

    MemoryBinding take(VkDeviceSize gap_start, VkDeviceSize start, VkDeviceSize size) {
        const VkDeviceSize gap_end = gap_start + remove_gap(gap_start);
        add_gap(gap_start, start - gap_start);
        add_gap(start + size, gap_end - start - size);
        const VkDeviceSize offset = start % block_stride;
        // shared_from_this would bring a path that aborts.
        const auto give_back = [self = weak_from_this().lock(), start, size](const Memory*) {
            self->release(start, start + size);
        };
        return {{blocks_[start - offset].memory.get(), give_back}, offset};
    }

    void release(VkDeviceSize start, VkDeviceSize end) {
        const std::lock_guard lock(mutex_);
        if (gaps_.contains(end)) end += remove_gap(end);
        if (auto before = gaps_.lower_bound(start); before != gaps_.begin()) {
            --before;
            if (before->first + before->second == start) start -= remove_gap(before->first);
        }
        const auto block = blocks_.find(start);
        if (block != blocks_.end() && block->second.size == end - start) {
            blocks_.erase(block);
        } else {
            add_gap(start, end - start);
        }
    }

    std::mutex mutex_;
    VkDeviceSize block_count_ = 0;
    std::map<VkDeviceSize, Block> blocks_;
    std::map<VkDeviceSize, VkDeviceSize> gaps_;                     ///< The size of each, by its start.
    std::set<std::pair<VkDeviceSize, VkDeviceSize>> gaps_by_size_;  ///< The size and the start of each.
};

std::shared_ptr<MemoryPool::Arena> MemoryPool::arena_for(const MemoryRequest& request, bool is_local) {
    const std::lock_guard lock(mutex_);
    for (const std::shared_ptr<Arena>& arena : arenas_) {
        if (arena->is_local == is_local && arena->kind.is_compatible_with(request)) return arena;
    }
    return arenas_.emplace_back(std::make_shared<Arena>(request, is_local));
}

Result<MemoryBinding> MemoryPool::allocate(const std::shared_ptr<const Device>& device, const MemoryRequest& request,
                                           VkDeviceSize& spare) {
    const VkDeviceSize size = request.requirements.size;
    const VkDeviceSize alignment = request.requirements.alignment;
    // The game's allocator does this job itself.
    if (device->options.allocator.allocate || std::max(size, alignment) > max_suballocation_size)
        return allocate_dedicated(device, request);
    if (std::optional<MemoryBinding> binding = arena_for(request, true)->allocate(size, alignment))
        return *std::move(binding);

    MemoryRequest whole = request;
    whole.requirements.size = std::min(max_block_size, size + spare / 2);
    whole.must_be_local = true;
    Result<MemoryBinding> block = allocate_dedicated(device, whole);
    // A block that had to go to system memory is used again only while the device's own is still full.
    if (!block) {
        if (std::optional<MemoryBinding> binding = arena_for(request, false)->allocate(size, alignment))
            return *std::move(binding);
        whole.must_be_local = false;
        block = allocate_dedicated(device, whole);
    }
    if (!block) return allocate_dedicated(device, request);
    spare -= whole.requirements.size - size;
    return arena_for(request, block->memory->is_device_local())
        ->add_block(block->memory, whole.requirements.size, size);
}

}  // namespace kiln
