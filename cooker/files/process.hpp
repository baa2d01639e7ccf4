// Running other programs, with no shell in between.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <kiln/result.hpp>

namespace kiln::cooker {

/// The absolute ones among the folders of PATH.
std::vector<std::filesystem::path> program_folders();

/// The executable file at `path`, with the extension that the system may need. Empty if there is none.
std::optional<std::filesystem::path> as_program(const std::filesystem::path& path);

/// Runs a program in `folder`, waits, and returns its exit status. The first of `arguments` is its name. It reads
/// nothing, and all that it prints goes to the new file `log`. An error's message is the cause alone.
Result<int> run_program(const std::filesystem::path& program, std::span<const std::string> arguments,
                        const std::filesystem::path& folder, const std::filesystem::path& log);

}  // namespace kiln::cooker
