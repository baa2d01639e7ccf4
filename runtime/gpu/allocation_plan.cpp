// Resources with compatible requirements are appended to one allocation, first fit, up to the largest that the device
// allows. Those that loads may share are freed one by one, so they come from the pool instead.
#include "runtime/gpu/allocation_plan.hpp"

#include <algorithm>

#include "formats/limits.hpp"

namespace kiln {

void AllocationPlan::reserve(const MemoryRequest& request) {
    const VkMemoryRequirements& needs = request.requirements;
    const auto fits = [&](const MemoryRequest& other) {
        return other.is_compatible_with(request) &&
               align_up(other.requirements.size, needs.alignment) + needs.size <= gpu_.device->max_allocation_size;
    };
    const auto found =
        options_.share ? allocations_.end() : std::find_if(allocations_.begin(), allocations_.end(), fits);
    if (found == allocations_.end()) {
        suballocations_.push_back({allocations_.size(), 0});
        allocations_.push_back(request);
        return;
    }
    VkMemoryRequirements& joint = found->requirements;
    const VkDeviceSize offset = align_up(joint.size, needs.alignment);
    suballocations_.push_back({static_cast<std::size_t>(found - allocations_.begin()), offset});
    joint.size = offset + needs.size;
    joint.alignment = std::max(joint.alignment, needs.alignment);
}

Result<void> AllocationPlan::create_handles() {
    const PackData& pack = PackData::of(gpu_.pack);
    for (const BufferUse& use : gpu_.buffers) {
        if (!use.fills || use.buffer->is_external()) continue;
        Result<VkMemoryRequirements> needs =
            create(*use.buffer, pack.name + " buffer " + std::to_string(&use - gpu_.buffers.data()));
        if (!needs) return pack.error(needs.error().code, needs.error().message);
        // A flush covers whole atoms, and must not reach a buffer of another load, which the device may be using.
        if (options_.direct && options_.share) {
            const VkDeviceSize atom = gpu_.device->limits.nonCoherentAtomSize;
            *needs = {align_up(needs->size, atom), std::max(needs->alignment, atom), needs->memoryTypeBits};
        }
        reserve({*needs, options_.direct ? MemoryUse::direct : MemoryUse::device, use.buffer->has_address()});
    }
    for (const ImageUse& use : gpu_.images) {
        if (!use.fills) continue;
        const Result<VkMemoryRequirements> needs = create(*use.image, std::string(gpu_.pack.text(use.record->name)));
        if (!needs) return pack.error(needs.error().code, needs.error().message);
        reserve({.requirements = *needs, .is_for_images = true});
    }
    return {};
}

VkDeviceSize AllocationPlan::size() const {
    VkDeviceSize size = 0;
    for (const MemoryRequest& allocation : allocations_) size += allocation.requirements.size;
    return size;
}

Result<void> AllocationPlan::allocate(MemoryPool& pool) {
    std::vector<MemoryBinding> starts;
    for (const MemoryRequest& request : allocations_) {
        Result<MemoryBinding> start =
            options_.share ? pool.allocate(gpu_.device, request) : allocate_dedicated(gpu_.device, request);
        if (!start) return start.error();
        starts.push_back(*std::move(start));
    }
    auto suballocation = suballocations_.begin();
    const auto next_binding = [&] {
        const auto [allocation, offset] = *suballocation++;
        return MemoryBinding{starts[allocation].memory, starts[allocation].offset + offset};
    };
    for (const BufferUse& use : gpu_.buffers) {
        if (use.fills)
            KILN_TRY(use.buffer->is_external() ? allocate_external(*use.buffer) : bind(*use.buffer, next_binding()));
    }
    for (const ImageUse& use : gpu_.images) {
        if (use.fills) KILN_TRY(bind(*use.image, next_binding()));
    }
    return {};
}

}  // namespace kiln
