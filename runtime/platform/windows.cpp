#include "runtime/platform/windows.hpp"

#include <io.h>
#include <windows.h>

#include <array>

#include "runtime/platform/file_mapping.hpp"

namespace kiln {
namespace {

/// With no `size`, it maps the whole file.
Result<FileMapping> map_handle(HANDLE file, std::uint64_t offset, std::optional<std::uint64_t> size) {
    if (GetFileType(file) != FILE_TYPE_DISK) return Error{ErrorCode::io, "not a regular file"};
    LARGE_INTEGER file_size{};
    if (GetFileSizeEx(file, &file_size) == 0) return last_windows_error();
    const std::uint64_t wanted = size.value_or(file_size.QuadPart);
    if (const Result<void> fits = check_part(offset, wanted, file_size.QuadPart); !fits) return fits.error();
    if (wanted == 0) return FileMapping{};

    SYSTEM_INFO system{};
    GetSystemInfo(&system);
    const auto lead = static_cast<std::size_t>(offset % system.dwAllocationGranularity);
    const std::size_t length = lead + static_cast<std::size_t>(wanted);
    const std::uint64_t first = offset - lead;
    HANDLE section = CreateFileMappingW(file, nullptr, PAGE_READONLY, 0, 0, nullptr);
    if (section == nullptr) return last_windows_error();
    const std::unique_ptr<void, decltype(&CloseHandle)> closer(section, &CloseHandle);
    void* const start =
        MapViewOfFile(section, FILE_MAP_READ, static_cast<DWORD>(first >> 32), static_cast<DWORD>(first), length);
    if (start == nullptr) return last_windows_error();
    return FileMapping{std::span(static_cast<const std::byte*>(start), length).subspan(lead),
                       {start, [](void* at) { UnmapViewOfFile(at); }}};
}

}  // namespace

std::wstring unlimited_path(const std::filesystem::path& path) {
    std::wstring full(GetFullPathNameW(path.c_str(), 0, nullptr, nullptr), L'\0');
    full.resize(GetFullPathNameW(path.c_str(), static_cast<DWORD>(full.size()), full.data(), nullptr));
    if (full.empty() || full.starts_with(LR"(\\?\)") || full.starts_with(LR"(\\.\)")) return full;
    return full.starts_with(LR"(\\)") ? LR"(\\?\UNC\)" + full.substr(2) : LR"(\\?\)" + full;
}

Error last_windows_error() {
    const DWORD code = GetLastError();
    constexpr DWORD max_letters = 256;
    std::array<wchar_t, max_letters> text{};
    std::wstring_view message(text.data(), FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS,
                                                          nullptr, code, 0, text.data(), max_letters, nullptr));
    message = message.substr(0, message.find_last_not_of(L".\r\n ") + 1);
    return {ErrorCode::io, message.empty() ? "error " + std::to_string(code) : to_utf8(message)};
}

Result<FileMapping> map_part_of_file(int descriptor, std::uint64_t offset, std::uint64_t size) {
    const std::intptr_t handle = descriptor < 0 ? -1 : _get_osfhandle(descriptor);
    if (handle == -1) return Error{ErrorCode::io, "it is not open"};
    return map_handle(reinterpret_cast<HANDLE>(handle), offset, size);
}

Result<FileMapping> map_file(const std::filesystem::path& path) {
    // Sharing deletion lets the cooker rename a new pack over one that a running game has open.
    HANDLE file = CreateFileW(unlimited_path(path).c_str(), GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_DELETE, nullptr,
                              OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, nullptr);
    if (file == INVALID_HANDLE_VALUE) {
        const Error error = last_windows_error();
        const DWORD attributes = GetFileAttributesW(unlimited_path(path).c_str());
        const bool is_folder = attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0;
        return is_folder ? Error{ErrorCode::io, "not a regular file"} : error;
    }
    Result<FileMapping> mapping = map_handle(file, 0, std::nullopt);
    CloseHandle(file);
    return mapping;
}

void prefetch_now(std::span<const std::byte> bytes) {
    prefetch_soon(bytes);
}

void prefetch_soon(std::span<const std::byte> bytes) {
    WIN32_MEMORY_RANGE_ENTRY range{const_cast<std::byte*>(bytes.data()), bytes.size()};
    PrefetchVirtualMemory(GetCurrentProcess(), 1, &range, 0);
}

}  // namespace kiln
