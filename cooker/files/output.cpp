#include "cooker/files/output.hpp"

#include <algorithm>

#include "runtime/platform/file_mapping.hpp"

namespace kiln::cooker {

void write_file(const fs::path& path, const FileFiller& fill) {
    const FileKind kind = status_of(path).kind;
    if (kind == FileKind::folder || kind == FileKind::other || !path.has_filename())
        fail({path}, "cannot write: this is not a regular file");
    Result<void> outcome = make_folders(fs::absolute(path).parent_path());
    if (outcome) outcome = replace_file(path, fill);
    if (!outcome) fail({path}, "cannot write: {}", outcome.error().message);
}

void write_file(const fs::path& path, ByteSpan contents) {
    write_file(path, [&](const File& file) { return file.write(0, contents); });
}

void write_if_changed(const fs::path& path, std::string_view text) {
    if (const Result<FileMapping> old = map_file(path); old && as_text(old->bytes) == text) return;
    write_file(path, bytes_of(text));
}

void refuse_to_overwrite(const std::vector<fs::path>& outputs, const std::set<fs::path>& inputs) {
    std::set<fs::path> names;
    for (const fs::path& output : outputs) {
        if (output.empty()) continue;
        if (!names.insert(real_path(output)).second) fail({output}, "two outputs have this one name");
        const auto is_output = [&](const fs::path& input) { return is_same_file(input, output); };
        if (is_file(output) && std::ranges::any_of(inputs, is_output))
            fail({output}, "this file is an input, and will not be overwritten; name another output");
    }
}

}  // namespace kiln::cooker
