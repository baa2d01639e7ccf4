#include <io.h>
#include <windows.h>

#include <system_error>

#include "runtime/platform/file_mapping.hpp"

namespace kiln {
namespace {

Error last_error() {
    return {ErrorCode::io, std::system_category().message(static_cast<int>(GetLastError()))};
}

/// With no `size`, it maps the whole file.
Result<FileMapping> map_handle(HANDLE file, std::uint64_t offset, std::optional<std::uint64_t> size) {
    if (GetFileType(file) != FILE_TYPE_DISK) return Error{ErrorCode::io, "not a regular file"};
    LARGE_INTEGER file_size{};
    if (GetFileSizeEx(file, &file_size) == 0) return last_error();
    const std::uint64_t wanted = size.value_or(file_size.QuadPart);
    if (const Result<void> fits = check_part(offset, wanted, file_size.QuadPart); !fits) return fits.error();
    if (wanted == 0) return FileMapping{};

    SYSTEM_INFO system{};
    GetSystemInfo(&system);
    const auto lead = static_cast<std::size_t>(offset % system.dwAllocationGranularity);
    const std::size_t length = lead + static_cast<std::size_t>(wanted);
    const std::uint64_t first = offset - lead;
    HANDLE section = CreateFileMappingW(file, nullptr, PAGE_READONLY, 0, 0, nullptr);
    if (section == nullptr) return last_error();
    const std::unique_ptr<void, decltype(&CloseHandle)> closer(section, &CloseHandle);
    void* const start =
        MapViewOfFile(section, FILE_MAP_READ, static_cast<DWORD>(first >> 32), static_cast<DWORD>(first), length);
    if (start == nullptr) return last_error();
    return FileMapping{std::span(static_cast<const std::byte*>(start), length).subspan(lead),
                       {start, [](void* at) { UnmapViewOfFile(at); }}};
}

}  // namespace

Result<FileMapping> map_part_of_file(int descriptor, std::uint64_t offset, std::uint64_t size) {
    const std::intptr_t handle = descriptor < 0 ? -1 : _get_osfhandle(descriptor);
    if (handle == -1) return Error{ErrorCode::io, "it is not open"};
    return map_handle(reinterpret_cast<HANDLE>(handle), offset, size);
}

Result<FileMapping> map_file(const std::filesystem::path& path) {
    // Sharing deletion lets the cooker rename a new pack over one that a running game has open.
    HANDLE file = CreateFileW(path.c_str(), GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_DELETE, nullptr, OPEN_EXISTING,
                              FILE_ATTRIBUTE_NORMAL, nullptr);
    if (file == INVALID_HANDLE_VALUE) return last_error();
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
