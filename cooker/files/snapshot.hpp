// The user's files as one cook has seen them. Artists save while it runs, so at its end it asks what has changed.
// What many assets share, such as a folder's listing or a material library, is read once.
#pragma once

#include <any>
#include <deque>
#include <map>
#include <mutex>
#include <unordered_map>

#include "cooker/files/read.hpp"

namespace kiln::cooker {

struct SourceFile {
    fs::path path;
    SharedBytes bytes;
    Hash hash{};  ///< Of the bytes as they were read.
};

class FolderListing {
public:
    explicit FolderListing(std::vector<fs::path> listed);

    const std::vector<fs::path> names;  ///< Sorted.

    /// The first name that differs from this one at most in letter case, or in whether an accent is a character of its
    /// own. Null if there is none.
    [[nodiscard]] const fs::path* find_folded(const fs::path& name) const;

private:
    mutable std::once_flag is_indexed_;
    mutable std::unordered_map<std::string, const fs::path*> by_folded_name_;
};

/// Thread-safe. An error's message is the cause alone.
class FileSnapshot {
public:
    Result<SourceFile> read(const fs::path& path);

    /// Without holding the file in memory. Empty if it cannot be read.
    std::optional<Hash> hash(const fs::path& path);

    /// The listing lasts as long as the snapshot.
    Result<const FolderListing*> list(const fs::path& folder);

    /// What `parse` makes of a file. That is kept while the file is among those that several assets have read lately.
    std::any parse_once(const SourceFile& file, const std::function<std::any()>& parse);

    /// Notes that the result depends on there being nothing at `path`.
    void expect_missing(const fs::path& path);

    /// The files and folders that are no longer as they were first seen. A folder may gain or lose hidden names, and
    /// those for which `is_output` holds.
    [[nodiscard]] std::vector<fs::path> find_changes(const std::function<bool(const fs::path&)>& is_output) const;

private:
    struct SeenFile {
        FileStatus status;
        Hash hash{};
        bool was_recent = false;  ///< So recent that a second save might leave the same status.
        bool has_changed = false;
        ByteSpan bytes{};  ///< Valid while `owner` is.
        std::weak_ptr<const void> owner{};
        std::any parsed{};
        bool is_retained = false;
    };

    struct RetainedFile {
        SeenFile* seen;
        SharedBytes bytes;
    };

    SeenFile* find_unchanged(const fs::path& path, const FileStatus& status);
    SeenFile& record(const fs::path& path, const FileStatus& status, const Hash& hash, FileTime read_time);
    void retain(SeenFile& seen, const SharedBytes& bytes);

    mutable std::mutex mutex_;
    std::unordered_map<fs::path::string_type, SeenFile> files_;
    std::map<fs::path, FolderListing> folders_;
    std::deque<RetainedFile> retained_;  ///< The oldest first.
    std::uint64_t retained_size_ = 0;
};

}  // namespace kiln::cooker
