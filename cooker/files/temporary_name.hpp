#pragma once

#include <random>

#include "cooker/files/file_system.hpp"

namespace kiln::cooker {

inline fs::path temporary_name_in(const fs::path& folder) {
    return folder / (".kiln-" + std::to_string(std::random_device()()) + ".tmp");
}

/// A name for a file that is not complete yet. Any file that still has it in the end is removed.
struct TemporaryName {
    explicit TemporaryName(const fs::path& folder) : path(temporary_name_in(folder)) {}
    TemporaryName(const TemporaryName&) = delete;
    TemporaryName& operator=(const TemporaryName&) = delete;
    ~TemporaryName() { remove_file(path); }

    fs::path path;
};

}  // namespace kiln::cooker
