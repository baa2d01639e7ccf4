#pragma once

#include <cstddef>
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

/// Advises the system that mapped bytes are about to be read: at once, or in the background.
void prefetch_now(std::span<const std::byte> bytes);
void prefetch_soon(std::span<const std::byte> bytes);

inline std::string to_utf8(const std::filesystem::path& path) {
    const std::u8string text = path.generic_u8string();
    return {text.begin(), text.end()};
}

}  // namespace kiln
