// Loads with a priority, beside a queue that has frames in flight.
#include "tests/support/busy_queue.hpp"
#include "tests/support/device.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/simulated_gpu.hpp"

namespace kiln::test {
namespace {

constexpr LoadOptions streamed{.buffer_usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT, .share = true, .priority = 0};

/// Mappable memory lies in the second heap, and is not coherent.
const std::vector<VkMemoryType> discrete_types = {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0},
                                                  {VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, 1}};

void wait_until(const std::function<bool()>& holds) {
    while (!holds()) std::this_thread::yield();
}

bool is_decoded(const PendingLoad& load) {
    const LoadProgress progress = load.progress();
    return progress.total != 0 && progress.done == progress.total;
}

class Pipelining : public OnDevice {
protected:
    Pipelining() : OnDevice(false) {}

    static constexpr int model_count = 100;

    /// All have one texture.
    DecodedPack cook_models() {
        write("in/a.png", as_png(scenery(64, 64)));
        write("in/a.mtl", "newmtl m\nmap_Kd a.png\n");
        for (int seed = 0; seed < model_count; ++seed)
            write(fmt::format("in/{}.obj", seed), "mtllib a.mtl\nusemtl m\n" + grid_obj(2 + seed % 5, seed));
        return cook({"in"});
    }

    const DecodedPack pack = cook_models();

    [[nodiscard]] std::vector<Selection> model(int number) const {
        return {Selection(pack.pack, {ModelId(fmt::format("{}.obj", number))})};
    }

    std::vector<PendingLoad> start_all(Loader& loader, const LoadOptions& options = streamed) const {
        std::vector<PendingLoad> loads;
        for (int number = 0; number < model_count; ++number) loads.push_back(loader.load_async(model(number), options));
        return loads;
    }

    /// Without running any on this thread.
    std::vector<GpuPack> expect_all_to_arrive(std::vector<PendingLoad>& loads) const {
        wait_until([&] { return std::ranges::all_of(loads, &PendingLoad::ready); });
        std::vector<GpuPack> scenes;
        for (PendingLoad& load : loads)
            expect_meshes_match(scenes.emplace_back(std::move(check(load.wait())[0])), pack);
        return scenes;
    }

