#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "runtime/platform/file_mapping.hpp"

namespace kiln {
namespace {

Error last_error() {
    return {ErrorCode::io, std::generic_category().message(errno)};
}

void advise(std::span<const std::byte> bytes, int advice) {
    const std::size_t lead = reinterpret_cast<std::uintptr_t>(bytes.data()) % static_cast<std::size_t>(getpagesize());
    madvise(const_cast<std::byte*>(bytes.data() - lead), bytes.size() + lead, advice);
}

}  // namespace

Result<FileMapping> map_part_of_file(int descriptor, std::uint64_t offset, std::uint64_t size) {
    struct stat status {};
    if (fstat(descriptor, &status) != 0) return last_error();
    if (!S_ISREG(status.st_mode)) return Error{ErrorCode::io, "not a regular file"};
    if (const Result<void> fits = check_part(offset, size, status.st_size); !fits) return fits.error();
    if (size == 0) return FileMapping{};

    const auto lead = static_cast<std::size_t>(offset % getpagesize());
    const std::size_t length = lead + static_cast<std::size_t>(size);
    void* const start = mmap(nullptr, length, PROT_READ, MAP_PRIVATE, descriptor, static_cast<off_t>(offset - lead));
    if (start == MAP_FAILED) return last_error();
    return FileMapping{std::span(static_cast<const std::byte*>(start), length).subspan(lead),
                       {start, [length](void* at) { munmap(at, length); }}};
}

Result<FileMapping> map_file(const std::filesystem::path& path) {
    // Asked before opening, because opening a device or a pipe can block or have effects of its own.
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) return last_error();
    if (!S_ISREG(status.st_mode)) return Error{ErrorCode::io, "not a regular file"};

    const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) return last_error();
    // The name may stand for a newer file by now.
    Result<FileMapping> mapping = fstat(file, &status) == 0 ? map_part_of_file(file, 0, status.st_size) : last_error();
    close(file);
    return mapping;
}

void prefetch_now(std::span<const std::byte> bytes) {
#ifdef MADV_POPULATE_READ
    advise(bytes, MADV_POPULATE_READ);
#else
    advise(bytes, MADV_WILLNEED);
#endif
}

void prefetch_soon(std::span<const std::byte> bytes) {
    advise(bytes, MADV_WILLNEED);
}

}  // namespace kiln
