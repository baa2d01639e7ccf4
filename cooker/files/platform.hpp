// What the cooker needs of the operating system, beyond the runtime's file mapping.
#pragma once

#include <filesystem>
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

}  // namespace kiln::cooker
