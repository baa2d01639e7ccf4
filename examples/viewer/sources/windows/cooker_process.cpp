#include "examples/viewer/sources/cooker_process.hpp"

#include <windows.h>

#include <system_error>

namespace viewer {

CookerProcess::CookerProcess(const std::filesystem::path& program, const std::filesystem::path& arguments) {
    // No path on Windows has a quote in it.
    std::wstring line = L"\"" + program.wstring() + L"\" cook \"@" + arguments.wstring() + L"\"";
    STARTUPINFOW startup{sizeof(STARTUPINFOW)};
    PROCESS_INFORMATION started{};
    if (CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr, &startup, &started) == 0) {
        throw std::system_error(static_cast<int>(GetLastError()), std::system_category(),
                                "cannot start kiln, which must be beside kiln-view or in PATH");
    }
    CloseHandle(started.hThread);
    process_ = reinterpret_cast<std::intptr_t>(started.hProcess);
}

CookerProcess::~CookerProcess() {
    const auto process = reinterpret_cast<HANDLE>(process_);
    if (!exit_status()) TerminateProcess(process, 1);
    WaitForSingleObject(process, INFINITE);
    CloseHandle(process);
}

std::optional<int> CookerProcess::exit_status() {
    DWORD status = 0;
    if (GetExitCodeProcess(reinterpret_cast<HANDLE>(process_), &status) == 0) status = 1;
    if (status != STILL_ACTIVE) status_ = static_cast<int>(status);
    return status_;
}

}  // namespace viewer
