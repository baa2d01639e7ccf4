#pragma once

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

/// Replaces `path` with `parts` as a whole, or throws and leaves it as it was. Creates missing folders.
void write_file(const fs::path& path, std::span<const ByteSpan> parts);
void write_file(const fs::path& path, ByteSpan contents);

/// Leaves a file that already has this text untouched, so that nothing which depends on it is rebuilt.
void write_if_changed(const fs::path& path, std::string_view text);

}  // namespace kiln::cooker