    /// Holds the loading thread at its first submit until all have been asked for.
    std::vector<PendingLoad> start_all_at_once(Loader& loader) const {
        const std::lock_guard lock(gpu.queue_mutex);
        return start_all(loader);
    }
};

TEST_F(Pipelining, AllLoadsAreDecodedBehindOneFrameAndShareTheirSubmitsAndMemory) {
    for (const bool has_transfer_family : {false, true}) {
        SimulatedGpu device(gpu, {.memory_types = discrete_types, .has_transfer_family = has_transfer_family});
        device.options.memory_limit = 1 << 20;
        Loader loader = check(Loader::create(device.options));
        std::optional<BusyQueue> frames(gpu);
        std::vector<PendingLoad> loads = start_all_at_once(loader);
        // No frame ends until half are decoded. On a slow machine, the rest may be waiting for a free command buffer.
        wait_until([&] { return is_decoded(loads[model_count / 2]); });
        EXPECT_TRUE(std::ranges::none_of(loads, &PendingLoad::ready));
        frames.reset();
        const std::vector<GpuPack> scenes = expect_all_to_arrive(loads);
        EXPECT_EQ(device.calls["vkCreateImage"], 1);
        EXPECT_LE(device.calls["vkAllocateMemory"], 20);
        EXPECT_LT(device.calls["vkQueueSubmit"], model_count * (has_transfer_family ? 2 : 1));
        const GpuPack whole = check(make_loader().load(pack.pack));
        const TextureId id("0.obj#a.png.color");
        EXPECT_TRUE(sample(check(scenes[0].texture(id)), 1) == sample(check(whole.texture(id)), 1));
    }
}

TEST_F(Pipelining, TheDevicesOwnQueuesServeTooWithAndWithoutStaging) {
    LoaderOptions options = gpu.loader_options();
    options.transfer_queue = gpu.transfer_queue;
    options.transfer_queue_family = gpu.transfer_queue_family;
    for (const bool is_direct : {false, true}) {
        Loader loader = check(Loader::create(options));
        LoadOptions load = streamed;
        load.direct = is_direct;
        std::vector<PendingLoad> loads = start_all(loader, load);
        expect_all_to_arrive(loads);
        expect_meshes_match(check(loader.load(pack.pack, readable)), pack);
    }
}

TEST_F(Pipelining, StagingStaysWithinItsBudgetAndAHigherPriorityOvertakes) {
    SimulatedGpu device(gpu, {.memory_types = discrete_types});
    device.options.staging_budget = 16 << 10;
    Loader loader = check(Loader::create(device.options));
    std::optional<BusyQueue> frames(gpu);
    std::vector<PendingLoad> loads = start_all(loader);
    wait_until([&] { return is_decoded(loads[1]); });
    LoadOptions urgent = streamed;
    urgent.priority = 1;
    urgent.share = false;
    // It takes several transfers.
    PendingLoad whole = loader.load_async({pack.pack}, urgent);
    while (whole.progress().total == 0) {
        EXPECT_EQ(loads.back().progress().total, 0);
        frames->next_frame();
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    frames.reset();
    expect_all_to_arrive(loads);
    expect_meshes_match(check(whole.wait())[0], pack);
    // Only a chunk, which cannot be split, may pass the budget, and is then alone.
    EXPECT_LE(device.peak_use[1], 256 << 10);
    loader.release_staging();
    device.peak_use = {};
    loads = start_all(loader);
    expect_all_to_arrive(loads);
    EXPECT_LE(device.peak_use[1], device.options.staging_budget);
}

TEST_F(Pipelining, ALoadThatTakesFromOneInFlightEndsAndSignalsOnlyAfterIt) {
    example::Cleanup cleanup;
    Loader loader = make_loader();
    const Selection texture(pack.pack, {TextureId("0.obj#a.png.color")});
    for (const std::optional<int> priority : {std::optional(0), std::optional<int>()}) {
        std::optional<BusyQueue> frames(gpu);
        PendingLoad first = loader.load_async(model(0), streamed);
        wait_until([&] { return is_decoded(first); });
        const LoadOptions taking{
            .signal_semaphore = make_semaphore(cleanup), .signal_value = 1, .share = true, .priority = priority};
        PendingLoad second = loader.load_async({texture}, taking);
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        EXPECT_FALSE(second.ready());
        frames.reset();
        const std::vector<GpuPack> scenes = check(second.wait());
        EXPECT_EQ(scenes[0].statistics().chunks, 0);
        std::uint64_t value = 0;
        vkGetSemaphoreCounterValue(gpu.device, taking.signal_semaphore, &value);
        EXPECT_EQ(value, 1);
    }
}

TEST_F(Pipelining, AFailedOrCancelledLoadSparesItsNeighboursAndSignalsInOrder) {
    example::Cleanup cleanup;
    Loader loader = make_loader();
    LoadOptions options = streamed;
    options.signal_semaphore = make_semaphore(cleanup);
    std::vector<PendingLoad> loads;
    {
        const std::lock_guard lock(gpu.queue_mutex);
        for (const int number : {0, 1, -1, 2}) {
            ++options.signal_value;
            loads.push_back(loader.load_async(model(number), options));
        }
        loads.push_back(loader.load_async(model(3), streamed));
        loads.back().cancel();
    }
    wait_until([&] { return std::ranges::all_of(loads, &PendingLoad::ready); });
    EXPECT_EQ(loads[2].wait().error().code, ErrorCode::not_found);
    EXPECT_EQ(loads[4].wait().error().code, ErrorCode::cancelled);
    for (const int at : {0, 1, 3}) expect_meshes_match(check(loads[at].wait())[0], pack);
}

TEST_F(Pipelining, ALoadEndsWhileTheReaderOfTheNextWaitsForIt) {
    const std::string file = read("out.kpack");
    std::atomic<bool> may_read = true;
    const Pack slow = check(Pack::open_reader("slow", file.size(), [&](std::uint64_t offset, std::span<std::byte> out) {
        wait_until([&] { return may_read.load(); });
        return file.copy(reinterpret_cast<char*>(out.data()), out.size(), offset);
    }));
    may_read = false;
    Loader loader = make_loader();
    std::vector<PendingLoad> loads;
    {
        const std::lock_guard lock(gpu.queue_mutex);
        loads = start_all(loader);
        loads.push_back(loader.load_async({Selection(slow, {ModelId("0.obj")})}, {.priority = 0}));
    }
    wait_until([&] { return loads[model_count - 1].ready(); });
    EXPECT_FALSE(loads.back().ready());
    may_read = true;
    EXPECT_TRUE(loads.back().wait());
}

TEST_F(Pipelining, EachFailedCallEndsEveryLoadAndLeaksNothing) {
    for (int call = 0, spare = -1; spare < 0; ++call) {
        SimulatedGpu device(gpu, {.has_transfer_family = true});
        device.failure = VK_ERROR_OUT_OF_DEVICE_MEMORY;
        device.calls_until_failure = call;
        Loader loader = check(Loader::create(device.options));
        // The validation layers object if its values go backwards.
        example::Cleanup cleanup;
        LoadOptions options = streamed;
        options.signal_semaphore = make_semaphore(cleanup);
        std::vector<PendingLoad> loads;
        for (int number = 0; number < 3; ++number) {
            ++options.signal_value;
            loads.push_back(loader.load_async(model(number), options));
        }
        wait_until([&] { return std::ranges::all_of(loads, &PendingLoad::ready); });
        spare = std::exchange(device.calls_until_failure, -1);
        for (PendingLoad& load : loads) {
            const Result<std::vector<GpuPack>> scenes = load.wait();
            if (scenes) expect_meshes_match(scenes->front(), pack);
            EXPECT_TRUE(scenes || scenes.error().code == ErrorCode::out_of_memory) << call;
        }
    }
}

TEST_F(Pipelining, ReloadingARecookedPackDecodesOnlyWhatChanged) {
    for (const int seed : {0, 1}) write(fmt::format("large/{}.obj", seed), grid_obj(40, seed));
    cook({"large"});
    Loader loader = make_loader();
    const GpuPack before = check(loader.load(check(Pack::open("out.kpack")), streamed));
    write("large/1.obj", grid_obj(40, 2));
    const DecodedPack recooked = cook({"large"});
    const std::vector<GpuPack> after = check(loader.load_async({recooked.pack}, streamed).wait());
    EXPECT_EQ(after[0].statistics().chunks, 1);
    EXPECT_EQ(check(after[0].mesh(0)).vertices.buffer, check(before.mesh(0)).vertices.buffer);
    expect_meshes_match(after[0], recooked);
}

}  // namespace
}  // namespace kiln::test
