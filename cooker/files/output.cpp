#include "cooker/files/output.hpp"

#include "cooker/files/platform.hpp"
#include "runtime/platform/file_mapping.hpp"

namespace kiln::cooker {

void write_file(const fs::path& path, std::span<const ByteSpan> parts) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (fs::exists(status) && !fs::is_regular_file(status)) fail({path}, "cannot write: this is not a regular file");

    // Renaming over a symbolic link would replace the link, not the file that it stands for. Any other file is not
    // looked at again, since another cook may be evicting it from a cache.
    const fs::path target =
        fs::exists(status) && fs::is_symlink(path, error) ? fs::canonical(path) : fs::absolute(path);
    fs::create_directories(target.parent_path(), error);
    if (!error) error = replace_file(target, parts);
    if (error) fail({path}, "cannot write: {}", error.message());
}

void write_file(const fs::path& path, ByteSpan contents) {
    write_file(path, std::span(&contents, 1));
}

void write_if_changed(const fs::path& path, std::string_view text) {
    if (const Result<FileMapping> old = map_file(path); old && as_text(old->bytes) == text) return;
    write_file(path, bytes_of(text));
}

}  // namespace kiln::cooker
