// A camera flies over a world that does not fit its memory budget. Models and mip levels come and go, and no frame
// waits.
#include <thread>

#include "examples/stream/memory_budget.hpp"
#include "examples/stream/renderer.hpp"
#include "examples/stream/streamer.hpp"
#include "examples/vulkan/application.hpp"

int main(int argc, char** argv) {
    using namespace example;
    return run_sample(argc, argv, [](Application& app) {
        constexpr VkDeviceSize limit = 2 << 20;
        const stream::World world(PACK_FOLDER);
        stream::MemoryBudget budget(app.gpu, limit);
        kiln::LoaderOptions options = app.gpu.loader_options();
        options.allocator = budget.hooks();
        kiln::Loader loader = check(kiln::Loader::create(options));
        stream::Streamer streamer(loader, world, limit * 3 / 4);
        stream::Renderer renderer(app.gpu, app.canvas, loader, world);

        const auto path = [](double time, float height) {
            return glm::vec3(30 * std::cos(time / 5), height, 30 * std::sin(time / 5));
        };
        double now = 0;
        const auto update = [&](double time) {
            now = time;
            streamer.update(path(now, 12), renderer.pixels_per_unit());
            // A screenshot is the only frame, so it had better show everything.
            while (app.window == nullptr && !streamer.is_settled()) {
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
                streamer.update(path(now, 12), renderer.pixels_per_unit());
            }
        };
        const auto draw = [&](VkCommandBuffer commands) {
            renderer.draw(commands, path(now, 12), path(now + 4, 0),
                          [&](std::size_t placement) { return streamer.loaded(placement); });
        };
        app.run(draw, update);
    });
}
