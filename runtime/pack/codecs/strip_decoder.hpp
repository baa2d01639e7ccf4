#pragma once

#include <span>

#include "formats/limits.hpp"
#include "formats/strip_codec.hpp"
#include "runtime/pack/codecs/byte_shuffle.hpp"

namespace kiln {

/// Rebuilds the triangles of a `strips` index stream.
class StripDecoder {
public:
    /// False if the stream contradicts the size of `indices`. The sixteen bytes after those must be writable.
    bool decode(std::span<const std::byte> stream, std::span<std::byte> indices, std::uint32_t index_size,
                Instructions instructions = Instructions::best);

private:
    static constexpr std::size_t max_indices = max_chunk_size / 2;
    static constexpr std::size_t slack = 16;

    std::array<std::uint16_t, max_indices + slack> distances_;
    std::array<std::uint16_t, max_indices / 2 + slack> narrow_;  ///< Indices on their way to 32 bits.
};

}  // namespace kiln
