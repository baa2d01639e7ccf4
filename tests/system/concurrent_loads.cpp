// Loads one pack from several threads at once, in every way, while another thread uses the queue.
#include <atomic>
#include <cstdio>
#include <thread>

#include "examples/vulkan/gpu.hpp"

int main(int /*argc*/, char** argv) {
    using example::check;
    const example::Gpu gpu({});
    const kiln::Pack pack = check(kiln::Pack::open(argv[1]));
    std::mutex queue_mutex;
    kiln::LoaderOptions options = gpu.loader_options();
    options.queue_mutex = &queue_mutex;
    options.threads = 4;
    options.staging_budget = 20000;
    kiln::Loader loader = check(kiln::Loader::create(options));

    constexpr int rounds = 25;
    std::atomic<int> loaded = 0;
    const auto repeat = [](auto step) {
        return std::jthread([step] {
            for (int round = 0; round < rounds; ++round) step();
        });
    };
    {
        const std::array threads = {
            repeat([&] { loaded += check(loader.load(pack)).mesh(0) ? 1 : 0; }),
            repeat([&] {
                loaded += check(loader.load_async({pack, pack}).wait())[1].mesh(0) ? 1 : 0;
            }),
            repeat([&] { loaded += loader.load_program(pack, "p") ? 1 : 0; }),
            repeat([&] { const kiln::PendingLoad dropped = loader.load_async({pack}); }),
            repeat([&] { loader.release_staging(); }),
            repeat([&] { loaded += check(loader.load(pack, {.share = true})).mesh(0) ? 1 : 0; }),
            repeat([&] { loader.load_async({pack}, {.share = true, .priority = 1}).cancel(); }),
            repeat([&] {
                kiln::PendingLoad load = loader.load_async({pack}, {.share = true, .priority = 0});
                while (!load.ready()) std::this_thread::yield();
                loaded += load.wait() ? 1 : 0;
            }),
            repeat([&] {
                const std::lock_guard lock(queue_mutex);
                gpu.run([](VkCommandBuffer) {});
            })};
    }
    std::printf("%d loads\n", loaded.load());
    return loaded == 5 * rounds ? 0 : 1;
}
