#include <iostream>

#include "cooker/cli/command_line.hpp"
#include "cooker/files/platform.hpp"

int main(int argc, char** argv) {
    using namespace kiln::cooker;
    return run_command_line(utf8_arguments(argc, argv), {std::cout, std::cerr, standard_error_is_terminal()});
}
