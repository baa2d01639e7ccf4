// The parts of a KTX2 file that its reader and its writer share.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace kiln::cooker::ktx2 {

inline constexpr std::string_view identifier = "\xABKTX 20\xBB\r\n\x1A\n";

struct Header {
    std::array<char, 12> identifier;
    std::uint32_t format, type_size, width, height, depth, layer_count, face_count, level_count, scheme;
    std::uint32_t descriptor_offset, descriptor_size, pairs_offset, pairs_size;
    std::uint64_t global_offset, global_size;
};

struct Level {
    std::uint64_t offset, size, decoded_size;
};

/// In `KTXswizzle`, by `ChannelSource`. No letter stands for `same`.
inline constexpr std::string_view swizzle_letters = " 01rgba";

}  // namespace kiln::cooker::ktx2
