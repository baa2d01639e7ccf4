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

Result<FileMapping> map_descriptor(int file) {
    struct stat status {};
    if (fstat(file, &status) != 0) return last_error();
    const auto size = static_cast<std::size_t>(status.st_size);
    if (size == 0) return FileMapping{};
    void* const start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0);
    if (start == MAP_FAILED) return last_error();
    return FileMapping{{static_cast<const std::byte*>(start), size}, {start, [size](void* at) { munmap(at, size); }}};
}

void advise(std::span<const std::byte> bytes, int advice) {
    const std::size_t lead = reinterpret_cast<std::uintptr_t>(bytes.data()) % static_cast<std::size_t>(getpagesize());
    madvise(const_cast<std::byte*>(bytes.data() - lead), bytes.size() + lead, advice);
}

}  // namespace

Result<FileMapping> map_file(const std::filesystem::path& path) {
    // Asked before opening, because opening a device or a pipe can block or have effects of its own.
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) return last_error();
    if (!S_ISREG(status.st_mode)) return Error{ErrorCode::io, "not a regular file"};

    const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) return last_error();
    Result<FileMapping> mapping = map_descriptor(file);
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
