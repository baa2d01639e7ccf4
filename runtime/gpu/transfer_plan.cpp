// Turns placed blobs and images into transfers that each fit the staging budget. Writes are grouped by chunk, so that a
// chunk of geometry is decoded once, and laid out in staging by destination, so that few copy regions are needed.
#include <algorithm>

#include "formats/texel_formats.hpp"
#include "runtime/gpu/copy_regions.hpp"
#include "runtime/gpu/transfer.hpp"

namespace kiln {
namespace {

/// A decode copy, and where in a buffer its bytes belong.
struct BufferWrite {
    DecodeCopy copy;
    VkBuffer imported;
    const DeviceBuffer* buffer;
    VkDeviceSize to;

    [[nodiscard]] bool is_staged() const { return imported == VK_NULL_HANDLE && copy.mapped == nullptr; }
};

/// A range of the payload that goes to consecutive elements of a buffer.
struct Run {
    std::uint64_t from = 0;
    std::uint64_t to = 0;
    VkDeviceSize first_element = 0;
};

void add_writes(const TransferSource& source, const BufferUse& use, const Run& run, std::uint32_t source_stride,
                std::vector<BufferWrite>& writes) {
    const PackData& pack = PackData::of(source.gpu->pack);
    const DeviceBuffer& buffer = *use.buffer;
    const bool is_strided = buffer.stride != source_stride;
    for (const ChunkSegment& segment : pack.segments_in(run.from, run.to)) {
        const std::uint64_t from = std::max(run.from, segment.offset);
        const std::uint64_t count = (std::min(run.to, segment.end()) - from) / source_stride;
        const VkDeviceSize to = (run.first_element + (from - run.from) / source_stride) * buffer.stride;
        DecodeCopy copy{&pack, &segment, static_cast<std::uint32_t>(from - segment.offset) + use.skip,
                        static_cast<std::uint32_t>(count * buffer.stride)};
        if (is_strided) {
            copy.width = buffer.stride;
            copy.stride = source_stride;
        }
        if (buffer.mapped() != nullptr) copy.mapped = buffer.mapped() + to;
        writes.push_back({copy, is_strided ? VK_NULL_HANDLE : source.imported, &buffer, to});
    }
}

/// Blobs that are neighbours in the pack and in the buffer are copied as one.
void add_writes(const TransferSource& source, const BufferUse& use, std::vector<BufferWrite>& writes) {
    const PackData& pack = PackData::of(source.gpu->pack);
    const auto places = std::span(source.gpu->places).subspan(use.places.first, use.places.count);
    if (places.empty()) return;
    const std::uint32_t stride = pack.buffer_of(places[0].blob).stride;
    Run run;
    for (const BlobPlace& place : places) {
        const BlobRecord& blob = pack.tables.blobs[place.blob];
        const bool follows =
            blob.offset == run.to && (place.first_element - run.first_element) * stride == run.to - run.from;
        if (!follows) {
            if (run.to != run.from) add_writes(source, use, run, stride, writes);
            run = {blob.offset, blob.offset, place.first_element};
        }
        run.to += blob.size;
    }
    add_writes(source, use, run, stride, writes);
}

class Planner {
public:
    explicit Planner(VkDeviceSize budget) : budget_(budget) {}

    /// A chunk is decoded once, so all that comes out of it goes into one transfer.
    void add_buffers(std::vector<BufferWrite> writes) {
        std::ranges::stable_sort(writes, {}, [](const BufferWrite& each) { return each.copy.chunk(); });
        auto first = writes.begin();
        VkDeviceSize taken = 0;
        for (auto chunk = first, next = first; chunk != writes.end(); chunk = next) {
            VkDeviceSize size = 0;
            for (; next != writes.end() && next->copy.chunk() == chunk->copy.chunk(); ++next)
                size += next->is_staged() ? next->copy.size + buffer_alignment : 0;
            if (taken != 0 && taken + size > budget_) {
                lay_out({first, chunk});
                transfers_.emplace_back();
                first = chunk;
                taken = 0;
            }
            taken += size;
        }
        lay_out({first, writes.end()});
    }

