#include <fcntl.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <random>

#include "cooker/files/platform.hpp"

namespace kiln::cooker {
namespace {

/// Gathers the parts into few calls. The page cache then holds the file in large pages, which are quicker to map.
bool write_all(int file, std::span<const ByteSpan> parts) {
    std::vector<iovec> vectors;
    for (const ByteSpan part : parts) {
        if (!part.empty()) vectors.push_back({const_cast<std::byte*>(part.data()), part.size()});
    }
    for (std::span<iovec> left = vectors; !left.empty();) {
        const ssize_t written =
            writev(file, left.data(), static_cast<int>(std::min<std::size_t>(left.size(), IOV_MAX)));
        if (written < 0 && errno != EINTR) return false;
        for (std::size_t done = std::max<ssize_t>(written, 0); done > 0;) {
            const std::size_t step = std::min(done, left[0].iov_len);
            left[0] = {static_cast<char*>(left[0].iov_base) + step, left[0].iov_len - step};
            if (left[0].iov_len == 0) left = left.subspan(1);
            done -= step;
        }
    }
    return true;
}

/// Closes `file`, and returns the first error of either that or the work before it.
int finish(int file, bool succeeded) {
    const int error = succeeded ? 0 : errno;
    return close(file) != 0 && error == 0 ? errno : error;
}

int write_named(const std::filesystem::path& path, std::span<const ByteSpan> parts) {
    const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return file < 0 ? errno : finish(file, write_all(file, parts));
}

/// Gives the file its name only once it is complete, so that a killed cook leaves nothing behind.
int write_temporary(const std::filesystem::path& path, std::span<const ByteSpan> parts) {
#ifdef O_TMPFILE
    if (const int file = open(path.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666); file >= 0) {
        if (!write_all(file, parts)) return finish(file, false);
        const std::string self = "/proc/self/fd/" + std::to_string(file);
        if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0) return finish(file, true);
        close(file);
    }
#endif
    return write_named(path, parts);
}

}  // namespace

std::error_code replace_file(const std::filesystem::path& path, std::span<const ByteSpan> parts) {
    const std::filesystem::path temporary =
        std::filesystem::absolute(path).parent_path() / (".kiln-" + std::to_string(std::random_device()()) + ".tmp");
    int error = write_temporary(temporary, parts);
    if (error == 0 && std::rename(temporary.c_str(), path.c_str()) != 0) error = errno;
    if (error != 0) unlink(temporary.c_str());
    return {error, std::generic_category()};
}

std::vector<std::string> utf8_arguments(int argc, char** argv) {
    return {argv + (argc > 0 ? 1 : 0), argv + argc};
}

bool standard_error_is_terminal() {
    return isatty(STDERR_FILENO) != 0;
}

}  // namespace kiln::cooker
