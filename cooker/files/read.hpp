// Reading files. They are copied and never mapped, since another program may rewrite or truncate one at any time.
#pragma once

#include <optional>

#include "cooker/files/file_system.hpp"

namespace kiln::cooker {

/// The bytes of a regular file, which did not change while they were read. An error's message is the cause alone.
Result<SharedBytes> read_file(const fs::path& path);

/// Empty if the file ends sooner, or cannot be read.
std::optional<SharedBytes> read_part(const File& file, std::uint64_t offset, std::size_t size);

/// `hash_bytes` of a regular file, which is never held in memory. Empty if it cannot be read.
std::optional<Hash> hash_file(const fs::path& path);

}  // namespace kiln::cooker
