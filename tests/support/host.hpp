// Programs of the Linux system on which the tests run, be that directly, under QEMU or under Wine.
#pragma once

#include <string>

namespace kiln::test {

/// Runs a line of `sh` in the current folder, and tells whether it succeeded.
[[nodiscard]] bool shell(const std::string& command);

/// The same for one of the programs that were built with the tests, with the validation layers on.
[[nodiscard]] bool run_example(const std::string& program, const std::string& arguments);

/// As C99 or C++20, by its extension, with kiln's headers and without a warning.
[[nodiscard]] bool compiles(const std::string& file);

/// An empty value removes it.
void set_variable(const char* name, const std::string& value);

}  // namespace kiln::test
