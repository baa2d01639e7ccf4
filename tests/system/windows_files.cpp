// Exercises the Windows file code of the runtime and the cooker. Its argument is a file name outside ASCII,
// `crash`, or `echo` and more arguments.
#include <cstdio>

#include "cooker/files/file_system.hpp"
#include "cooker/files/platform.hpp"
#include "cooker/files/process.hpp"
#include "runtime/platform/file_mapping.hpp"

int main(int argc, char** argv) {
    using namespace kiln;
    using namespace kiln::cooker;
    int failures = 0;
    const auto expect = [&](bool holds, const char* what) {
        std::printf("%s: %s\n", holds ? "ok" : "FAILED", what);
        failures += holds ? 0 : 1;
    };
    const std::string name = utf8_arguments(argc, argv).at(0);
    if (name == "crash") run_reporting_crash("reported", [] { __builtin_trap(); });
    if (name == "echo") {
        for (const std::string& argument : utf8_arguments(argc, argv)) std::printf("%s|", argument.c_str());
        return 7;
    }
    expect(name == "caisse é 木.kpack", "arguments arrive as UTF-8");
    std::filesystem::path folder = "files";
    while (folder.native().size() < 300) folder /= "a folder with quite a long name";
    const std::filesystem::path path = folder / std::u8string(name.begin(), name.end());
    const auto write = [&](std::string_view text) {
        const auto fill = [&](const File& file) { return file.write(0, bytes_of(text)); };
        return write_new_file(folder / "new", fill) && move_over(folder / "new", path);
    };
    const auto holds = [](const Result<FileMapping>& file, std::string_view text) {
        return file && as_text(file->bytes) == text;
    };

    expect(!write("x") && !map_file(path), "a missing folder is an error");
    expect(make_folders(folder) && is_folder(folder), "folders are made");
    expect(write("") && holds(map_file(path), ""), "an empty file maps");
    expect(write("old"), "a file is replaced");
    {
        const Result<FileMapping> old = map_file(path);
        prefetch_now(old->bytes);
        expect(write("new") && holds(map_file(path), "new"), "a mapped file is replaced");
        expect(holds(old, "old"), "the old mapping keeps its bytes");
    }
    expect(list_folder(folder)->size() == 1, "no temporary file is left");
    expect(is_spelt_as_stored("files") && !is_spelt_as_stored("FILES"), "letter case is seen");
    expect(!map_file(folder) && !map_file("NUL"), "folders and devices are refused");

    const std::vector<std::string> command = {"files", "echo", "a \"b\\\" é\\", "", "%PATH% & c"};
    const Result<int> status =
        run_program(std::filesystem::absolute(as_program("files").value_or("")), command, "files", "printed");
    expect(status && *status == 7 && holds(map_file("printed"), "echo|a \"b\\\" é\\||%PATH% & c|"),
           "a program gets its arguments as they are");
    return failures;
}
