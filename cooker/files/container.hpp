#pragma once

#include <cstdint>
#include <filesystem>

namespace kiln::cooker {

/// The lowest limit among the Linux control groups that `membership` lists and those above them, which lie under
/// `groups`. The largest number if there is none.
std::uint64_t container_memory_limit(const std::filesystem::path& membership, const std::filesystem::path& groups);

}  // namespace kiln::cooker
