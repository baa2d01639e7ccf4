#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace kiln::cooker {

struct Console {
    std::ostream& out;
    std::ostream& errors;
    bool shows_progress = false;
    bool has_color = false;
};

/// Runs one `kiln` command. Returns 0 if it was done, 1 for bad input or failed I/O, and 2 for wrong usage.
int run_command_line(const std::vector<std::string>& arguments, const Console& console);

}  // namespace kiln::cooker
