// KTX files of both versions, written from their specifications.
#pragma once

#include <string>
#include <vector>

#include "cooker/texture/ktx2.hpp"

namespace kiln::test {

/// By default, one RGBA8 texel's header.
struct Ktx1File {
    std::uint32_t type = 0x1401, type_size = 1, format = 0x1908, internal_format = 0x8058;
    std::uint32_t width = 1, height = 1, depth = 0, elements = 0, faces = 1;
    std::vector<std::string> levels;  ///< With any padding of their rows.
    std::string orientation;
    bool is_big_endian = false;  ///< The levels are written as they are.

    [[nodiscard]] std::string bytes() const;
};

struct Ktx2File {
    std::uint32_t format = 0;
    std::uint32_t width = 1, height = 1, depth = 0;
    std::vector<std::string> levels;
    std::vector<std::uint32_t> descriptor;

    [[nodiscard]] std::string bytes() const;
};

}  // namespace kiln::test
