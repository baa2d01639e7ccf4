// A chunk's place that goes whole to one destination is decoded straight there. Any other is decoded to scratch memory,
// and its parts are copied out.
#include "runtime/gpu/chunk_copier.hpp"

#include <cstring>

#include "formats/limits.hpp"

namespace kiln {
namespace {

std::byte* target_of(const DecodeCopy& copy, std::byte* staging) {
    return copy.staged_at ? staging + *copy.staged_at : copy.mapped;
}

void copy_out(const DecodeCopy& copy, const std::byte* place, std::byte* target) {
    const std::byte* source = place + copy.from;
    if (copy.stride == 0) {
        std::memcpy(target, source, copy.size);
        return;
    }
    // The parts of a vertex are whole words.
    for (std::size_t vertex = 0; vertex < copy.size / copy.width; ++vertex) {
        for (std::size_t at = 0; at < copy.width; at += 4, target += 4)
            std::memcpy(target, source + vertex * copy.stride + at, 4);
    }
}

}  // namespace

Result<void> ChunkCopier::run(std::span<const DecodeCopy> decode_copies, std::byte* staging) {
    const PackData& pack = *decode_copies[0].pack;
    const std::uint32_t chunk = decode_copies[0].segment->chunk;
    ChunkTargets targets{};
    std::array<bool, 2> needs_scratch{};
    for (const DecodeCopy& copy : decode_copies) {
        std::byte* const target = target_of(copy, staging);
        if (target == nullptr) continue;
        const std::uint32_t stream = copy.segment->stream;
        needs_scratch[stream] |= targets[stream] != nullptr || copy.size != copy.segment->size;
        targets[stream] = target;
    }
    if (needs_scratch[0] || needs_scratch[1]) {
        if (!scratch_) scratch_ = allocate_bytes(max_chunk_size);
        if (!scratch_) return pack.error(ErrorCode::out_of_memory, "no memory to decode in");
        if (needs_scratch[0]) targets[0] = scratch_.get();
        if (needs_scratch[1]) targets[1] = scratch_.get() + pack.tables.chunks[chunk].places[0].size;
    }
    KILN_TRY(decoder_.decode(pack, chunk, targets));

    for (const DecodeCopy& copy : decode_copies) {
        std::byte* const target = target_of(copy, staging);
        if (target != nullptr && needs_scratch[copy.segment->stream])
            copy_out(copy, targets[copy.segment->stream], target);
    }
    return {};
}

}  // namespace kiln
