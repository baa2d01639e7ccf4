#include <iostream>

#include "cooker/cli/command_line.hpp"
#include "cooker/files/platform.hpp"

int main(int argc, char** argv) {
    using namespace kiln::cooker;
    const bool is_terminal = prepare_terminal();
    const bool has_color =
        is_terminal && environment_variable("NO_COLOR").empty() && environment_variable("TERM") != "dumb";
    return run_command_line(utf8_arguments(argc, argv), {std::cout, std::cerr, is_terminal, has_color});
}
