// kiln-bench SCRATCH [FOLDER [OBJ]]: measures kiln beside its peers, and writes results.json and .svg in SCRATCH.
#include "examples/vulkan/gpu.hpp"
#include "tests/bench/report.hpp"
#include "tests/bench/scene_files.hpp"

int main(int argc, char** argv) {
    using namespace kiln::bench;
    try {
        const std::vector<std::string> arguments(argv + 1, argv + argc);
        if (arguments.size() == 2 && arguments[0] == "--first-load") {
            fmt::print("{}\n", first_load(arguments[1]));
            return 0;
        }
        if (arguments.empty() || !fs::is_empty(arguments[0]))
            fail({}, "usage: kiln-bench EMPTY_FOLDER [FOLDER_OF_GLB_FILES [OBJ_FILE]]");
        const fs::path models = arguments.size() > 1 ? fs::absolute(arguments[1]) : fs::path();
        const fs::path obj = arguments.size() > 2 ? fs::absolute(arguments[2]) : "once.obj";
        fs::current_path(arguments[0]);
        write_scene_files(models);
        fs::create_symlink(obj, "big.obj");

        Report report;
        measure_loads(report);
        measure_cooks(report);
        report.write_json("results.json", example::Gpu({}).name);
        report.write_chart("results.svg");
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
