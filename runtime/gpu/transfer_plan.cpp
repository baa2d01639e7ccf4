#include <algorithm>

#include "formats/texel_formats.hpp"
#include "runtime/gpu/bands.hpp"
#include "runtime/gpu/transfer.hpp"
#include "runtime/pack/sorting.hpp"

namespace kiln {
namespace {

/// Brings the moves out of each chunk together, in the order of their pack.
void sort_moves(auto& elements, auto move_of) {
    sort_by(elements, [&](const auto& element) { return move_of(element).piece->chunk; });
    sort_by(elements, [&](const auto& element) { return reinterpret_cast<std::uintptr_t>(move_of(element).pack); });
}

/// A move, and where in a buffer its bytes belong.
struct BufferMove {
    Move move;
    VkBuffer imported;
    const DeviceBuffer* buffer;
    VkDeviceSize to;

    [[nodiscard]] bool is_staged() const { return imported == VK_NULL_HANDLE && move.mapped == nullptr; }
};

/// A stretch of the payload that goes to consecutive elements of a buffer.
struct Run {
    std::uint64_t from = 0;
    std::uint64_t to = 0;
    VkDeviceSize first_element = 0;
};

void add_moves(const TransferSource& source, const BufferUse& use, const Run& run, std::uint32_t source_stride,
               std::vector<BufferMove>& moves) {
    const PackData& pack = PackData::of(source.gpu->pack);
    const DeviceBuffer& buffer = *use.buffer;
    const bool is_strided = buffer.stride != source_stride;
    for (const Piece& piece : pack.pieces_in(run.from, run.to)) {
        const std::uint64_t from = std::max(run.from, piece.offset);
        const std::uint64_t count = (std::min(run.to, piece.end()) - from) / source_stride;
        const VkDeviceSize to = (run.first_element + (from - run.from) / source_stride) * buffer.stride;
        Move move{&pack, &piece, static_cast<std::uint32_t>(from - piece.offset) + use.skip,
                  static_cast<std::uint32_t>(count * buffer.stride)};
        if (is_strided) {
            move.width = buffer.stride;
            move.stride = source_stride;
        }
        if (buffer.mapped() != nullptr) move.mapped = buffer.mapped() + to;
        moves.push_back({move, is_strided ? VK_NULL_HANDLE : source.imported, &buffer, to});
    }
}

/// Blobs that are neighbours in the pack and in the buffer move as one.
void add_moves(const TransferSource& source, const BufferUse& use, std::vector<BufferMove>& moves) {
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
            if (run.to != run.from) add_moves(source, use, run, stride, moves);
            run = {blob.offset, blob.offset, place.first_element};
        }
        run.to += blob.size;
    }
    add_moves(source, use, run, stride, moves);
}

class Planner {
public:
    explicit Planner(VkDeviceSize budget) : budget_(budget) {}

    /// A chunk is decoded once, so all that comes out of it goes into one transfer.
    void add_buffers(std::vector<BufferMove> moves) {
        sort_moves(moves, [](const BufferMove& each) { return each.move; });
        auto first = moves.begin();
        VkDeviceSize taken = 0;
        for (auto chunk = first, next = first; chunk != moves.end(); chunk = next) {
            VkDeviceSize size = 0;
            for (; next != moves.end() && next->move.chunk() == chunk->move.chunk(); ++next)
                size += next->is_staged() ? next->move.size + buffer_alignment : 0;
            if (taken != 0 && taken + size > budget_) {
                lay_out({first, chunk});
                transfers_.emplace_back();
                first = chunk;
                taken = 0;
            }
            taken += size;
        }
        lay_out({first, moves.end()});
    }

    void add_image(const TransferSource& source, const ImageUse& use) {
        const PackData& pack = PackData::of(source.gpu->pack);
        const std::uint64_t start =
            pack.tables.blobs[use.record->blob].offset + level_offset(*use.record, use.first_level);
        const bool is_imported = source.imported != VK_NULL_HANDLE;
        const VkDeviceSize largest = is_imported ? VK_WHOLE_SIZE : budget_;
        for (Band band : cut_into_bands(use.image->shape, largest, source.gpu->device->copy_granularity)) {
            const std::uint64_t from = start + band.region.bufferOffset;
            band.region.bufferOffset = is_imported ? from : stage(band.size);
            transfers_.back().image_copies.push_back({source.imported, use.image.get(), band.region, from == start});
            for (const Piece& piece : pack.pieces_in(from, from + band.size)) {
                const std::uint64_t first = std::max(from, piece.offset);
                Move move{&pack, &piece, static_cast<std::uint32_t>(first - piece.offset),
                          static_cast<std::uint32_t>(std::min(from + band.size, piece.end()) - first)};
                if (!is_imported) move.staged_at = band.region.bufferOffset + (first - from);
                add_texel_move(move);
            }
        }
    }

