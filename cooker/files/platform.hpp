// What the cooker needs of the operating system, beyond the runtime's file mapping.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <system_error>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

/// Puts a file with the bytes of `parts` in place of `path`, by way of a temporary file beside it.
/// Whatever happens, `path` is either as it was or complete.
std::error_code replace_file(const std::filesystem::path& path, std::span<const ByteSpan> parts);

/// The program's arguments in UTF-8, without its name.
std::vector<std::string> utf8_arguments(int argc, char** argv);

bool standard_error_is_terminal();

/// Runs `work`. If that crashes, writes `message` to standard error and ends the process with status 1.
/// Only one thread may be inside at a time.
void run_reporting_crash(std::string_view message, const std::function<void()>& work);

/// Tries `work` in a copy of this process, and tells whether it crashes there. False where processes cannot be copied.
bool would_crash(const std::function<void()>& work);

}  // namespace kiln::cooker
