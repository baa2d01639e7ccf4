// A buffer or an image is known by a key made of its shape and the checksums of the chunks that fill it. Equal data so
// has one key in every pack, and nothing is decoded to find that out.
#include "runtime/gpu/sharing.hpp"

#include <bit>

#include "formats/texel_formats.hpp"

namespace kiln {
namespace {

/// Names decoded bytes by the checksums of the chunks that they come from, which is the same in every pack.
void add_contents(std::vector<std::uint64_t>& key, const PackData& pack, std::uint64_t from, std::uint64_t to) {
    const std::span<const ChunkSegment> segments = pack.segments_in(from, to);
    key.insert(key.end(), {to - from, from - segments.front().offset});
    for (const ChunkSegment& segment : segments) {
        const ChunkRecord& chunk = pack.tables.chunks[segment.chunk];
        key.insert(key.end(), {chunk.checksum, static_cast<std::uint64_t>(chunk.codec), segment.size});
    }
}

std::vector<std::uint64_t> key_of(const GpuPackData& gpu, const BufferUse& use) {
    const DeviceBuffer& buffer = *use.buffer;
    std::vector<std::uint64_t> key{static_cast<std::uint64_t>(buffer.kind), buffer.usage, buffer.stride, use.skip};
    for (const BlobPlace& place : std::span(gpu.places).subspan(use.places.first, use.places.count)) {
        const BlobRecord& blob = gpu.pack.tables().blobs[place.blob];
        key.insert(key.end(), {place.first_element, blob.vertex_count, gpu.pack.tables().buffers[blob.buffer].stride});
        add_contents(key, PackData::of(gpu.pack), blob.offset, blob.offset + blob.size);
    }
    return key;
}

std::vector<std::uint64_t> key_of(const GpuPackData& gpu, const ImageUse& use) {
    const TextureRecord& shape = use.image->shape;
    std::vector<std::uint64_t> key{static_cast<std::uint64_t>(BufferKind::texels),
                                   use.image->usage,
                                   static_cast<std::uint64_t>(use.image->layout),
                                   shape.format,
                                   shape.width,
                                   shape.height,
                                   shape.depth,
                                   shape.level_count,
                                   shape.layer_count,
                                   shape.cube,
                                   shape.array,
                                   std::bit_cast<std::uint32_t>(shape.swizzle)};
    const BlobRecord& blob = gpu.pack.tables().blobs[use.record->blob];
    add_contents(key, PackData::of(gpu.pack), blob.offset + level_offset(*use.record, use.first_level),
                 blob.offset + blob.size);
    return key;
}

}  // namespace

void CopyOutcome::set(const Result<void>& outcome) {
    const std::lock_guard lock(mutex_);
    if (!outcome_) outcome_ = outcome;
    is_set_.notify_all();
}

std::optional<bool> CopyOutcome::has_succeeded() const {
    const std::lock_guard lock(mutex_);
    if (!outcome_) return std::nullopt;
    return static_cast<bool>(*outcome_);
}

Result<void> CopyOutcome::wait() const {
    std::unique_lock lock(mutex_);
    is_set_.wait(lock, [this] { return outcome_.has_value(); });
    return *outcome_;
}

std::shared_ptr<void> SharedResources::find(const ResourceKey& key, SharingRecord& load) {
    if (const auto own = load.filled.find(key); own != load.filled.end()) return own->second.lock();
    const std::lock_guard lock(mutex_);
    const auto found = known_.find(key);
    if (found == known_.end()) return nullptr;
    const std::optional<bool> has_succeeded = found->second.outcome->has_succeeded();
    if (!has_succeeded.value_or(load.takes_in_flight)) return nullptr;
    std::shared_ptr<void> resource = found->second.resource.lock();
    if (resource && !has_succeeded.has_value()) load.awaited.push_back(found->second.outcome);
    return resource;
}

/// True if there was an equal one. A key starts with a kind of buffer, so it never finds the other type of resource.
template <class Resource>
bool SharedResources::exchange(std::shared_ptr<Resource>& resource, ResourceKey key, SharingRecord& load) {
    const std::shared_ptr<void> equal = find(key, load);
    if (equal) {
        resource = std::static_pointer_cast<Resource>(equal);
    } else {
        load.filled[std::move(key)] = resource;
    }
    return equal != nullptr;
}

void SharedResources::share_with(GpuPackData& gpu, SharingRecord& load) {
    for (BufferUse& use : gpu.buffers) {
        if (use.buffer.get() != gpu.draws()) use.fills = !exchange(use.buffer, key_of(gpu, use), load);
    }
    for (ImageUse& use : gpu.images) use.fills = !exchange(use.image, key_of(gpu, use), load);
}

void SharedResources::publish(const SharingRecord& load) {
    const std::lock_guard lock(mutex_);
    for (const auto& [key, resource] : load.filled) known_[key] = {resource, load.outcome};
    if (known_.size() <= 2 * size_after_sweep_) return;
    std::erase_if(known_, [](const auto& entry) { return entry.second.resource.expired(); });
    size_after_sweep_ = known_.size();
}

}  // namespace kiln