    void add_image(const TransferSource& source, const ImageUse& use) {
        const PackData& pack = PackData::of(source.gpu->pack);
        const std::uint64_t start =
            pack.tables.blobs[use.record->blob].offset + level_offset(*use.record, use.first_level);
        const bool is_imported = source.imported != VK_NULL_HANDLE;
        const VkDeviceSize largest = is_imported ? VK_WHOLE_SIZE : budget_;
        for (CopyRegion region : split_into_regions(use.image->shape, largest, source.gpu->device->copy_granularity)) {
            const std::uint64_t from = start + region.copy.bufferOffset;
            region.copy.bufferOffset = is_imported ? from : stage(region.size);
            transfers_.back().image_copies.push_back({source.imported, use.image.get(), region.copy, from == start});
            for (const ChunkSegment& segment : pack.segments_in(from, from + region.size)) {
                const std::uint64_t first = std::max(from, segment.offset);
                DecodeCopy copy{&pack, &segment, static_cast<std::uint32_t>(first - segment.offset),
                                static_cast<std::uint32_t>(std::min(from + region.size, segment.end()) - first)};
                if (!is_imported) copy.staged_at = region.copy.bufferOffset + (first - from);
                add_texel_copy(copy);
            }
        }
    }

    void add_draws(GpuPackData& gpu) {
        const DeviceBuffer* const buffer = gpu.draws();
        if (buffer == nullptr) return;
        const bool is_staged = buffer->mapped() == nullptr;
        const VkDeviceSize staged_at = is_staged ? stage(buffer->size) : 0;
        transfers_.back().draws.push_back({&gpu, staged_at});
        if (is_staged) add_buffer_copy({VK_NULL_HANDLE, buffer, {staged_at, 0, buffer->size}});
    }

    std::vector<Transfer> finish() {
        for (Transfer& transfer : transfers_) std::ranges::stable_sort(transfer.decode_copies, {}, &DecodeCopy::chunk);
        return std::move(transfers_);
    }

private:
    /// Reserves staging memory, in a new transfer if the last one has too little left.
    VkDeviceSize stage(VkDeviceSize size) {
        const VkDeviceSize used = align_up(transfers_.back().size, buffer_alignment);
        const bool fits = used == 0 || used + size <= budget_;
        if (!fits) transfers_.emplace_back();
        const VkDeviceSize offset = fits ? used : 0;
        transfers_.back().size = offset + size;
        return offset;
    }

    /// Adds writes to the last transfer in the order of their destinations, so that their buffer copies merge.
    void lay_out(std::span<BufferWrite> writes) {
        std::ranges::sort(writes, {}, [](const BufferWrite& each) {
            return std::pair(reinterpret_cast<std::uintptr_t>(each.buffer), each.to);
        });
        Transfer& transfer = transfers_.back();
        for (BufferWrite& each : writes) {
            DecodeCopy& copy = each.copy;
            VkDeviceSize source = copy.segment->offset + copy.from;
            if (each.is_staged()) {
                // Both ends of a copy are aligned alike.
                source = transfer.size + (each.to - transfer.size) % buffer_alignment;
                copy.staged_at = source;
                transfer.size = source + copy.size;
            }
            transfer.decode_copies.push_back(copy);
            if (copy.mapped == nullptr) add_buffer_copy({each.imported, each.buffer, {source, each.to, copy.size}});
        }
    }

    void add_buffer_copy(const BufferCopy& next) {
        std::vector<BufferCopy>& merged = transfers_.back().buffer_copies;
        if (!merged.empty() && merged.back().buffer == next.buffer) {
            VkBufferCopy& last = merged.back().region;
            if (last.srcOffset + last.size == next.region.srcOffset &&
                last.dstOffset + last.size == next.region.dstOffset) {
                last.size += next.region.size;
                return;
            }
        }
        merged.push_back(next);
    }

    /// Joins the levels that share a chunk, which can then be decoded straight to staging.
    void add_texel_copy(const DecodeCopy& next) {
        std::vector<DecodeCopy>& copies = transfers_.back().decode_copies;
        if (!copies.empty() && copies.back().segment == next.segment) {
            DecodeCopy& last = copies.back();
            if (last.from + last.size == next.from && last.staged_at && *last.staged_at + last.size == next.staged_at) {
                last.size += next.size;
                return;
            }
        }
        copies.push_back(next);
    }

    VkDeviceSize budget_;
    std::vector<Transfer> transfers_ = std::vector<Transfer>(1);
};

}  // namespace

std::vector<Transfer> plan_transfers(std::span<const TransferSource> sources, VkDeviceSize budget) {
    std::vector<BufferWrite> writes;
    for (const TransferSource& source : sources) {
        for (const BufferUse& use : source.gpu->buffers) {
            if (use.fills) add_writes(source, use, writes);
        }
    }
    Planner planner(budget);
    planner.add_buffers(std::move(writes));
    for (const TransferSource& source : sources) {
        for (const ImageUse& use : source.gpu->images) {
            if (use.fills) planner.add_image(source, use);
        }
        planner.add_draws(*source.gpu);
    }
    return planner.finish();
}

}  // namespace kiln
