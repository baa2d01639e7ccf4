// Prints a short report on a device: what it has, which device tests pass on it, and how fast it loads.
// Each test runs in a process of its own, which is this program with GoogleTest's arguments, so that a driver's crash
// or hang costs only that test.
#include <gtest/gtest.h>

#include <thread>

#include "cooker/files/output.hpp"
#include "tests/bench/device_measures.hpp"
#include "tests/gpu_check/describe.hpp"
#include "tests/support/host.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

std::string own_command(const std::string& filter) {
    return fmt::format("{} '--gtest_filter={}'", bench::shell_quoted(fs::canonical("/proc/self/exe")), filter);
}

std::vector<std::string> list_tests(const std::string& filter) {
    const std::string listing = bench::shell(own_command(filter) + " --gtest_list_tests");
    std::vector<std::string> tests;
    std::string suite;
    for (const std::string_view line : split(trim(listing), '\n')) {
        if (line.starts_with(' ')) {
            tests.push_back(suite + std::string(trim(line)));
        } else {
            suite = line;
        }
    }
    return tests;
}

bool run_tests(const std::string& filter) {
    const std::vector<std::string> tests = list_tests(filter);
    std::size_t passed = 0;
    for (const std::string& test : tests) {
        if (shell(fmt::format("timeout 120 {} --gtest_brief=1 >test.log 2>&1", own_command(test)))) {
            ++passed;
        } else {
            fmt::print("FAILED: {}\n{}\n", test, bench::shell("head -n 12 test.log | cut -c 1-400"));
        }
        std::fflush(stdout);
    }
    fmt::print("Tests, with the validation layers: {} of {} passed\n", passed, tests.size());
    return passed == tests.size() && passed != 0;
}

std::vector<fs::path> cook_sample_packs() {
    for (int seed = 0; seed < 20; ++seed) write_file(fmt::format("models/{}.obj", seed), bytes_of(grid_obj(120, seed)));
    for (std::uint32_t number = 0; number < 6; ++number)
        write_file(fmt::format("images/{}.png", number), bytes_of(as_png(scenery(1024 + 4 * number, 2048))));
    bench::cook_in_process({"models", "--layout", "compact"}, "models.kpack");
    bench::cook_in_process({"models", "--layout", "compact", "--compression", "none"}, "stored.kpack");
    bench::cook_in_process({"images"}, "images.kpack");
    return {"models.kpack", "stored.kpack", "images.kpack"};
}

/// Runs in an empty folder.
int check_device(std::vector<fs::path> packs) {
    const example::Gpu gpu(bench::measuring_options());
    set_variable("KILN_DEVICE", gpu.name);
    fmt::print("kiln {}, with {} hardware threads\n", KILN_VERSION, std::thread::hardware_concurrency());
    describe_device(gpu.physical_device);
    const bool has_passed = run_tests(filter_for(gpu.physical_device));

    bench::Report report;
    if (packs.empty()) packs = cook_sample_packs();
    for (const fs::path& pack : packs) bench::measure_upload_paths(report, gpu, pack);
    bench::measure_streaming(report, gpu, 10'000);
    return has_passed ? 0 : 1;
}

}  // namespace
}  // namespace kiln::test

int main(int argc, char** argv) {
    if (argc > 1 && std::string_view(argv[1]).starts_with("--gtest_")) {
        testing::InitGoogleTest(&argc, argv);
        return RUN_ALL_TESTS();
    }
    try {
        return kiln::test::check_device({argv + 1, argv + argc});
    } catch (const std::exception& error) {
        std::fprintf(stderr, "error: %s\n", error.what());
        return 1;
    }
}
