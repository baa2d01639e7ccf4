#include "cooker/files/file_system.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "cooker/files/temporary_name.hpp"

#ifdef __APPLE__
#include <sys/attr.h>
#endif

namespace kiln::cooker {
namespace {

Error error_of(std::error_code code) {
    return {ErrorCode::io, code.message()};
}

Error last_error() {
    return error_of({errno, std::generic_category()});
}

FileTime time_from(timespec time) {
    return FileTime(std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec));
}

int open_new(const fs::path& path) {
    return open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

int open_nameless([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
    return open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#else
    return -1;
#endif
}

/// A network drive may report a failed write only when a descriptor is closed.
Result<void> fill_and_check(const File& file, int descriptor, const FileFiller& fill) {
    if (Result<void> filled = fill(file); !filled) return filled;
    return close(fcntl(descriptor, F_DUPFD_CLOEXEC, 0)) == 0 ? Result<void>() : last_error();
}

}  // namespace

FileStatus status_of(const fs::path& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) return {};
#ifdef __APPLE__
    const timespec written = status.st_mtimespec;
    const timespec changed = status.st_ctimespec;
#else
    const timespec written = status.st_mtim;
    const timespec changed = status.st_ctim;
#endif
    return {S_ISREG(status.st_mode)   ? FileKind::regular
            : S_ISDIR(status.st_mode) ? FileKind::folder
                                      : FileKind::other,
            static_cast<std::uint64_t>(status.st_size), time_from(written), time_from(changed)};
}

bool is_spelt_as_stored([[maybe_unused]] const fs::path& path) {
#ifdef __APPLE__
    const fs::path name = path.filename();
    attrlist wanted{.bitmapcount = ATTR_BIT_MAP_COUNT, .commonattr = ATTR_CMN_NAME};
    struct {
        std::uint32_t size;
        attrreference_t name;
        std::array<char, 3 * NAME_MAX + 1> text;
    } answer{};
    if (name.empty() || name == "." || name == ".." ||
        getattrlist(path.c_str(), &wanted, &answer, sizeof answer, FSOPT_NOFOLLOW) != 0)
        return true;
    return name.native() == reinterpret_cast<const char*>(&answer.name) + answer.name.attr_dataoffset;
#else
    return true;
#endif
}

fs::path real_path(const fs::path& path) {
    std::error_code error;
    return fs::weakly_canonical(fs::absolute(path, error), error);
}

bool is_same_file(const fs::path& first, const fs::path& second) {
    std::error_code ignored;
    return fs::equivalent(first, second, ignored);
}

void remove_file(const fs::path& path) {
    unlink(path.c_str());
}

void set_file_time(const fs::path& path, FileTime time) {
    const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
    std::array<timespec, 2> times{};
    times[0].tv_nsec = UTIME_OMIT;
    times[1].tv_sec = seconds.time_since_epoch().count();
    times[1].tv_nsec = (time - seconds).count();
    utimensat(AT_FDCWD, path.c_str(), times.data(), 0);
}

Result<std::vector<fs::path>> list_folder(const fs::path& folder) {
    std::vector<fs::path> names;
    std::error_code error;
    for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
         entry.increment(error))
        names.push_back(entry->path().filename());
    if (error) return error_of(error);
    return names;
}

Result<void> make_folders(const fs::path& path) {
    std::error_code error;
    fs::create_directories(path, error);
    return error ? error_of(error) : Result<void>();
}

Result<File> File::open(const fs::path& path) {
    // Asked before opening, because opening a device or a pipe can block or have effects of its own.
    const FileKind kind = status_of(path).kind;
    if (kind == FileKind::folder || kind == FileKind::other) return Error{ErrorCode::io, "not a regular file"};
    const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) return last_error();
    return File(descriptor);
}

Result<File> File::make_temporary(const fs::path& folder) {
    if (const int descriptor = open_nameless(folder); descriptor >= 0) return File(descriptor);
    const TemporaryName name(folder);
    const int descriptor = open_new(name.path);
    if (descriptor < 0) return last_error();
    return File(descriptor);
}

File::~File() {
    if (handle_ != no_handle) close(static_cast<int>(handle_));
}

std::uint64_t File::size() const {
    struct stat status {};
    return fstat(static_cast<int>(handle_), &status) == 0 ? status.st_size : 0;
}

bool File::read(std::uint64_t offset, std::span<std::byte> out) const {
    while (!out.empty()) {
        const ssize_t size = pread(static_cast<int>(handle_), out.data(), out.size(), static_cast<off_t>(offset));
        if (size < 0 && errno == EINTR) continue;
        if (size <= 0) return false;
        out = out.subspan(size);
        offset += size;
    }
    return true;
}

Result<void> File::write(std::uint64_t offset, ByteSpan bytes) const {
    while (!bytes.empty()) {
        const ssize_t size = pwrite(static_cast<int>(handle_), bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (size < 0 && errno == EINTR) continue;
        if (size < 0) return last_error();
        bytes = bytes.subspan(size);
        offset += size;
    }
    return {};
}

// Where it can, gives the file its name only once it is complete, so that a killed cook leaves nothing behind.
Result<void> write_new_file(const fs::path& path, const FileFiller& fill) {
    if (const int descriptor = open_nameless(path.parent_path()); descriptor >= 0) {
        const File file(descriptor);
        if (Result<void> filled = fill_and_check(file, descriptor, fill); !filled) return filled;
        const std::string self = "/proc/self/fd/" + std::to_string(descriptor);
        if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0) return {};
    }
    const int descriptor = open_new(path);
    return descriptor < 0 ? last_error() : fill_and_check(File(descriptor), descriptor, fill);
}

Result<void> move_over(const fs::path& from, const fs::path& to) {
    return std::rename(from.c_str(), to.c_str()) == 0 ? Result<void>() : last_error();
}

}  // namespace kiln::cooker
