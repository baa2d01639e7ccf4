// Resources with compatible requirements lie one after another in large blocks. Where a block does not fit the device's
// own memory, smaller ones fill what is left of that, and only the rest goes to system memory. What loads may share is
// freed one by one, so it comes from the pool instead.
#include "runtime/gpu/allocation_plan.hpp"

#include <algorithm>

#include "formats/limits.hpp"

namespace kiln {

void AllocationPlan::add(const Resource& resource) {
    const auto group = std::ranges::find_if(groups_, [&](const std::vector<Resource>& known) {
        return known[0].request.is_compatible_with(resource.request);
    });
    (group != groups_.end() ? *group : groups_.emplace_back()).push_back(resource);
}

AllocationPlan::Block AllocationPlan::lay_out(std::span<const Resource> resources, VkDeviceSize max_size) {
    Block block{resources[0].request, {0}};
    VkMemoryRequirements& joint = block.request.requirements;
    for (const Resource& resource : resources.subspan(1)) {
        const VkMemoryRequirements& needs = resource.request.requirements;
        const VkDeviceSize offset = align_up(joint.size, needs.alignment);
        if (offset + needs.size > max_size) break;
        block.offsets.push_back(offset);
        joint.size = offset + needs.size;
        joint.alignment = std::max(joint.alignment, needs.alignment);
    }
    return block;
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
        add({{*needs, options_.direct ? MemoryUse::direct : MemoryUse::device, use.buffer->has_address()},
             use.buffer.get(),
             nullptr});
    }
    for (const ImageUse& use : gpu_.images) {
        if (!use.fills) continue;
        const Result<VkMemoryRequirements> needs = create(*use.image, std::string(gpu_.pack.text(use.record->name)));
        if (!needs) return pack.error(needs.error().code, needs.error().message);
        add({{.requirements = *needs, .is_for_images = true}, nullptr, use.image.get()});
    }
    return {};
}

VkDeviceSize AllocationPlan::size() const {
    VkDeviceSize size = 0;
    for (const std::vector<Resource>& group : groups_) {
        if (options_.share) {
            for (const Resource& resource : group) size += resource.request.requirements.size;
        } else {
            size += lay_out(group, VK_WHOLE_SIZE).request.requirements.size;
        }
    }
    return size;
}

Result<void> AllocationPlan::bind_block(std::span<const Resource> resources, const Block& block,
                                        const MemoryBinding& start) {
    if (!start.memory->is_device_local()) non_local_size_ += block.request.requirements.size;
    for (std::size_t at = 0; at < block.offsets.size(); ++at) {
        const MemoryBinding binding{start.memory, start.offset + block.offsets[at]};
        KILN_TRY(resources[at].buffer != nullptr ? bind(*resources[at].buffer, binding)
                                                 : bind(*resources[at].image, binding));
    }
    return {};
}

Result<void> AllocationPlan::allocate_blocks(std::span<const Resource> resources) {
    const VkDeviceSize usual_size = std::min(VkDeviceSize{256} << 20, gpu_.device->max_allocation_size);
    VkDeviceSize max_size = usual_size;
    bool has_local_room = true;
    while (!resources.empty()) {
        Block block = lay_out(resources, max_size);
        block.request.must_be_local = has_local_room;
        const Result<MemoryBinding> start = allocate_dedicated(gpu_.device, block.request);
        if (start) {
            KILN_TRY(bind_block(resources, block, *start));
            resources = resources.subspan(block.offsets.size());
        } else if (!has_local_room || start.error().code == ErrorCode::device_lost) {
            return start.error();
        } else {
            has_local_room = block.offsets.size() > 1;
            max_size = has_local_room ? block.request.requirements.size / 2 : usual_size;
        }
    }
    return {};
}

Result<void> AllocationPlan::allocate(MemoryPool& pool, VkDeviceSize& spare) {
    for (const BufferUse& use : gpu_.buffers) {
        if (use.fills && use.buffer->is_external()) KILN_TRY(allocate_external(*use.buffer));
    }
    for (const std::vector<Resource>& group : groups_) {
        if (!options_.share) {
            KILN_TRY(allocate_blocks(group));
            continue;
        }
        for (const Resource& resource : group) {
            const Result<MemoryBinding> start = pool.allocate(gpu_.device, resource.request, spare);
            if (!start) return start.error();
            KILN_TRY(bind_block({&resource, 1}, {resource.request, {0}}, *start));
        }
    }
    return {};
}

}  // namespace kiln
