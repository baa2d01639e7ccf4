// Every time here is that of whole processes, start-up included.
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>

#include "tests/bench/report.hpp"

namespace kiln::bench {
namespace {

Trial command(const std::string& text) {
    return timed([text] { shell(text); });
}

/// Runs a program without a shell, whose own start would be a tenth of the shortest cooks.
Trial program(std::vector<std::string> arguments) {
    return timed([arguments = std::move(arguments)]() mutable {
        std::vector<char*> words;
        for (std::string& argument : arguments) words.push_back(argument.data());
        words.push_back(nullptr);
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        for (const int output : {STDOUT_FILENO, STDERR_FILENO})
            posix_spawn_file_actions_addopen(&actions, output, "/dev/null", O_WRONLY, 0);
        pid_t process = 0;
        int status = posix_spawnp(&process, words[0], &actions, nullptr, words.data(), environ);
        posix_spawn_file_actions_destroy(&actions);
        if (status == 0) waitpid(process, &status, 0);
        if (status != 0) fail({}, "'{} {} {}' failed", words[0], words[1], words[2]);
    });
}

Trial cook(const char* input, const std::vector<std::string>& options = {}) {
    std::vector<std::string> arguments = {KILN_COMMAND, "cook", input, "-o", "out.kpack", "--layout", "compact"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return program(std::move(arguments));
}

double size_of(const fs::path& path) {
    if (!fs::is_directory(path)) return static_cast<double>(fs::file_size(path));
    double size = 0;
    for (const fs::path& file : files_in(path)) size += size_of(file);
    return size;
}

/// Changes each model in turn, so that the median is that of a typical one.
Trial recook_after_a_change(int& round) {
    fs::copy("models", "edited");
    return [&round, files = files_in("edited")] {
        // Bytes after the end of a GLB change the file and not the model.
        std::ofstream(files[round++ % files.size()], std::ios::app) << "edit";
        return cook("edited", {"--cache", "cache"})();
    };
}

}  // namespace

std::string cook_command(const std::string& input, const std::string& pack, const std::string& options) {
    return fmt::format("{} cook {} -o {} --layout compact {}", shell_quoted(KILN_COMMAND), input, pack, options);
}

void measure_cooks(Report& report) {
    const auto add = [&](const char* measure, const char* beside, int rounds, const Trial& own, const Trial& other,
                         Shown shown = Shown::in_table) {
        const auto [own_ms, other_ms] = medians(rounds, own, other);
        report.add({measure, beside, "ms", own_ms, other_ms, shown});
    };

    fs::create_directories("out");

    add("Cook", "`gltfpack -cc` on each file, two at a time", 11, cook("models"),
        command(for_each_file("models", "gltfpack -cc -i models/{} -o out/{}")), Shown::in_chart);
    const double gltfpack_size = size_of("out");
    report.add({"Size", "`gltfpack -cc`", "B", size_of("out.kpack"), gltfpack_size});
    int round = 0;
    add("Cook again with one model changed", "a clean cook", 61, recook_after_a_change(round), cook("models"));
    add("Cook one OBJ", "`assimp info -r`", 5, cook("big.obj"), program({"assimp", "info", "big.obj", "-r"}),
        Shown::in_chart);
    add("Cook 100 shaders", "`glslangValidator` on each, two at a time", 1, cook("shaders"),
        command(for_each_file("shaders", "glslangValidator -V shaders/{} -o out/{}.spv")), Shown::in_chart);
    add("Cook ten times the files", "once", 5, cook("tenfold"), cook("once"));
    add("Cook ten times the triangles in one file", "once", 9, cook("tenfold.obj"), cook("once.obj"));
    for (const auto& [input, measure] : {std::pair("tenfold", "Peak memory, ten times the files"),
                                         {"tenfold.obj", "Peak memory, ten times the triangles"}}) {
        shell("env time -f %M -o peak.txt " + cook_command(input, "out.kpack"));
        report.add({measure, "the size of the source", "MiB", std::stod(shell("cat peak.txt")) / 1024,
                    size_of(input) / (1 << 20)});
    }
}

}  // namespace kiln::bench
