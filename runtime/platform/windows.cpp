#include <windows.h>

#include <system_error>

#include "runtime/platform/file_mapping.hpp"

namespace kiln {
namespace {

Error last_error() {
    return {ErrorCode::io, std::system_category().message(static_cast<int>(GetLastError()))};
}

Result<FileMapping> map_handle(HANDLE file) {
    if (GetFileType(file) != FILE_TYPE_DISK) return Error{ErrorCode::io, "not a regular file"};
    LARGE_INTEGER size{};
    if (GetFileSizeEx(file, &size) == 0) return last_error();
    if (size.QuadPart == 0) return FileMapping{};

    HANDLE section = CreateFileMappingW(file, nullptr, PAGE_READONLY, 0, 0, nullptr);
    if (section == nullptr) return last_error();
    const std::unique_ptr<void, decltype(&CloseHandle)> closer(section, &CloseHandle);
    void* const start = MapViewOfFile(section, FILE_MAP_READ, 0, 0, 0);
    if (start == nullptr) return last_error();
    return FileMapping{{static_cast<const std::byte*>(start), static_cast<std::size_t>(size.QuadPart)},
                       {start, [](void* at) { UnmapViewOfFile(at); }}};
}

}  // namespace

Result<FileMapping> map_file(const std::filesystem::path& path) {
    // Sharing deletion lets the cooker rename a new pack over one that a running game has open.
    HANDLE file = CreateFileW(path.c_str(), GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_DELETE, nullptr, OPEN_EXISTING,
                              FILE_ATTRIBUTE_NORMAL, nullptr);
    if (file == INVALID_HANDLE_VALUE) return last_error();
    Result<FileMapping> mapping = map_handle(file);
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
