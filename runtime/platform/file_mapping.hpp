#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>

#include <kiln/result.hpp>

namespace kiln {

/// A regular file, mapped for reading for as long as any copy of `owner` lives.
struct FileMapping {
    std::span<const std::byte> bytes;
    std::shared_ptr<const void> owner;
};

/// Refuses folders, devices and pipes. An error's message is the cause alone, without the path.
Result<FileMapping> map_file(const std::filesystem::path& path);

/// The same for part of a file that the C library has open.
Result<FileMapping> map_part_of_file(int descriptor, std::uint64_t offset, std::uint64_t size);

/// Whether a part lies within its file, and would fit the address space with room to align it.
inline Result<void> check_part(std::uint64_t offset, std::uint64_t size, std::uint64_t file_size) {
    if (offset > file_size || size > file_size - offset)
        return Error{ErrorCode::io, "the file ends before the pack does"};
    if (size > PTRDIFF_MAX) return Error{ErrorCode::io, "it is too large to map; read it through a function"};
    return {};
}

/// Advises the system that mapped bytes are about to be read: at once, or in the background.
void prefetch_now(std::span<const std::byte> bytes);
void prefetch_soon(std::span<const std::byte> bytes);

inline std::string to_utf8(const std::filesystem::path& path) {
    const std::u8string text = path.generic_u8string();
    return {text.begin(), text.end()};
}

}  // namespace kiln
