#include "cooker/files/snapshot.hpp"

#include <utf8proc.h>

#include "cooker/base/strings.hpp"

namespace kiln::cooker {
namespace {

constexpr std::uint64_t max_retained_size = std::uint64_t{32} << 20;

std::string folded(const fs::path& name) {
    const std::string text = to_utf8(name);
    utf8proc_uint8_t* mapped = nullptr;
    const utf8proc_ssize_t size = utf8proc_map(as_uchars(bytes_of(text)), std::ssize(text), &mapped,
                                               static_cast<utf8proc_option_t>(UTF8PROC_DECOMPOSE | UTF8PROC_CASEFOLD));
    const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(mapped, std::free);
    return size < 0 ? text : std::string(mapped, mapped + size);
}

std::vector<fs::path> sorted_names(std::vector<fs::path> names) {
    std::ranges::sort(names, {}, &fs::path::native);
    return names;
}

bool has_other_names(const fs::path& folder, const FolderListing& before,
                     const std::function<bool(const fs::path&)>& is_output) {
    Result<std::vector<fs::path>> now = list_folder(folder);
    if (!now) return true;
    std::vector<fs::path> differences;
    std::ranges::set_symmetric_difference(before.names, sorted_names(*std::move(now)), std::back_inserter(differences),
                                          {}, &fs::path::native, &fs::path::native);
    return std::ranges::any_of(differences, [&](const fs::path& name) {
        return !to_utf8(name).starts_with('.') && !is_output(folder / name);
    });
}

}  // namespace

FolderListing::FolderListing(std::vector<fs::path> listed) : names(sorted_names(std::move(listed))) {}

const fs::path* FolderListing::find_folded(const fs::path& name) const {
    std::call_once(is_indexed_, [this] {
        for (const fs::path& own : names) by_folded_name_.try_emplace(folded(own), &own);
    });
    const auto found = by_folded_name_.find(folded(name));
    return found == by_folded_name_.end() ? nullptr : found->second;
}

FileSnapshot::SeenFile* FileSnapshot::find_unchanged(const fs::path& path, const FileStatus& status) {
    const auto found = files_.find(path.native());
    if (found == files_.end() || status.kind != FileKind::regular) return nullptr;
    return found->second.status == status && !found->second.has_changed ? &found->second : nullptr;
}

FileSnapshot::SeenFile& FileSnapshot::record(const fs::path& path, const FileStatus& status, const Hash& hash,
                                             FileTime read_time) {
    const bool is_recent = read_time < status.change_time + coarsest_time_step;
    SeenFile& seen = files_.try_emplace(path.native(), SeenFile{status, hash, is_recent}).first->second;
    seen.has_changed |= seen.hash != hash;
    return seen;
}

void FileSnapshot::retain(SeenFile& seen, const SharedBytes& bytes) {
    if (seen.is_retained || bytes.span.size() > max_retained_size) return;
    seen.is_retained = true;
    retained_.push_back({&seen, bytes});
    retained_size_ += bytes.span.size();
    for (; retained_size_ > max_retained_size; retained_.pop_front()) {
        retained_size_ -= retained_.front().bytes.span.size();
        retained_.front().seen->is_retained = false;
        retained_.front().seen->parsed.reset();
    }
}

Result<SourceFile> FileSnapshot::read(const fs::path& path) {
    const FileTime now = FileTime::clock::now();
    const FileStatus status = status_of(path);
    std::unique_lock lock(mutex_);
    SeenFile* const known = find_unchanged(path, status);
    if (std::shared_ptr<const void> owner = known != nullptr ? known->owner.lock() : nullptr) {
        const SharedBytes bytes{known->bytes, std::move(owner)};
        retain(*known, bytes);
        return SourceFile{path, bytes, known->hash};
    }
    lock.unlock();

    const Result<SharedBytes> bytes = read_file(path);
    if (!bytes) return bytes.error();
    const Hash hash = hash_bytes(bytes->span);

    lock.lock();
    SeenFile& seen = record(path, status, hash, now);
    const bool was_read_before = !seen.bytes.empty();
    if (was_read_before) retain(seen, *bytes);
    seen.bytes = bytes->span;
    seen.owner = bytes->owner;
    return SourceFile{path, *bytes, hash};
}

std::optional<Hash> FileSnapshot::hash(const fs::path& path) {
    const FileTime now = FileTime::clock::now();
    const FileStatus status = status_of(path);
    std::unique_lock lock(mutex_);
    if (const SeenFile* const known = find_unchanged(path, status)) return known->hash;
    lock.unlock();
    const std::optional<Hash> hash = hash_file(path);
    lock.lock();
    if (hash) record(path, status, *hash, now);
    return hash;
}

Result<const FolderListing*> FileSnapshot::list(const fs::path& folder) {
    const std::lock_guard lock(mutex_);
    if (const auto found = folders_.find(folder); found != folders_.end()) return &found->second;
    Result<std::vector<fs::path>> names = list_folder(folder);
    if (!names) return names.error();
    return &folders_.try_emplace(folder, *std::move(names)).first->second;
}

std::any FileSnapshot::parse_once(const SourceFile& file, const std::function<std::any()>& parse) {
    std::unique_lock lock(mutex_);
    SeenFile& seen = files_.at(file.path.native());
    const bool is_same = seen.hash == file.hash;
    if (is_same && seen.parsed.has_value()) return seen.parsed;
    lock.unlock();
    std::any parsed = parse();
    lock.lock();
    if (is_same && seen.is_retained) seen.parsed = parsed;
    return parsed;
}

void FileSnapshot::expect_missing(const fs::path& path) {
    const std::lock_guard lock(mutex_);
    files_.try_emplace(path.native());
}

std::vector<fs::path> FileSnapshot::find_changes(const std::function<bool(const fs::path&)>& is_output) const {
    const auto differs = [&](const fs::path& path, const SeenFile& seen) {
        const FileStatus status = status_of(path);
        if (seen.status.kind == FileKind::missing) return status.kind != FileKind::missing && !is_output(path);
        const bool is_suspect = seen.was_recent || status != seen.status;
        return is_suspect && hash_file(path) != seen.hash;
    };
    const std::lock_guard lock(mutex_);
    std::vector<fs::path> changes;
    for (const auto& [path, seen] : files_) {
        if (seen.has_changed || differs(path, seen)) changes.emplace_back(path);
    }
    for (const auto& [folder, listing] : folders_) {
        if (has_other_names(folder, listing, is_output)) changes.push_back(folder);
    }
    std::ranges::sort(changes);
    return changes;
}

}  // namespace kiln::cooker
