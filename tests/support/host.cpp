#include "tests/support/host.hpp"

#include <fmt/format.h>

#include <cstdlib>

#ifdef _WIN32
#include <windows.h>

#include <filesystem>
#include <fstream>
#endif

namespace kiln::test {

#ifdef _WIN32
// Wine starts a Linux program, but cannot wait for it.
bool shell(const std::string& command) {
    std::ofstream("host.sh", std::ios::binary) << "(" << command << ")\necho $? >host.new && mv host.new host.status\n";
    std::filesystem::remove("host.status");
    std::string line = "sh host.sh";
    STARTUPINFOA startup{sizeof(STARTUPINFOA)};
    PROCESS_INFORMATION process{};
    if (CreateProcessA("/bin/sh", line.data(), nullptr, nullptr, FALSE, 0, nullptr, nullptr, &startup, &process) == 0)
        return false;
    while (!std::filesystem::exists("host.status")) Sleep(10);
    return std::ifstream("host.status").get() == '0';
}

void set_variable(const char* name, const std::string& value) {
    _putenv_s(name, value.c_str());
}
#else
bool shell(const std::string& command) {
    return std::system(command.c_str()) == 0;
}

void set_variable(const char* name, const std::string& value) {
    value.empty() ? unsetenv(name) : setenv(name, value.c_str(), 1);
}
#endif

bool run_example(const std::string& program, const std::string& arguments) {
    return shell(fmt::format("KILN_VALIDATE=1 {} '{}/{}{}' {}", KILN_EMULATOR, KILN_BINARY_DIR, program,
                             KILN_PROGRAM_SUFFIX, arguments));
}

bool compiles(const std::string& file) {
    return shell(
        fmt::format("{0} -Wall -Wextra -Werror -fsyntax-only {1} '-I{2}/formats/include' '-I{2}/runtime/include'",
                    file.ends_with(".c") ? "gcc -std=c99 -pedantic" : "g++ -std=gnu++20", file, KILN_SOURCE_DIR));
}

}  // namespace kiln::test
