#include "cooker/files/output.hpp"

#include <algorithm>

#include "cooker/files/read.hpp"

namespace kiln::cooker {
namespace {

void require_written(const Result<void>& outcome, const fs::path& path) {
    if (!outcome) fail({path}, "cannot write: {}", outcome.error().message);
}

/// Renaming over a symbolic link would replace the link, not the file that it stands for.
fs::path prepare_target(const fs::path& path) {
    const FileKind kind = status_of(path).kind;
    if (kind == FileKind::folder || kind == FileKind::other || !path.has_filename())
        fail({path}, "cannot write: this is not a regular file");
    require_written(make_folders(fs::absolute(path).parent_path()), path);
    return real_path(path);
}

struct EarlierFile {
    fs::path path;
    FileTime time;
    Result<SharedBytes> bytes;

    void restore() const {
        if (!bytes) return remove_file(path);
        write_file(path, bytes->span);
        set_file_time(path, time);
    }
};

}  // namespace

FileFiller filler_of(ByteSpan contents) {
    return [contents](const File& file) { return file.write(0, contents); };
}

PendingFile::PendingFile(fs::path path, const FileFiller& fill)
    : path_(std::move(path)), target_(prepare_target(path_)), temporary_(target_.parent_path()) {
    require_written(write_new_file(temporary_.path, fill), path_);
}

void PendingFile::commit() const {
    require_written(move_over(temporary_.path, target_), path_);
}

void write_file(const fs::path& path, const FileFiller& fill) {
    PendingFile(path, fill).commit();
}

void write_file(const fs::path& path, ByteSpan contents) {
    write_file(path, filler_of(contents));
}

void write_together(const fs::path& path, const FileFiller& fill, const TextFiles& texts) {
    const PendingFile main(path, fill);
    std::deque<PendingFile> pending;
    std::vector<EarlierFile> earlier;
    for (const auto& [name, text] : texts) {
        Result<SharedBytes> old = read_file(name);
        if (old && as_text(old->span) == text) continue;
        pending.emplace_back(name, filler_of(bytes_of(text)));
        earlier.push_back({name, status_of(name).time, std::move(old)});
    }
    std::size_t committed = 0;
    try {
        for (; committed < pending.size(); ++committed) pending[committed].commit();
        main.commit();
    } catch (const CookError&) {
        for (const EarlierFile& file : std::span(earlier).first(committed)) file.restore();
        throw;
    }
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
