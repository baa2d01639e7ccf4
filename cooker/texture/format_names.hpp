#pragma once

#include <cstdint>
#include <string>

namespace kiln::cooker {

/// As people say it: `BC7 sRGB`, `ASTC 6x6`, `RGBA16F`. The format must be one that a pack may hold.
std::string format_name(std::uint32_t format);

}  // namespace kiln::cooker