    void add_draws(GpuPackData& gpu) {
        const DeviceBuffer* const buffer = gpu.draws();
        if (buffer == nullptr) return;
        const bool is_staged = buffer->mapped() == nullptr;
        const VkDeviceSize staged_at = is_staged ? stage(buffer->size) : 0;
        transfers_.back().draws.push_back({&gpu, staged_at});
        if (is_staged) add_copy({VK_NULL_HANDLE, buffer, {staged_at, 0, buffer->size}});
    }

    std::vector<Transfer> finish() {
        for (Transfer& transfer : transfers_) {
            sort_moves(transfer.moves, [](const Move& move) { return move; });
        }
        return std::move(transfers_);
    }

private:
    /// Takes room in staging, in a new transfer if the last one has too little left.
    VkDeviceSize stage(VkDeviceSize size) {
        const VkDeviceSize used = align_up(transfers_.back().size, buffer_alignment);
        const bool fits = used == 0 || used + size <= budget_;
        if (!fits) transfers_.emplace_back();
        const VkDeviceSize offset = fits ? used : 0;
        transfers_.back().size = offset + size;
        return offset;
    }

    /// Puts moves into the last transfer in the order of their destinations, so that their copies merge.
    void lay_out(std::span<BufferMove> moves) {
        sort_by(moves, [](const BufferMove& each) { return each.to; });
        sort_by(moves, [](const BufferMove& each) { return reinterpret_cast<std::uintptr_t>(each.buffer); });
        Transfer& transfer = transfers_.back();
        for (BufferMove& each : moves) {
            Move& move = each.move;
            VkDeviceSize source = move.piece->offset + move.from;
            if (each.is_staged()) {
                // Both ends of a copy are aligned alike.
                source = transfer.size + (each.to - transfer.size) % buffer_alignment;
                move.staged_at = source;
                transfer.size = source + move.size;
            }
            transfer.moves.push_back(move);
            if (move.mapped == nullptr) add_copy({each.imported, each.buffer, {source, each.to, move.size}});
        }
    }

    void add_copy(const BufferCopy& next) {
        std::vector<BufferCopy>& copies = transfers_.back().buffer_copies;
        if (!copies.empty() && copies.back().buffer == next.buffer) {
            VkBufferCopy& last = copies.back().region;
            if (last.srcOffset + last.size == next.region.srcOffset &&
                last.dstOffset + last.size == next.region.dstOffset) {
                last.size += next.region.size;
                return;
            }
        }
        copies.push_back(next);
    }

    /// Joins the levels that share a chunk, which can then be decoded straight to staging.
    void add_texel_move(const Move& next) {
        std::vector<Move>& moves = transfers_.back().moves;
        if (!moves.empty() && moves.back().piece == next.piece) {
            Move& last = moves.back();
            if (last.from + last.size == next.from && last.staged_at && *last.staged_at + last.size == next.staged_at) {
                last.size += next.size;
                return;
            }
        }
        moves.push_back(next);
    }

    VkDeviceSize budget_;
    std::vector<Transfer> transfers_ = std::vector<Transfer>(1);
};

}  // namespace

std::vector<Transfer> plan_transfers(std::span<const TransferSource> sources, VkDeviceSize budget) {
    std::vector<BufferMove> moves;
    for (const TransferSource& source : sources) {
        for (const BufferUse& use : source.gpu->buffers) {
            if (use.fills) add_moves(source, use, moves);
        }
    }
    Planner planner(budget);
    planner.add_buffers(std::move(moves));
    for (const TransferSource& source : sources) {
        for (const ImageUse& use : source.gpu->images) {
            if (use.fills) planner.add_image(source, use);
        }
        planner.add_draws(*source.gpu);
    }
    return planner.finish();
}

}  // namespace kiln
