#include "examples/viewer/sources/cooker_process.hpp"

#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <csignal>
#include <cstdio>
#include <system_error>

namespace viewer {

CookerProcess::CookerProcess(const std::filesystem::path& program, const std::filesystem::path& arguments) {
    const std::string argument = "@" + arguments.string();
    process_ = fork();
    if (process_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start kiln");
    if (process_ != 0) return;
#ifdef __linux__
    // A watching cooker would otherwise outlive a viewer that is killed.
    prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
    execlp(program.c_str(), program.c_str(), "cook", argument.c_str(), nullptr);
    std::perror("kiln-view: error: cannot start kiln, which must be beside kiln-view or in PATH");
    _exit(1);
}

CookerProcess::~CookerProcess() {
    if (exit_status()) return;
    kill(static_cast<pid_t>(process_), SIGTERM);
    waitpid(static_cast<pid_t>(process_), nullptr, 0);
}

std::optional<int> CookerProcess::exit_status() {
    int status = 0;
    if (!status_ && waitpid(static_cast<pid_t>(process_), &status, WNOHANG) != 0)
        status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 1;
    return status_;
}

}  // namespace viewer
