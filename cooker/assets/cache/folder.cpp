#include "cooker/assets/cache/folder.hpp"

#include "cooker/files/output.hpp"
#include "cooker/files/read.hpp"

namespace kiln::cooker {

std::optional<Entry> CacheFolder::read(const Hash& key, SpillStore& spill_store) const {
    const fs::path name = path / entry_name(key);
    const Result<File> file = File::open(name);
    EntryHeader header;
    if (!file || !file->read(0, std::as_writable_bytes(std::span(&header, 1)))) return std::nullopt;
    if (!header.is_valid(key) || header.size != file->size()) return std::nullopt;

    const bool stays_in_memory = spill_store.try_reserve(header.size - header.metadata_size);
    const std::optional<SharedBytes> bytes = read_part(*file, 0, stays_in_memory ? header.size : header.metadata_size);
    std::optional<Entry> entry = bytes ? parse_entry(key, *bytes) : std::nullopt;
    if (!entry) return std::nullopt;
    set_file_time(name, FileTime::clock::now());
    if (stays_in_memory) return entry;
    try {
        entry->set_backing_file(name);
        spill_store.spill(entry->buffers);
    } catch (const BackingFileError&) {
        return std::nullopt;
    }
    return entry;
}

void CacheFolder::write(const Entry& entry) {
    has_grown_ = true;
    const fs::path name = path / entry_name(entry.header().key);
    try {
        write_file(name, [&](const File& file) { return write_buffers(file, entry.metadata.span, entry.buffers); });
        entry.set_backing_file(name);
    } catch (const CookError& error) {
        warnings_.note({path}, "the cache is not being filled: {}", error.diagnostics().front().message);
    }
}

void CacheFolder::evict(std::uint64_t max_size) const {
    const Result<std::vector<fs::path>> names = has_grown_ ? list_folder(path) : Error();
    if (!names) return;
    std::vector<std::tuple<FileTime, std::uint64_t, const fs::path*>> entries;
    for (const fs::path& name : *names) {
        if (name.extension() != entry_extension) continue;
        const FileStatus status = status_of(path / name);
        entries.emplace_back(status.time, status.size, &name);
    }
    std::ranges::sort(entries, std::greater());
    std::uint64_t total = 0;
    for (const auto& [time, size, name] : entries) {
        total += size;
        if (total > max_size) remove_file(path / *name);
    }
}

}  // namespace kiln::cooker
