// What the cooker needs of the operating system, apart from files and other programs.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace kiln::cooker {

/// The program's arguments in UTF-8, without its name.
std::vector<std::string> utf8_arguments(int argc, char** argv);

/// In UTF-8. Empty if it is not set.
std::string environment_variable(const char* name);

/// Readies a terminal for UTF-8 and escape sequences, until the program ends. False unless standard error is one.
bool prepare_terminal();

/// The machine's memory, or less if a container or another limit says so.
std::uint64_t usable_memory();

/// Keeps the freed memory that the heap holds on to well below `memory`. Call it before threads start.
void tune_heap(std::uint64_t memory);

bool is_under_wine();

/// Runs `work`. If that crashes, writes `message` to standard error and ends the process with status 1.
void run_reporting_crash(std::string_view message, const std::function<void()>& work);

/// Tries `work` in a copy of this process, and tells whether it crashes there. False where processes cannot be copied.
bool would_crash(const std::function<void()>& work);

}  // namespace kiln::cooker
