#include <windows.h>

#include <memory>
#include <mutex>

#include "cooker/files/file_system.hpp"
#include "cooker/files/process.hpp"
#include "runtime/platform/windows.hpp"

namespace kiln::cooker {

namespace {

using Handle = std::unique_ptr<void, decltype(&CloseHandle)>;

/// As the C runtime splits a command line: backslashes are doubled only before a quotation mark.
std::wstring quoted(const std::string& argument) {
    std::wstring text = L"\"";
    std::size_t backslashes = 0;
    for (const wchar_t letter : fs::path(std::u8string(argument.begin(), argument.end())).wstring()) {
        if (letter == L'"') text.append(backslashes + 1, L'\\');
        backslashes = letter == L'\\' ? backslashes + 1 : 0;
        text += letter;
    }
    return text.append(backslashes, L'\\') + L'"';
}

Handle open_for_child(const fs::path& path, DWORD access, DWORD disposition) {
    SECURITY_ATTRIBUTES inherited{sizeof(SECURITY_ATTRIBUTES), nullptr, TRUE};
    HANDLE file = CreateFileW(path.c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, &inherited,
                              disposition, FILE_ATTRIBUTE_NORMAL, nullptr);
    return {file != INVALID_HANDLE_VALUE ? file : nullptr, &CloseHandle};
}

Result<Handle> start(const fs::path& program, std::wstring line, const fs::path& folder, const fs::path& log) {
    // A child inherits every handle that can be inherited, so one thread at a time has any.
    static std::mutex mutex;
    const std::lock_guard lock(mutex);
    const Handle nothing = open_for_child(L"NUL", GENERIC_READ, OPEN_EXISTING);
    const Handle output = open_for_child(log, GENERIC_WRITE, CREATE_NEW);
    if (!nothing || !output) return last_windows_error();
    STARTUPINFOW startup{};
    startup.cb = sizeof startup;
    startup.dwFlags = STARTF_USESTDHANDLES;
    startup.hStdInput = nothing.get();
    startup.hStdOutput = startup.hStdError = output.get();
    PROCESS_INFORMATION process{};
    if (CreateProcessW(program.c_str(), line.data(), nullptr, nullptr, TRUE, 0, nullptr, folder.c_str(), &startup,
                       &process) == 0)
        return last_windows_error();
    CloseHandle(process.hThread);
    return Handle(process.hProcess, &CloseHandle);
}

}  // namespace

std::vector<fs::path> program_folders() {
    const wchar_t* const list = _wgetenv(L"PATH");
    std::vector<fs::path> folders;
    for (std::wstring_view rest = list != nullptr ? list : L""; !rest.empty();) {
        const std::wstring_view folder = rest.substr(0, rest.find(L';'));
        if (fs::path(folder).is_absolute()) folders.emplace_back(folder);
        rest.remove_prefix(std::min(folder.size() + 1, rest.size()));
    }
    return folders;
}

// Only .exe files count, since Windows hands the arguments of a batch file to a shell.
std::optional<fs::path> as_program(const fs::path& path) {
    const fs::path named = _wcsicmp(path.extension().c_str(), L".exe") == 0 ? path : fs::path(path.native() + L".exe");
    return is_file(named) ? std::optional(named) : std::nullopt;
}

Result<int> run_program(const fs::path& program, std::span<const std::string> arguments, const fs::path& folder,
                        const fs::path& log) {
    std::wstring line;
    for (const std::string& argument : arguments) line += (line.empty() ? L"" : L" ") + quoted(argument);
    const Result<Handle> process = start(program, line, folder, log);
    if (!process) return process.error();
    DWORD status = 0;
    if (WaitForSingleObject(process->get(), INFINITE) != WAIT_OBJECT_0 ||
        GetExitCodeProcess(process->get(), &status) == 0)
        return last_windows_error();
    return static_cast<int>(status);
}

}  // namespace kiln::cooker
