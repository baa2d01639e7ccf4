#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "cooker/base/strings.hpp"
#include "cooker/files/file_system.hpp"
#include "cooker/files/process.hpp"

#ifdef __APPLE__
extern "C" char** environ;
#endif

namespace kiln::cooker {

std::vector<fs::path> program_folders() {
    const char* const list = std::getenv("PATH");
    std::vector<fs::path> folders;
    for (const std::string_view folder : split(list != nullptr ? list : "", ':')) {
        if (folder.starts_with('/')) folders.emplace_back(folder);
    }
    return folders;
}

std::optional<fs::path> as_program(const fs::path& path) {
    return is_file(path) && access(path.c_str(), X_OK) == 0 ? std::optional(path) : std::nullopt;
}

Result<int> run_program(const fs::path& program, std::span<const std::string> arguments, const fs::path& folder,
                        const fs::path& log) {
    constexpr int killed = 128;
    std::vector<char*> pointers;
    for (const std::string& argument : arguments) pointers.push_back(const_cast<char*>(argument.c_str()));
    pointers.push_back(nullptr);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0600);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
    pid_t child = 0;
    const int error = posix_spawn(&child, program.c_str(), &actions, nullptr, pointers.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) return Error{ErrorCode::io, std::generic_category().message(error)};

    int status = 0;
    while (waitpid(child, &status, 0) < 0) {
        if (errno != EINTR) return Error{ErrorCode::io, std::generic_category().message(errno)};
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : killed + WTERMSIG(status);
}

}  // namespace kiln::cooker
