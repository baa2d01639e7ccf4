#include "runtime/gpu/seating.hpp"

#include <algorithm>

#include "formats/limits.hpp"

namespace kiln {

void Seating::reserve(const MemoryRequest& request) {
    const VkMemoryRequirements& needs = request.requirements;
    const auto has_room = [&](const MemoryRequest& other) {
        return other.is_like(request) &&
               align_up(other.requirements.size, needs.alignment) + needs.size <= gpu_.device->max_allocation_size;
    };
    const auto found =
        options_.share ? allocations_.end() : std::find_if(allocations_.begin(), allocations_.end(), has_room);
    if (found == allocations_.end()) {
        tickets_.push_back({allocations_.size(), 0});
        allocations_.push_back(request);
        return;
    }
    VkMemoryRequirements& joint = found->requirements;
    const VkDeviceSize offset = align_up(joint.size, needs.alignment);
    tickets_.push_back({static_cast<std::size_t>(found - allocations_.begin()), offset});
    joint.size = offset + needs.size;
    joint.alignment = std::max(joint.alignment, needs.alignment);
}

Result<void> Seating::create_handles() {
    const PackData& pack = PackData::of(gpu_.pack);
    for (const BufferUse& use : gpu_.buffers) {
        if (!use.fills || use.buffer->is_the_games()) continue;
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

VkDeviceSize Seating::size() const {
    VkDeviceSize size = 0;
    for (const MemoryRequest& allocation : allocations_) size += allocation.requirements.size;
    return size;
}

Result<void> Seating::allocate(MemoryPool& pool) {
    std::vector<Seat> starts;
    for (const MemoryRequest& request : allocations_) {
        Result<Seat> start = options_.share ? pool.take(gpu_.device, request) : take_alone(gpu_.device, request);
        if (!start) return start.error();
        starts.push_back(*std::move(start));
    }
    auto ticket = tickets_.begin();
    const auto next_seat = [&] {
        const auto [allocation, offset] = *ticket++;
        return Seat{starts[allocation].memory, starts[allocation].offset + offset};
    };
    for (const BufferUse& use : gpu_.buffers) {
        if (use.fills) KILN_TRY(use.buffer->is_the_games() ? borrow(*use.buffer) : seat(*use.buffer, next_seat()));
    }
    for (const ImageUse& use : gpu_.images) {
        if (use.fills) KILN_TRY(seat(*use.image, next_seat()));
    }
    return {};
}

}  // namespace kiln
