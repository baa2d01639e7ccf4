#include "runtime/gpu/chunk_mover.hpp"

#include <cstring>

#include "formats/limits.hpp"

namespace kiln {
namespace {

std::byte* target_of(const Move& move, std::byte* staging) {
    return move.staged_at ? staging + *move.staged_at : move.mapped;
}

void copy_out(const Move& move, const std::byte* place, std::byte* target) {
    const std::byte* source = place + move.from;
    if (move.stride == 0) {
        std::memcpy(target, source, move.size);
        return;
    }
    // The parts of a vertex are whole words.
    for (std::size_t vertex = 0; vertex < move.size / move.width; ++vertex) {
        for (std::size_t at = 0; at < move.width; at += 4, target += 4)
            std::memcpy(target, source + vertex * move.stride + at, 4);
    }
}

}  // namespace

Result<void> ChunkMover::run(std::span<const Move> moves, std::byte* staging) {
    const PackData& pack = *moves[0].pack;
    const std::uint32_t chunk = moves[0].piece->chunk;
    ChunkTargets targets{};
    std::array<bool, 2> needs_spare{};
    for (const Move& move : moves) {
        std::byte* const target = target_of(move, staging);
        if (target == nullptr) continue;
        const std::uint32_t side = move.piece->side;
        needs_spare[side] |= targets[side] != nullptr || move.size != move.piece->size;
        targets[side] = target;
    }
    if (needs_spare[0] || needs_spare[1]) {
        if (!spare_) spare_ = allocate_bytes(max_chunk_size);
        if (!spare_) return pack.error(ErrorCode::out_of_memory, "no memory to decode in");
        if (needs_spare[0]) targets[0] = spare_.get();
        if (needs_spare[1]) targets[1] = spare_.get() + pack.tables.chunks[chunk].places[0].size;
    }
    KILN_TRY(decoder_.decode(pack, chunk, targets));

    for (const Move& move : moves) {
        std::byte* const target = target_of(move, staging);
        if (target != nullptr && needs_spare[move.piece->side]) copy_out(move, targets[move.piece->side], target);
    }
    return {};
}

}  // namespace kiln
