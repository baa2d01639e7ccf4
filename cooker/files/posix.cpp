#include <fcntl.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <csignal>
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

/// While it lives, a crash of the thread that made it ends the process with a message.
class CrashReport {
public:
    explicit CrashReport(std::string_view text) {
        message = text;
        // The handler has a stack of its own, as the crash may be an overflow of the thread's.
        stack_t stack{};
        stack.ss_sp = stack_.data();
        stack.ss_size = stack_.size();
        sigaltstack(&stack, &stack_before_);
        struct sigaction action {};
        action.sa_handler = handle;
        action.sa_flags = SA_ONSTACK;
        for (std::size_t at = 0; at < signals.size(); ++at) sigaction(signals[at], &action, &actions_before_[at]);
    }

    CrashReport(const CrashReport&) = delete;
    CrashReport& operator=(const CrashReport&) = delete;

    ~CrashReport() {
        for (std::size_t at = 0; at < signals.size(); ++at) sigaction(signals[at], &actions_before_[at], nullptr);
        sigaltstack(&stack_before_, nullptr);
        message = {};
    }

private:
    static void handle(int number) {
        if (message.data() != nullptr) {
            [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
            _exit(1);
        }
        std::signal(number, SIG_DFL);
        std::raise(number);
    }

    static constexpr std::array signals = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    static inline thread_local std::string_view message;
    std::vector<char> stack_ = std::vector<char>(1 << 16);
    stack_t stack_before_{};
    std::array<struct sigaction, signals.size()> actions_before_{};
};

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

void run_reporting_crash(std::string_view message, const std::function<void()>& work) {
    const CrashReport report(message);
    work();
}

bool would_crash(const std::function<void()>& work) {
    constexpr std::string_view says_nothing("", 0);
    const pid_t child = fork();
    if (child == 0) {
        try {
            run_reporting_crash(says_nothing, work);
        } catch (...) {
            _exit(0);
        }
        _exit(0);
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    return status != 0;
}

}  // namespace kiln::cooker
