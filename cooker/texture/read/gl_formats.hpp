// OpenGL's ways to name a format, which KTX 1 uses.
#pragma once

#include "cooker/texture/read/stored_format.hpp"

namespace kiln::cooker {

struct GlFormat {
    std::uint32_t type;      ///< Of a channel or a packed texel. Zero for blocks.
    std::uint32_t channels;  ///< OpenGL calls this the format.
    std::uint32_t internal_format;
};

/// Tools seldom say that a file is sRGB, so the role decides that. `format` is zero if kiln cannot read such texels.
StoredFormat stored_format_of(const GlFormat& format, TextureRole role);

/// The bytes that change their order together in a big-endian file.
std::uint32_t word_size_of(const GlFormat& format);

}  // namespace kiln::cooker
