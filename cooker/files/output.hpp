#pragma once

#include "cooker/base/diagnostics.hpp"
#include "cooker/files/file_system.hpp"

namespace kiln::cooker {

/// Replaces `path` as a whole, or throws and leaves it as it was. Creates missing folders.
void write_file(const fs::path& path, const FileFiller& fill);
void write_file(const fs::path& path, ByteSpan contents);

/// Leaves a file that already has this text untouched, so that nothing which depends on it is rebuilt.
void write_if_changed(const fs::path& path, std::string_view text);

/// Throws if two of the outputs are one file, or if one is among the inputs. An empty path is no output.
void refuse_to_overwrite(const std::vector<fs::path>& outputs, const std::set<fs::path>& inputs);

}  // namespace kiln::cooker
