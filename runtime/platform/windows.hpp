// What the runtime and the cooker both need for Windows' own calls.
#pragma once

#include <filesystem>
#include <string>

#include <kiln/result.hpp>

namespace kiln {

/// The form of a path that may have more than 260 characters, whatever the system's settings and the program's
/// manifest.
std::wstring unlimited_path(const std::filesystem::path& path);

/// From `GetLastError`. The message is the cause alone, in UTF-8.
Error last_windows_error();

}  // namespace kiln
