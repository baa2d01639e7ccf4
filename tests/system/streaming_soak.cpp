// Drives the streaming example, with no display, through 10,000 seeded loads, cancels and frees while allocations fail
// and frames are in flight.
#include <algorithm>
#include <cstdio>
#include <random>
#include <thread>

#include "examples/stream/memory_budget.hpp"
#include "examples/stream/renderer.hpp"
#include "examples/stream/streamer.hpp"
#include "tests/support/busy_queue.hpp"

namespace {

using example::check;
using Picture = std::vector<std::array<std::uint8_t, 4>>;

constexpr VkDeviceSize limit = 2 << 20;
constexpr glm::vec3 last_eye(10, 30, 20);

void require(bool holds, const std::string& what) {
    if (!holds) throw std::runtime_error(what);
}

class Soak {
public:
    Soak(const example::Gpu& gpu, const stream::World& world, stream::MemoryBudget& budget)
        : world_(world),
          canvas_(gpu, {128, 128}),
          loader_(check(kiln::Loader::create(failing_options(gpu, budget)))),
          streamer_(loader_, world, limit * 3 / 4),
          renderer_(gpu, canvas_, loader_, world) {}

    /// The eye jumps about, and sometimes stays long enough for loads to end.
    void roam() {
        std::mt19937 random(13);
        std::uniform_real_distribution<float> across(-70, 70);
        const stream::Streamer::Counts& counts = streamer_.counts();
        while (counts.loads + counts.cancels + counts.frees < 10000 ||
               std::min({counts.cancels, counts.failures, counts.frees}) < 200) {
            const glm::vec3 eye(across(random), 10, across(random));
            const auto frames = random() % 24;
            for (std::uint32_t frame = 0; frame <= frames; ++frame) step(eye);
            picture(eye, streamed());
        }
        std::printf("%d loads, %d cancels, %d frees, %d failures\n", counts.loads, counts.cancels, counts.frees,
                    counts.failures);
    }

    void compare_with_plain_load(const example::Gpu& gpu) {
        do step(last_eye);
        while (!streamer_.is_settled());
        const Picture shot = picture(last_eye, streamed());
        require(std::ranges::count(shot, shot.back()) < std::ssize(shot) / 2, "the picture is empty");

        kiln::Loader plain_loader = check(kiln::Loader::create(gpu.loader_options()));
        const auto whole = check(plain_loader.load_all({world_.packs.begin(), world_.packs.end()}));
        require(whole[0].statistics().device_bytes > limit, "the world fits the budget");
        const auto plain = [&](std::size_t placement) {
            return streamer_.loaded(placement) != nullptr
                       ? &whole[world_.placements[placement].pack - world_.packs.data()]
                       : nullptr;
        };
        require(shot == picture(last_eye, plain), "the picture differs from that of a plain load");
    }

private:
    static kiln::LoaderOptions failing_options(const example::Gpu& gpu, stream::MemoryBudget& budget) {
        kiln::LoaderOptions options = gpu.loader_options();
        options.threads = 3;
        options.staging_budget = 30000;
        options.allocator = budget.hooks();
        // Sharing loads allocate one at a time, so nothing else uses the generator.
        options.allocator.allocate = [real = options.allocator.allocate, random = std::mt19937(7)](
                                         const kiln::AllocationRequest& request, kiln::Allocation& allocation) mutable {
            return random() % 16 == 0 ? VK_ERROR_OUT_OF_DEVICE_MEMORY : real(request, allocation);
        };
        return options;
    }

    void step(glm::vec3 eye) {
        streamer_.update(eye, renderer_.pixels_per_unit());
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }

    stream::Renderer::FindLoad streamed() {
        return [this](std::size_t placement) { return streamer_.loaded(placement); };
    }

    Picture picture(glm::vec3 eye, const stream::Renderer::FindLoad& find_load) {
        canvas_.render([&](VkCommandBuffer commands) { renderer_.draw(commands, eye, glm::vec3(0), find_load); });
        return canvas_.pixels();
    }

    const stream::World& world_;
    example::Canvas canvas_;
    kiln::Loader loader_;
    stream::Streamer streamer_;
    stream::Renderer renderer_;
};

}  // namespace

int main(int /*argc*/, char** argv) {
    std::vector<std::string> messages;
    {
        example::Gpu gpu({.validate = true,
                          .features = {.timeline_semaphores = true},
                          .validate_synchronization = false,
                          .on_message = [&](const char* message) { messages.emplace_back(message); }});
        const stream::World world(argv[1]);
        stream::MemoryBudget budget(gpu, limit);
        {
            kiln::test::BusyQueue frames(gpu);
            frames.run_every(std::chrono::milliseconds(2));
            Soak soak(gpu, world, budget);
            soak.roam();
            soak.compare_with_plain_load(gpu);
        }
        require(budget.used() == 0, "memory has leaked");
    }
    // Destroying the device reports any object that is left.
    for (const std::string& message : messages) std::puts(message.c_str());
    return messages.empty() ? 0 : 1;
}
