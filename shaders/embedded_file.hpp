#pragma once

#include <cstddef>
#include <span>
#include <string_view>

namespace kiln {

/// A file that `kiln_embed` compiled into a program.
struct EmbeddedFile {
    std::string_view name;
    std::span<const std::byte> bytes;
};

/// The GLSL in shaders/include/kiln. Part of the cooker.
std::span<const EmbeddedFile> supplied_includes();

/// The pack with the viewer's programs. Part of the viewer.
std::span<const EmbeddedFile> viewer_files();

}  // namespace kiln
