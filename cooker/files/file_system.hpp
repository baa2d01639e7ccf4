// Files and folders, as each system has them. `std::filesystem` serves only for the spelling of paths: on Windows it
// fails on those of more than 260 characters, and MinGW's knows no links and counts time in whole seconds.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <vector>

#include <kiln/result.hpp>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

namespace fs = std::filesystem;

using FileTime = std::chrono::sys_time<std::chrono::nanoseconds>;

/// FAT keeps times to two seconds.
inline constexpr std::chrono::seconds coarsest_time_step(2);

enum class FileKind : std::uint8_t { missing, regular, folder, other };

struct FileStatus {
    FileKind kind = FileKind::missing;
    std::uint64_t size = 0;
    FileTime time;         ///< Of the last write. A copy may keep that of its original.
    FileTime change_time;  ///< Of the last write, renaming or other change, which no program can set back.

    bool operator==(const FileStatus&) const = default;
};

/// Of what any links lead to. What cannot be asked about is missing.
FileStatus status_of(const fs::path& path);

inline bool is_present(const fs::path& path) {
    return status_of(path).kind != FileKind::missing;
}

inline bool is_file(const fs::path& path) {
    return status_of(path).kind == FileKind::regular;
}

inline bool is_folder(const fs::path& path) {
    return status_of(path).kind == FileKind::folder;
}

/// False if the system finds the last part of `path` only by overlooking its letter case.
bool is_spelt_as_stored(const fs::path& path);

/// Absolute, with the links resolved in as much of it as exists. Empty if that fails.
fs::path real_path(const fs::path& path);

bool is_same_file(const fs::path& first, const fs::path& second);

// These two say nothing if they fail.
void remove_file(const fs::path& path);
void set_file_time(const fs::path& path, FileTime time);

// From here on, an error's message is the cause alone.

/// The names in a folder, in no order.
Result<std::vector<fs::path>> list_folder(const fs::path& folder);

/// Makes those that are missing.
Result<void> make_folders(const fs::path& path);

/// An open file, which any number of threads may read and write at places of their own.
class File {
public:
    /// A descriptor or a `HANDLE`.
    using Handle = std::intptr_t;

    /// For reading. Refuses folders, devices and pipes.
    static Result<File> open(const fs::path& path);

    /// An empty file that goes when it is closed, even if the process is killed.
    static Result<File> make_temporary(const fs::path& folder);

    explicit File(Handle handle) : handle_(handle) {}
    File(File&& other) noexcept : handle_(std::exchange(other.handle_, no_handle)) {}
    File& operator=(File&& other) noexcept {
        std::swap(handle_, other.handle_);
        return *this;
    }
    ~File();

    [[nodiscard]] std::uint64_t size() const;

    /// False unless all of `out` was filled.
    [[nodiscard]] bool read(std::uint64_t offset, std::span<std::byte> out) const;
    Result<void> write(std::uint64_t offset, ByteSpan bytes) const;

private:
    static constexpr Handle no_handle = -1;
    Handle handle_;
};

/// Writes a new file. It may throw, and may be called again for a second try.
using FileFiller = std::function<Result<void>(const File&)>;

/// There must be no file of that name yet.
Result<void> write_new_file(const fs::path& path, const FileFiller& fill);

/// Renames a file within its folder, in place of any that is there, even one that is open or mapped.
Result<void> move_over(const fs::path& from, const fs::path& to);

}  // namespace kiln::cooker
