#include <algorithm>

#include "formats/limits.hpp"
#include "runtime/gpu/transfer.hpp"

namespace kiln {
namespace {

/// Chunks that must share a submit: a single one, or all of a texture.
struct Group {
    std::vector<std::uint32_t> chunks;
    VkDeviceSize size = 0;  ///< With room to align each place.
};

std::vector<Group> group_needed_chunks(const GpuPackData& gpu) {
    const PackData& pack = PackData::of(gpu.pack);
    std::vector<Group> groups;
    std::vector<bool> taken(pack.tables.chunks.size());
    for (std::uint32_t blob = 0; blob < gpu.blobs.size(); ++blob) {
        if (!gpu.blobs[blob].selected) continue;
        bool joins = false;
        for (const Piece& piece : pack.pieces_of(pack.tables.blobs[blob])) {
            if (!taken[piece.chunk]) {
                if (!joins) groups.emplace_back();
                taken[piece.chunk] = true;
                groups.back().chunks.push_back(piece.chunk);
                for (const ChunkPlace& place : pack.tables.chunks[piece.chunk].places) {
                    groups.back().size += place.size + buffer_alignment;
                }
            }
            joins = pack.buffer_of(blob).kind == BufferKind::texels;
        }
    }
    return groups;
}

/// Gives the part's places their offsets from `cursor` on, in payload order, so that neighbours stay neighbours and
/// their copies merge. Returns the end.
VkDeviceSize lay_out(TransferPart& part, VkDeviceSize cursor) {
    const Table<ChunkRecord>& chunks = part.gpu->pack.tables().chunks;
    std::vector<std::pair<const ChunkPlace*, VkDeviceSize*>> places;
    for (TransferPart::Chunk& chunk : part.chunks) {
        for (std::size_t side = 0; side < 2; ++side) {
            const ChunkPlace& place = chunks[chunk.index].places[side];
            chunk.offsets[side] = place.offset;
            if (place.size != 0 && part.imported == VK_NULL_HANDLE) places.emplace_back(&place, &chunk.offsets[side]);
        }
    }
    std::sort(places.begin(), places.end(),
              [](const auto& a, const auto& b) { return a.first->offset < b.first->offset; });
    for (const auto& [place, offset] : places) {
        *offset = cursor + (place->offset - cursor) % buffer_alignment;
        cursor = *offset + place->size;
    }
    return cursor;
}

}  // namespace

void plan_transfers(GpuPackData& gpu, VkBuffer imported, VkDeviceSize budget, std::vector<Transfer>& transfers) {
    TransferPart part{&gpu, imported};
    VkDeviceSize pending = 0;
    const auto finish_part = [&](VkDeviceSize draws_size) {
        Transfer& transfer = transfers.back();
        transfer.size = lay_out(part, transfer.size);
        if (draws_size != 0) {
            part.draws_offset = align_up(transfer.size, buffer_alignment);
            transfer.size = *part.draws_offset + draws_size;
        }
        transfer.parts.push_back(std::exchange(part, {&gpu, imported}));
    };
    const auto make_room = [&](VkDeviceSize size) {
        const VkDeviceSize used = transfers.back().size + pending;
        if (used != 0 && used + size > budget) {
            finish_part(0);
            transfers.emplace_back();
            pending = 0;
        }
        pending += size;
    };

    for (const Group& group : group_needed_chunks(gpu)) {
        if (imported == VK_NULL_HANDLE) make_room(group.size);
        for (const std::uint32_t chunk : group.chunks) part.chunks.push_back({chunk, {}});
    }
    const VkDeviceSize draws_size = gpu.instance_count != 0 ? gpu.buffers.back().size : 0;
    if (draws_size != 0) make_room(draws_size + buffer_alignment);
    finish_part(draws_size);
}

}  // namespace kiln
