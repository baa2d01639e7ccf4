#include "cooker/files/platform.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <utility>

#include "cooker/files/container.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace kiln::cooker {
namespace {

/// While it lives, a crash of the thread that made it ends the process with a message.
class CrashReport {
public:
    explicit CrashReport(std::string_view text) : message_before_(std::exchange(message, text)) {
        // The handler has a stack of its own, as the crash may be an overflow of the thread's.
        stack_t stack{};
        stack.ss_sp = stack_.data();
        stack.ss_size = stack_.size();
        sigaltstack(&stack, &stack_before_);
        const std::lock_guard lock(mutex);
        if (count++ != 0) return;
        struct sigaction action {};
        action.sa_handler = handle;
        action.sa_flags = SA_ONSTACK;
        for (std::size_t at = 0; at < signals.size(); ++at) sigaction(signals[at], &action, &actions_before[at]);
    }

    CrashReport(const CrashReport&) = delete;
    CrashReport& operator=(const CrashReport&) = delete;

    ~CrashReport() {
        sigaltstack(&stack_before_, nullptr);
        message = message_before_;
        const std::lock_guard lock(mutex);
        if (--count != 0) return;
        for (std::size_t at = 0; at < signals.size(); ++at) sigaction(signals[at], &actions_before[at], nullptr);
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

    // All threads share the handlers.
    static inline std::mutex mutex;
    static inline int count = 0;
    static inline std::array<struct sigaction, signals.size()> actions_before{};

    std::string_view message_before_;
    std::vector<char> stack_ = std::vector<char>(1 << 16);
    stack_t stack_before_{};
};

}  // namespace

std::vector<std::string> utf8_arguments(int argc, char** argv) {
    return {argv + (argc > 0 ? 1 : 0), argv + argc};
}

std::string environment_variable(const char* name) {
    const char* const value = std::getenv(name);
    return value != nullptr ? value : "";
}

bool prepare_terminal() {
    return isatty(STDERR_FILENO) != 0;
}

std::uint64_t usable_memory() {
    std::uint64_t least = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0) least = std::min<std::uint64_t>(least, limit.rlim_cur);
    }
    return std::min(least, container_memory_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
}

void tune_heap([[maybe_unused]] std::uint64_t memory) {
#ifdef __GLIBC__
    // By default, glibc hands each large block back to the system, and the next mesh or mip level faults it in again.
    // Keeping such blocks takes a tenth off the time of a cook of geometry, and a sixth off that of textures.
    constexpr int max_kept_block = 32 << 20;
    constexpr int max_kept_memory = 128 << 20;
    mallopt(M_MMAP_THRESHOLD, max_kept_block);
    mallopt(M_TRIM_THRESHOLD, max_kept_memory);

    // Each thread would have an arena of its own, which keeps as much as the last large asset needed.
    constexpr std::uint64_t memory_for_each_arena = std::uint64_t{1} << 30;
    mallopt(M_ARENA_MAX, static_cast<int>(std::clamp<std::uint64_t>(memory / memory_for_each_arena, 1, 1024)));
#endif
}

bool is_under_wine() {
    return false;
}

void run_reporting_crash(std::string_view message, const std::function<void()>& work) {
    const CrashReport report(message);
    work();
}

bool would_crash(const std::function<void()>& work) {
    constexpr std::string_view says_nothing("", 0);
    // Begun before the copy is made, in which a lock that another thread held would never be released.
    std::optional<CrashReport> report(says_nothing);
    const pid_t child = fork();
    if (child == 0) {
        try {
            work();
        } catch (...) {
            _exit(0);
        }
        _exit(0);
    }
    report.reset();
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    return status != 0;
}

}  // namespace kiln::cooker
