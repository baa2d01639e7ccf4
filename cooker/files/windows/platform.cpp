#include "cooker/files/platform.hpp"

#include <windows.h>

#include <shellapi.h>

#include <algorithm>
#include <memory>
#include <string_view>
#include <utility>

namespace kiln::cooker {
namespace {

std::string narrowed(std::wstring_view wide) {
    const auto convert = [&](std::string& to) {
        return WideCharToMultiByte(CP_UTF8, 0, wide.data(), static_cast<int>(wide.size()), to.data(),
                                   static_cast<int>(to.size()), nullptr, nullptr);
    };
    std::string text;
    text.resize(convert(text));
    convert(text);
    return text;
}

/// While it lives, a crash of the thread that made it ends the process with a message.
class CrashReport {
public:
    explicit CrashReport(std::string_view text) : message_before_(std::exchange(message, text)) {
        [[maybe_unused]] static const auto filter_before = SetUnhandledExceptionFilter(handle);
        // The crash may be a stack overflow.
        ULONG room = 1 << 16;
        SetThreadStackGuarantee(&room);
    }

    CrashReport(const CrashReport&) = delete;
    CrashReport& operator=(const CrashReport&) = delete;

    ~CrashReport() { message = message_before_; }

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
    std::string_view message_before_;
};

}  // namespace

std::vector<std::string> utf8_arguments(int /*argc*/, char** /*argv*/) {
    int count = 0;
    const std::unique_ptr<LPWSTR[], decltype(&LocalFree)> wide(CommandLineToArgvW(GetCommandLineW(), &count),
                                                               &LocalFree);
    std::vector<std::string> arguments;
    for (int at = 1; at < count; ++at) arguments.push_back(narrowed(wide[at]));
    return arguments;
}

std::string environment_variable(const char* name) {
    const std::string_view ascii = name;
    const wchar_t* const value = _wgetenv(std::wstring(ascii.begin(), ascii.end()).c_str());
    return value != nullptr ? narrowed(value) : "";
}

std::uint64_t usable_memory() {
    MEMORYSTATUSEX memory{sizeof(MEMORYSTATUSEX)};
    std::uint64_t least = GlobalMemoryStatusEx(&memory) != 0 ? memory.ullTotalPhys : UINT64_MAX;
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{};
    QueryInformationJobObject(nullptr, JobObjectExtendedLimitInformation, &job, sizeof job, nullptr);
    const DWORD limits = job.BasicLimitInformation.LimitFlags;
    if ((limits & JOB_OBJECT_LIMIT_JOB_MEMORY) != 0) least = std::min<std::uint64_t>(least, job.JobMemoryLimit);
    if ((limits & JOB_OBJECT_LIMIT_PROCESS_MEMORY) != 0) least = std::min<std::uint64_t>(least, job.ProcessMemoryLimit);
    return least;
}

// Windows gives large blocks back at once.
void tune_heap(std::uint64_t /*memory*/) {}

bool is_under_wine() {
    return GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "wine_get_version") != nullptr;
}

void run_reporting_crash(std::string_view message, const std::function<void()>& work) {
    const CrashReport report(message);
    work();
}

bool would_crash(const std::function<void()>& /*work*/) {
    return false;
}

}  // namespace kiln::cooker
