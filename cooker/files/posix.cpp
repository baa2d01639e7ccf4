#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>

#include "cooker/files/platform.hpp"

namespace kiln::cooker {
namespace {

bool write_all(int file, std::span<const ByteSpan> parts) {
    for (ByteSpan part : parts) {
        while (!part.empty()) {
            const ssize_t written = write(file, part.data(), part.size());
            if (written < 0 && errno != EINTR) return false;
            if (written > 0) part = part.subspan(static_cast<std::size_t>(written));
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
