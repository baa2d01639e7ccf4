#pragma once

#include "runtime/pack/pack_data.hpp"

namespace kiln {

/// Decoded bytes on their way from one place of a chunk to memory.
struct DecodeCopy {
    const PackData* pack = nullptr;
    const ChunkSegment* segment = nullptr;
    std::uint32_t from = 0;  ///< In the segment.
    std::uint32_t size = 0;  ///< As written.

    /// If these are set, it takes `width` bytes out of every `stride`.
    std::uint32_t width = 0;
    std::uint32_t stride = 0;

    // With neither of these, the chunk is only checked.
    std::byte* mapped = nullptr;
    std::optional<std::uint64_t> staged_at{};

    /// Equal for copies that come from one chunk, and in the order of the file within a pack.
    [[nodiscard]] auto chunk() const { return std::pair(reinterpret_cast<std::uintptr_t>(pack), segment->chunk); }
};

}  // namespace kiln
