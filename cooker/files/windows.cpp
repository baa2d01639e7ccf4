#include <windows.h>

#include <io.h>
#include <shellapi.h>

#include <algorithm>
#include <cstdio>
#include <random>

#include "cooker/files/platform.hpp"

namespace kiln::cooker {
namespace {

std::filesystem::path temporary_beside(const std::filesystem::path& path) {
    return path.parent_path() / (L".kiln-" + std::to_wstring(std::random_device()()) + L".tmp");
}

DWORD write_new(const std::filesystem::path& path, std::span<const ByteSpan> parts) {
    HANDLE file = CreateFileW(path.c_str(), GENERIC_WRITE, 0, nullptr, CREATE_NEW, FILE_ATTRIBUTE_NORMAL, nullptr);
    if (file == INVALID_HANDLE_VALUE) return GetLastError();
    DWORD error = 0;
    for (ByteSpan part : parts) {
        while (error == 0 && !part.empty()) {
            DWORD written = 0;
            const auto size = static_cast<DWORD>(std::min<std::size_t>(part.size(), 1 << 30));
            if (WriteFile(file, part.data(), size, &written, nullptr) == 0) error = GetLastError();
            part = part.subspan(written);
        }
    }
    CloseHandle(file);
    return error;
}

DWORD move_over(const std::filesystem::path& from, const std::filesystem::path& to) {
    if (MoveFileExW(from.c_str(), to.c_str(), MOVEFILE_REPLACE_EXISTING) != 0) return 0;

    // A file that a running game has mapped cannot be replaced, but it can be renamed.
    const std::filesystem::path aside = temporary_beside(to);
    if (MoveFileExW(to.c_str(), aside.c_str(), 0) == 0) return GetLastError();
    if (MoveFileExW(from.c_str(), to.c_str(), 0) == 0) {
        const DWORD error = GetLastError();
        MoveFileExW(aside.c_str(), to.c_str(), 0);
        return error;
    }
    DeleteFileW(aside.c_str());
    return 0;
}

/// While it lives, a crash of the thread that made it ends the process with a message.
class CrashReport {
public:
    explicit CrashReport(std::string_view text) : filter_before_(SetUnhandledExceptionFilter(handle)) {
        message = text;
        // The crash may be a stack overflow.
        ULONG room = 1 << 16;
        SetThreadStackGuarantee(&room);
    }

    CrashReport(const CrashReport&) = delete;
    CrashReport& operator=(const CrashReport&) = delete;

    ~CrashReport() {
        SetUnhandledExceptionFilter(filter_before_);
        message = {};
    }

private:
    static LONG WINAPI handle(EXCEPTION_POINTERS* /*exception*/) {
        if (!message.empty()) {
            DWORD written = 0;
            WriteFile(GetStdHandle(STD_ERROR_HANDLE), message.data(), static_cast<DWORD>(message.size()), &written,
                      nullptr);
            TerminateProcess(GetCurrentProcess(), 1);
        }
        return EXCEPTION_CONTINUE_SEARCH;
    }

    static inline thread_local std::string_view message;
    LPTOP_LEVEL_EXCEPTION_FILTER filter_before_;
};

}  // namespace

std::error_code replace_file(const std::filesystem::path& path, std::span<const ByteSpan> parts) {
    const std::filesystem::path temporary = temporary_beside(path);
    DWORD error = write_new(temporary, parts);
    if (error == 0) error = move_over(temporary, path);
    if (error != 0) DeleteFileW(temporary.c_str());
    return {static_cast<int>(error), std::system_category()};
}

std::vector<std::string> utf8_arguments(int /*argc*/, char** /*argv*/) {
    int count = 0;
    const std::unique_ptr<LPWSTR[], decltype(&LocalFree)> wide(CommandLineToArgvW(GetCommandLineW(), &count),
                                                               &LocalFree);
    std::vector<std::string> arguments;
    for (int at = 1; at < count; ++at) {
        const std::u8string text = std::filesystem::path(wide[at]).u8string();
        arguments.emplace_back(text.begin(), text.end());
    }
    return arguments;
}

bool standard_error_is_terminal() {
    return _isatty(_fileno(stderr)) != 0;
}

void run_reporting_crash(std::string_view message, const std::function<void()>& work) {
    const CrashReport report(message);
    work();
}

bool would_crash(const std::function<void()>& /*work*/) {
    return false;
}

}  // namespace kiln::cooker
