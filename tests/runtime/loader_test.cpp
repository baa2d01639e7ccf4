#include <thread>

#include "tests/support/device.hpp"
#include "tests/support/reseal.hpp"
#include "tests/support/simulated_gpu.hpp"

namespace kiln::test {
namespace {

class Loading : public OnDevice {
protected:
    Loading() {
        fs::copy(test_data(""), "in");
        write("in/grid.obj", grid_obj(100));
    }
};

TEST_F(Loading, DeviceBuffersHoldTheSource) {
    write("a.obj", triangle_obj);
    const GpuPack scene = check(make_loader().load(cook({"in", "a.obj", "--layout", "position:f32x3"}).pack, readable));
    const GpuMesh mesh = check(scene.mesh(MeshId{"a.obj"}));
    EXPECT_EQ(read_back(mesh.vertices), to_bytes(std::array<float, 9>{0, 0, 0, 2, 0, 0, 0, 2, 0}));
    EXPECT_EQ(read_back(mesh.indices), to_bytes(std::array<std::uint16_t, 3>{0, 1, 2}));
    const GpuMesh other = check(scene.mesh(MeshId{"vase.obj"}));
    EXPECT_EQ(other.vertices.buffer, mesh.vertices.buffer);
    EXPECT_EQ(other.vertex_offset * 12, other.vertices.offset);
    EXPECT_EQ(other.first_index * 2, other.indices.offset);
}

TEST_F(Loading, EveryCodecArrivesWholeInOneSubmit) {
    Loader loader = make_loader();
    for (const char* compression : {"none", "fast", "default", "small"}) {
        const DecodedPack pack =
            cook({"in", "--compression", compression, "--meshlets", "--lods", "1", "--layout", "compact"});
        const GpuPack scene = check(loader.load(pack.pack, readable));
        expect_meshes_match(scene, pack);
        EXPECT_EQ(scene.statistics().submits, 1);
        EXPECT_EQ(check(scene.mesh(MeshId{"grid.obj"}, 5)).first_index,
                  check(scene.mesh(MeshId{"grid.obj"})).first_index + 60000);
    }
}

TEST_F(Loading, VulkanCallsDoNotDependOnTheNumberOfMeshes) {
    const auto calls_for = [&](int meshes) {
        write("a.obj", many_meshes_obj(meshes));
        SimulatedGpu device(gpu, {});
        EXPECT_TRUE(check(check(Loader::create(device.options)).load(cook({"a.obj"}).pack)).mesh(meshes - 1));
        return device.calls;
    };
    std::map<std::string, int> calls = calls_for(5000);
    EXPECT_EQ(calls, calls_for(1));
    EXPECT_EQ(calls["vkQueueSubmit"], 1);
    EXPECT_EQ(calls["vkCmdCopyBuffer"], 3) << "vertices, indices and draws";
    EXPECT_EQ(calls["vkAllocateMemory"], 2);
}

TEST_F(Loading, ListedAssetsAloneAreDecoded) {
    const DecodedPack pack = cook({"in"});
    Loader loader = make_loader();
    const GpuPack scene = check(loader.load({pack.pack, {ModelId("crate.obj")}}, readable));
    expect_meshes_match(scene, pack);
    EXPECT_FALSE(scene.mesh(MeshId{"grid.obj"}));
    EXPECT_TRUE(scene.texture("crate.obj#crate.png.color"));
    EXPECT_EQ(scene.statistics().chunks, 2);
    EXPECT_EQ(scene.instances().size, sizeof(MeshInstance));
    EXPECT_EQ(loader.load({pack.pack, {ModelId("gone.obj")}}).error().code, ErrorCode::not_found);
    EXPECT_EQ(check(loader.load({pack.pack, {}})).statistics().device_bytes, 0);
}

TEST_F(Loading, SeveralPacksShareOneSubmitAndStagingIsReused) {
    const DecodedPack first = cook({"in"});
    const DecodedPack second = cook({"in/vase.obj", "--layout", "compact"});
    SimulatedGpu device(gpu, {});
    Loader loader = check(Loader::create(device.options));
    for (const int loads : {1, 2}) {
        const std::vector<GpuPack> scenes = check(loader.load_all({first.pack, second.pack}, readable));
        expect_meshes_match(scenes[0], first);
        expect_meshes_match(scenes[1], second);
        EXPECT_EQ(device.calls["vkQueueSubmit"], loads);
        EXPECT_EQ(device.calls["vkMapMemory"], 1);
    }
    loader.release_staging();
    EXPECT_EQ(device.live_objects, 0);
}

TEST_F(Loading, APackLargerThanTheBudgetStreamsThrough) {
    const DecodedPack pack = cook({"in", "--meshlets"});
    SimulatedGpu device(gpu, {});
    device.options.staging_budget = 300000;
    const GpuPack scene = check(check(Loader::create(device.options)).load(pack.pack, readable));
    expect_meshes_match(scene, pack);
    EXPECT_GT(scene.statistics().submits, 1);
    EXPECT_LT(device.last_mapping.size(), 305000);
}

TEST_F(Loading, TheGameCanSubmitTheCopyItself) {
    const DecodedPack pack = cook({"in"});
    RecordedLoad load;
    gpu.run([&](VkCommandBuffer commands) { load = check(make_loader().record(commands, {pack.pack}, readable)); });
    load.staging.reset();
    EXPECT_EQ(load.packs[0].statistics().submits, 0);
    expect_meshes_match(load.packs[0], pack);
}

TEST_F(Loading, AStoredPackCanBeImportedAndOthersFallBack) {
    LoadOptions options = readable;
    options.import_mapping = true;
    for (const bool is_stored : {true, false}) {
        const DecodedPack pack = cook({"in", "--compression", is_stored ? "none" : "fast"});
        const GpuPack scene = check(make_loader().load(pack.pack, options));
        expect_meshes_match(scene, pack);
        // Any driver may refuse, but lavapipe is known not to.
        const bool is_imported = scene.statistics().imported;
        EXPECT_TRUE(is_stored ? is_imported || !gpu.name.starts_with("llvmpipe") : !is_imported);
        EXPECT_EQ(scene.statistics().staged_bytes < 1000, is_imported);
        EXPECT_NEAR(sample(check(scene.texture(0)), 0)[25 * 128 + 30].r, 0.578, 0.05) << "the red label";
    }
}

TEST_F(Loading, ADamagedPackNeverReachesTheDevice) {
    write("a.obj", triangle_obj);
    cook({"a.obj", "--compression", "none"});
    Bytes file = to_bytes(read("out.kpack"));
    store(&file[65536 + Pack::view(file)->tables().blobs[1].offset], std::uint16_t{3});
    reseal(file);
    SimulatedGpu device(gpu, {});
    for (const bool imports : {false, true}) {
        EXPECT_EQ(
            check(Loader::create(device.options)).load(*Pack::view(file), {.import_mapping = imports}).error().code,
            ErrorCode::damaged);
    }
    EXPECT_EQ(device.calls["vkQueueSubmit"], 0);
}

TEST_F(Loading, TheCapHoldsBeforeAnythingIsAllocated) {
    SimulatedGpu device(gpu, {});
    device.options.memory_limit = 400000;
    EXPECT_EQ(check(Loader::create(device.options)).load(cook({"in"}).pack).error().code, ErrorCode::over_limit);
    EXPECT_EQ(device.calls["vkAllocateMemory"], 0);
    EXPECT_EQ(Loader::create({}).error().code, ErrorCode::invalid_argument);
}

TEST_F(Loading, UsesTheGamesJobsAllocatorAndCallbacks) {
    const DecodedPack pack = cook({"in"});
    std::vector<std::function<void()>> late_jobs;
    static constexpr std::align_val_t host_alignment{256};
    std::atomic<int> host_allocations = 0;
    const VkAllocationCallbacks callbacks{
        &host_allocations,
        [](void* count, std::size_t size, std::size_t alignment, VkSystemAllocationScope) {
            ++*static_cast<std::atomic<int>*>(count);
            EXPECT_LE(alignment, static_cast<std::size_t>(host_alignment));
            return operator new(size, host_alignment);
        },
        [](void*, void* old, std::size_t size, std::size_t, VkSystemAllocationScope) -> void* {
            return old == nullptr ? operator new(size, host_alignment) : nullptr;
        },
        [](void*, void* old) { operator delete(old, host_alignment); }};

    // One block of each type, handed out in parts as VMA does.
    example::Cleanup cleanup;
    std::map<std::uint32_t, Allocation> blocks;
    const auto block_for = [&](const AllocationRequest& request) {
        Allocation& block = blocks[request.memory_type];
        if (block.memory == VK_NULL_HANDLE)
            block.memory = gpu.allocate({4 << 20, 1, 1U << request.memory_type}, 0, cleanup);
        if (request.mapped && block.mapped == nullptr)
            vkMapMemory(gpu.device, block.memory, 0, VK_WHOLE_SIZE, 0, &block.mapped);
        return block;
    };
    VkDeviceSize used = 1000;
    int live = 0;
    LoaderOptions options = gpu.loader_options();
    options.threads = 3;
    options.run_job = [&](std::function<void()> job) { late_jobs.push_back(std::move(job)); };
    VkAllocationCallbacks short_lived = callbacks;
    options.allocation_callbacks = &short_lived;
    options.allocator = {[&](const AllocationRequest& request, Allocation& allocation) {
                             const VkDeviceSize offset = align_up(used, request.requirements.alignment);
                             used = offset + request.requirements.size;
                             allocation = block_for(request);
                             allocation.offset = offset;
                             if (request.mapped) allocation.mapped = static_cast<char*>(allocation.mapped) + offset;
                             ++live;
                             return VK_SUCCESS;
                         },
                         [&](const Allocation&) { --live; }};
    {
        Loader loader = check(Loader::create(options));
        short_lived = {};
        expect_meshes_match(check(loader.load(pack.pack, readable)), pack);
    }
    EXPECT_GT(used, 400000);
    EXPECT_EQ(live, 0);
#ifndef _WIN32  // Wine does not pass allocation callbacks on.
    EXPECT_GT(host_allocations, 0);
#endif
    EXPECT_EQ(late_jobs.size(), 2);
    for (const std::function<void()>& job : late_jobs) job();
}

using Concurrency = Loading;

TEST_F(Concurrency, AnAsynchronousLoadWaitsForTheQueueAndSignals) {
    const DecodedPack pack = cook({"in"});
    example::Cleanup cleanup;
    LoadOptions load = readable;
    load.signal_semaphore = make_semaphore(cleanup);
    load.signal_value = 5;
    const auto signalled_value = [&] {
        std::uint64_t value = 0;
        vkGetSemaphoreCounterValue(gpu.device, load.signal_semaphore, &value);
        return value;
    };
    std::mutex queue_mutex;
    LoaderOptions options = gpu.loader_options();
    options.queue_mutex = &queue_mutex;

    std::unique_lock rendering(queue_mutex);
    PendingLoad pending = check(Loader::create(options)).load_async({open_pack("out.kpack")}, load);
    for (int frame = 0; frame < 20; ++frame) gpu.run([](VkCommandBuffer) {});
    EXPECT_FALSE(pending.ready());
    EXPECT_EQ(signalled_value(), 0);
    rendering.unlock();
    const std::vector<GpuPack> scenes = check(pending.wait());
    EXPECT_TRUE(pending.ready());
    EXPECT_EQ(signalled_value(), 5);
    expect_meshes_match(scenes[0], pack);
    EXPECT_FALSE(pending.wait());

    load.signal_value = 6;
    EXPECT_FALSE(make_loader().load({pack.pack, {ModelId("gone")}}, load));
    EXPECT_EQ(signalled_value(), 6) << "a failed load leaves nobody waiting";
}

TEST_F(Concurrency, LoadsRunTogetherAndMayBeDroppedHalfway) {
    const DecodedPack pack = cook({"in"});
    LoaderOptions options = gpu.loader_options();
    options.threads = 4;
    options.staging_budget = 200000;
    Loader loader = check(Loader::create(options));
    std::vector<PendingLoad> kept;
    for (int round = 0; round < 24; ++round) {
        PendingLoad pending = loader.load_async({pack.pack}, readable);
        std::this_thread::sleep_for(std::chrono::microseconds(round * 100));
        if (round % 4 == 0) kept.push_back(std::move(pending));
        if (round % 8 == 0) loader.release_staging();
    }
    std::vector<std::vector<GpuPack>> results;
    for (PendingLoad& pending : kept) results.push_back(check(pending.wait()));
    for (const std::vector<GpuPack>& scenes : results) expect_meshes_match(scenes[0], pack);
}

TEST_F(Concurrency, ACancelledLoadStopsWaitingForItsTurnToShare) {
    const DecodedPack pack = cook({"in"});
    Loader loader = make_loader();
    std::unique_lock rendering(gpu.queue_mutex);
    PendingLoad first = loader.load_async({pack.pack}, {.share = true});
    while (first.progress().total == 0) std::this_thread::yield();
    PendingLoad second = loader.load_async({pack.pack}, {.share = true});
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    second.cancel();
    EXPECT_EQ(second.wait().error().code, ErrorCode::cancelled);
    EXPECT_FALSE(first.ready());
    rendering.unlock();
    EXPECT_TRUE(first.wait());
}

TEST_F(Concurrency, WaitingLoadsGoByPriorityAndCancelAtOnce) {
    const DecodedPack pack = cook({"in"});
    const std::string file = read("out.kpack");
    // Each load has a pack of its own, which notes when it is first read. Only the loading thread decodes.
    std::vector<int> order;
    std::atomic<bool> is_loading = false;
    const auto pack_for = [&](int number) {
        return check(Pack::open_reader("a", file.size(), [&, number](std::uint64_t offset, std::span<std::byte> out) {
            if (is_loading && std::ranges::count(order, number) == 0) order.push_back(number);
            return file.copy(reinterpret_cast<char*>(out.data()), out.size(), offset);
        }));
    };
    std::vector<Pack> packs;
    for (int number = 0; number < 5; ++number) packs.push_back(pack_for(number));
    is_loading = true;
    LoaderOptions options = gpu.loader_options();
    options.threads = 1;
    Loader loader = check(Loader::create(options));

    std::unique_lock rendering(gpu.queue_mutex);
    std::vector<PendingLoad> loads;
    for (const int priority : {0, 1, 5, 9, 5}) {
        loads.push_back(loader.load_async({packs[loads.size()]}, {.priority = priority}));
        while (loads[0].progress().done == 0 || loads[0].progress().done != loads[0].progress().total)
            std::this_thread::yield();
    }
    EXPECT_GT(loads[0].progress().total, 400000);
    EXPECT_EQ(loads[1].progress().total, 0);
    loads[3].cancel();
    EXPECT_FALSE(loads[0].ready()) << "it is waiting for the queue";
    rendering.unlock();

    while (!loads[1].ready()) std::this_thread::yield();
    EXPECT_THAT(order, ElementsAre(0, 2, 4, 1));
    EXPECT_EQ(loads[3].wait().error().code, ErrorCode::cancelled);
    EXPECT_TRUE(loads[2].wait());
}

}  // namespace
}  // namespace kiln::test
