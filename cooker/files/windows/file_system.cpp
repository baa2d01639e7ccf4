#include "cooker/files/file_system.hpp"

#include <windows.h>

#include <algorithm>

#include "cooker/files/temporary_name.hpp"
#include "runtime/platform/windows.hpp"

namespace kiln::cooker {
namespace {

/// So that an editor can save a file, and another cook can replace it, while it is open here.
constexpr DWORD share_all = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

constexpr std::size_t max_transfer_size = 1 << 30;

/// Windows counts these from 1601.
using Ticks = std::chrono::duration<std::int64_t, std::ratio<1, 10'000'000>>;
constexpr Ticks ticks_before_1970 = std::chrono::seconds(11'644'473'600);

using Closer = std::unique_ptr<void, decltype(&CloseHandle)>;

HANDLE as_handle(File::Handle handle) {
    return reinterpret_cast<HANDLE>(handle);
}

std::uint64_t joined(DWORD high, DWORD low) {
    return std::uint64_t{high} << 32 | low;
}

FileTime time_from(LARGE_INTEGER ticks) {
    return FileTime(std::max(Ticks(ticks.QuadPart) - ticks_before_1970, Ticks()));
}

OVERLAPPED at_offset(std::uint64_t offset) {
    OVERLAPPED place{};
    place.Offset = static_cast<DWORD>(offset);
    place.OffsetHigh = static_cast<DWORD>(offset >> 32);
    return place;
}

Result<File> create(const fs::path& path, DWORD access, DWORD disposition, DWORD flags = FILE_ATTRIBUTE_NORMAL) {
    HANDLE file = CreateFileW(unlimited_path(path).c_str(), access, share_all, nullptr, disposition, flags, nullptr);
    if (file == INVALID_HANDLE_VALUE) return last_windows_error();
    return File(reinterpret_cast<File::Handle>(file));
}

/// A file or a folder, after any links. Null if there is none.
Closer open_to_ask(const fs::path& path, DWORD access = FILE_READ_ATTRIBUTES) {
    HANDLE file = CreateFileW(unlimited_path(path).c_str(), access, share_all, nullptr, OPEN_EXISTING,
                              FILE_FLAG_BACKUP_SEMANTICS, nullptr);
    return {file != INVALID_HANDLE_VALUE ? file : nullptr, &CloseHandle};
}

std::optional<BY_HANDLE_FILE_INFORMATION> ask_about(const Closer& file) {
    BY_HANDLE_FILE_INFORMATION facts{};
    return file && GetFileInformationByHandle(file.get(), &facts) != 0 ? std::optional(facts) : std::nullopt;
}

/// Undoes `unlimited_path`.
fs::path usual_path(std::wstring_view path) {
    constexpr std::wstring_view remote = LR"(\\?\UNC\)";
    constexpr std::wstring_view local = LR"(\\?\)";
    if (path.starts_with(remote)) return LR"(\\)" + std::wstring(path.substr(remote.size()));
    return path.substr(path.starts_with(local) ? local.size() : 0);
}

Result<std::vector<fs::path>> find_names(const fs::path& pattern) {
    WIN32_FIND_DATAW found{};
    HANDLE search =
        FindFirstFileExW(unlimited_path(pattern).c_str(), FindExInfoBasic, &found, FindExSearchNameMatch, nullptr, 0);
    if (search == INVALID_HANDLE_VALUE) return last_windows_error();
    const std::unique_ptr<void, decltype(&FindClose)> closer(search, &FindClose);
    std::vector<fs::path> names;
    do {
        if (const std::wstring_view name = found.cFileName; name != L"." && name != L"..") names.emplace_back(name);
    } while (FindNextFileW(search, &found) != 0);
    if (GetLastError() != ERROR_NO_MORE_FILES) return last_windows_error();
    return names;
}

Result<void> move_file(const fs::path& from, const fs::path& to) {
    const std::wstring old_name = unlimited_path(from);
    const std::wstring new_name = unlimited_path(to);
    return MoveFileExW(old_name.c_str(), new_name.c_str(), MOVEFILE_REPLACE_EXISTING) != 0 ? Result<void>()
                                                                                           : last_windows_error();
}

/// Windows may refuse to delete a file that is still mapped, which is then left to a later cook.
void remove_old_files(const fs::path& folder) {
    if (const auto left = find_names(folder / L".kiln-*.old")) {
        for (const fs::path& name : *left) remove_file(folder / name);
    }
}

/// A file that a running game has mapped cannot be replaced, but it can be renamed.
Result<void> move_over_open_file(const fs::path& from, const fs::path& to) {
    const fs::path aside = temporary_name_in(to.parent_path()).replace_extension(L".old");
    if (Result<void> moved = move_file(to, aside); !moved) return moved;
    Result<void> moved = move_file(from, to);
    moved ? remove_file(aside) : static_cast<void>(move_file(aside, to));
    return moved;
}

}  // namespace

FileStatus status_of(const fs::path& path) {
    const Closer file = open_to_ask(path);
    if (!file) return {};
    const auto facts = GetFileType(file.get()) == FILE_TYPE_DISK ? ask_about(file) : std::nullopt;
    if (!facts) return {FileKind::other};
    FILE_BASIC_INFO times{};
    GetFileInformationByHandleEx(file.get(), FileBasicInfo, &times, sizeof times);
    return {(facts->dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0 ? FileKind::folder : FileKind::regular,
            joined(facts->nFileSizeHigh, facts->nFileSizeLow), time_from(times.LastWriteTime),
            time_from(times.ChangeTime)};
}

bool is_spelt_as_stored(const fs::path& path) {
    const fs::path name = path.filename();
    if (name.empty() || name == L"." || name == L"..") return true;
    const Result<std::vector<fs::path>> stored = find_names(path);
    return !stored || std::ranges::find(*stored, name) != stored->end();
}

fs::path real_path(const fs::path& path) {
    fs::path full = usual_path(unlimited_path(path));
    const Closer file = open_to_ask(full);
    if (!file) return full.has_relative_path() ? real_path(full.parent_path()) / full.filename() : full;
    std::wstring name(GetFinalPathNameByHandleW(file.get(), nullptr, 0, 0) + 1, L'\0');
    name.resize(GetFinalPathNameByHandleW(file.get(), name.data(), static_cast<DWORD>(name.size()), 0));
    return name.empty() ? full : usual_path(name);
}

bool is_same_file(const fs::path& first, const fs::path& second) {
    const auto a = ask_about(open_to_ask(first));
    const auto b = ask_about(open_to_ask(second));
    return a && b && a->dwVolumeSerialNumber == b->dwVolumeSerialNumber &&
           joined(a->nFileIndexHigh, a->nFileIndexLow) == joined(b->nFileIndexHigh, b->nFileIndexLow);
}

void remove_file(const fs::path& path) {
    DeleteFileW(unlimited_path(path).c_str());
}

void set_file_time(const fs::path& path, FileTime time) {
    const std::int64_t ticks = (std::chrono::ceil<Ticks>(time.time_since_epoch()) + ticks_before_1970).count();
    const FILETIME written{static_cast<DWORD>(ticks), static_cast<DWORD>(ticks >> 32)};
    if (const Closer file = open_to_ask(path, FILE_WRITE_ATTRIBUTES))
        SetFileTime(file.get(), nullptr, nullptr, &written);
}

Result<std::vector<fs::path>> list_folder(const fs::path& folder) {
    return find_names(folder / L"*");
}

Result<void> make_folders(const fs::path& path) {
    if (is_folder(path)) return {};
    if (path.has_relative_path() && path.has_parent_path()) {
        if (Result<void> made = make_folders(path.parent_path()); !made) return made;
    }
    if (CreateDirectoryW(unlimited_path(path).c_str(), nullptr) != 0) return {};
    const Error error = last_windows_error();
    return is_folder(path) ? Result<void>() : error;
}

Result<File> File::open(const fs::path& path) {
    const FileKind kind = status_of(path).kind;
    if (kind == FileKind::folder || kind == FileKind::other) return Error{ErrorCode::io, "not a regular file"};
    return create(path, GENERIC_READ, OPEN_EXISTING);
}

Result<File> File::make_temporary(const fs::path& folder) {
    return create(temporary_name_in(folder), GENERIC_READ | GENERIC_WRITE, CREATE_NEW, FILE_FLAG_DELETE_ON_CLOSE);
}

File::~File() {
    if (handle_ != no_handle) CloseHandle(as_handle(handle_));
}

std::uint64_t File::size() const {
    LARGE_INTEGER size{};
    GetFileSizeEx(as_handle(handle_), &size);
    return size.QuadPart;
}

bool File::read(std::uint64_t offset, std::span<std::byte> out) const {
    for (DWORD size = 0; !out.empty(); out = out.subspan(size), offset += size) {
        OVERLAPPED place = at_offset(offset);
        const auto wanted = static_cast<DWORD>(std::min(out.size(), max_transfer_size));
        if (ReadFile(as_handle(handle_), out.data(), wanted, &size, &place) == 0 || size == 0) return false;
    }
    return true;
}

Result<void> File::write(std::uint64_t offset, ByteSpan bytes) const {
    for (DWORD size = 0; !bytes.empty(); bytes = bytes.subspan(size), offset += size) {
        OVERLAPPED place = at_offset(offset);
        const auto wanted = static_cast<DWORD>(std::min(bytes.size(), max_transfer_size));
        if (WriteFile(as_handle(handle_), bytes.data(), wanted, &size, &place) == 0) return last_windows_error();
    }
    return {};
}

Result<void> write_new_file(const fs::path& path, const FileFiller& fill) {
    const Result<File> file = create(path, GENERIC_WRITE, CREATE_NEW);
    return file ? fill(*file) : file.error();
}

Result<void> move_over(const fs::path& from, const fs::path& to) {
    if (is_file(to)) remove_old_files(to.parent_path());
    Result<void> moved = move_file(from, to);
    // Between any two steps, another cook that shares the cache may replace or remove the same entry.
    constexpr int max_tries = 8;
    for (int tries = 0; !moved && tries < max_tries; ++tries)
        moved = is_file(to) ? move_over_open_file(from, to) : move_file(from, to);
    return moved;
}

}  // namespace kiln::cooker
