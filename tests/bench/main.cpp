// Measures kiln beside its peers, and writes results.json and charts in a scratch folder. scripts/bench runs it.
#include <malloc.h>

#include <CLI/CLI.hpp>

#include "tests/bench/device_measures.hpp"
#include "tests/bench/scene_files.hpp"

namespace kiln::bench {
namespace {

struct Options {
    fs::path scratch;
    fs::path models;
    fs::path obj;
    fs::path textured;
    std::string only;
    std::string first_load;
};

/// lavapipe's memory is heap. Keeping that warm for everyone stops page faults from swamping the figures.
void keep_heap_warm() {
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, 1 << 30);
}

void measure(const Options& options) {
    if (options.scratch.empty() || !fs::is_empty(options.scratch)) fail({}, "--scratch must name an empty folder");
    const fs::path models = options.models.empty() ? fs::path() : fs::absolute(options.models);
    const fs::path obj = options.obj.empty() ? "once.obj" : fs::absolute(options.obj);
    fs::copy(options.textured, options.scratch / "textured", fs::copy_options::recursive);
    fs::current_path(options.scratch);
    shell("chmod -R u+w textured");
    keep_heap_warm();

    Report report;
    const auto wants = [&](std::string_view part) { return options.only.empty() || options.only == part; };
    if (wants("compression")) measure_compression(report);
    if (wants("textures")) measure_textures(report);
    if (wants("environments")) measure_environments(report);
    if (wants("import")) measure_imports(report);
    if (wants("poses")) measure_poses(report);
    if (wants("streaming")) measure_streaming(report, example::Gpu(measuring_options()), 100'000);
    if (wants("geometry")) {
        write_scene_files(models);
        fs::create_symlink(obj, "big.obj");
        measure_loads(report);
        measure_cooks(report);
        measure_meshes(report);
    }
    report.write_json("results.json", example::Gpu({}).name);
    report.write_chart("results.svg");
    report.write_compression_chart("compression.svg");
}

int run(int argc, char** argv) {
    Options options;
    CLI::App command("Measures kiln beside its peers.", "scripts/bench");
    command.add_option("folder", options.models, "GLB files for the geometry rows; generated models otherwise");
    command.add_option("obj", options.obj, "The file for the rows about one OBJ; those models otherwise");
    command.add_option("--textured", options.textured, "A folder of .gltf models with their images")->take_last();
    command.add_option("--only", options.only)
        ->check(CLI::IsMember({"compression", "textures", "environments", "import", "geometry", "poses", "streaming"}));
    command.add_option("--scratch", options.scratch)->group("");
    command.add_option("--first-load", options.first_load)->group("");
    CLI11_PARSE(command, argc, argv);

    if (options.first_load.empty()) {
        measure(options);
    } else {
        fmt::print("{}\n", first_load(options.first_load));
    }
    return 0;
}

}  // namespace
}  // namespace kiln::bench

int main(int argc, char** argv) {
    try {
        return kiln::bench::run(argc, argv);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
