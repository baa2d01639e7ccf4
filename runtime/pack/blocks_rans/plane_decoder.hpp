#pragma once

#include <span>

#include "formats/blocks_rans/chunk.hpp"

namespace kiln::blocks_rans {

struct PlaneJob {
    Plane plane;
    std::byte* blocks = nullptr;
    Model model{};
    std::array<std::int16_t, 2 * lane_count> states{};
    std::span<const std::byte> words{};  ///< `stream_padding` more bytes can be read.
};

/// False for a damaged stream.
bool decode_plane_plainly(const PlaneJob& job, Workspace& workspace);
bool decode_plane_with_avx2(const PlaneJob& job, Workspace& workspace);

}  // namespace kiln::blocks_rans
