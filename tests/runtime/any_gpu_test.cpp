#include <thread>

#include "tests/support/device.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/simulated_gpu.hpp"

namespace kiln::test {
namespace {

constexpr VkMemoryPropertyFlags local = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
constexpr VkMemoryPropertyFlags visible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
constexpr VkMemoryPropertyFlags coherent = visible | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;

class AnyGpu : public OnDevice {
protected:
    /// Loads meshes, morphs, meshlets and a texture, and checks them all.
    LoadStatistics load_and_check(const SimulatedGpu& device, bool is_direct = false) {
        for (int seed = 0; seed < 4; ++seed) write(fmt::format("in/{}.obj", seed), grid_obj(70, seed));
        const DecodedPack pack = cook({"in", test_data(""), "--meshlets"});
        const GpuPack scene = check(check(Loader::create(device.options))
                                        .load(pack.pack, {.buffer_usage = readable.buffer_usage, .direct = is_direct}));
        expect_meshes_match(scene, pack);
        EXPECT_NEAR(sample(check(scene.texture(0)), 1)[13 * 64 + 15].r, 0.578, 0.05) << "the red label";
        return scene.statistics();
    }
};

TEST_F(AnyGpu, ADiscreteCardKeepsItsSmallSharedHeapFree) {
    const SimulatedGpu device(gpu, {.memory_types = {{0, 1}, {local | coherent, 2}, {local, 0}, {coherent, 1}}});
    load_and_check(device);
    EXPECT_THAT(device.allocated_types, UnorderedElementsAre(2, 2, 3)) << "buffers, images and staging";
}

TEST_F(AnyGpu, StagingThatIsNotCoherentIsFlushed) {
    const SimulatedGpu device(gpu, {.memory_types = {{local, 0}, {visible, 1}}});
    load_and_check(device);
}

TEST_F(AnyGpu, UnifiedMemoryServesBothUses) {
    const SimulatedGpu device(
        gpu, {.memory_types = {{local | VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT, 0}, {local | coherent, 0}}});
    load_and_check(device);
    EXPECT_THAT(device.allocated_types, testing::Each(1));
}

TEST_F(AnyGpu, AFullOrSmallHeapIsPassedOver) {
    const std::vector<VkMemoryType> types = {{local, 2}, {local, 0}, {coherent, 1}};
    {
        const SimulatedGpu device(gpu, {.memory_types = types, .taken_by_others = {0, 0, 256 << 20}});
        load_and_check(device);
        EXPECT_THAT(device.allocated_types, UnorderedElementsAre(1, 1, 2));
    }
    const SimulatedGpu device(gpu, {.memory_types = types, .heap_sizes = {1 << 30, 1 << 30, 400000}});
    load_and_check(device);
    EXPECT_THAT(device.allocated_types, UnorderedElementsAre(1, 0, 2)) << "only the image fits the small heap";
}

TEST_F(AnyGpu, DirectWritesUseALargeSharedHeapAndOtherwiseFallBack) {
    for (const std::uint32_t heap : {0, 2}) {
        for (const VkDeviceSize taken : {0ULL, 1ULL << 32}) {
            const SimulatedGpu device(gpu, {.memory_types = {{local, 1}, {local | visible, heap}, {coherent, 1}},
                                            .has_transfer_family = true,
                                            .taken_by_others = {taken}});
            const LoadStatistics statistics = load_and_check(device, true);
            const bool has_room = heap == 0 && taken == 0;
            EXPECT_EQ(statistics.direct_bytes > 500000, has_room);
            EXPECT_EQ(statistics.staged_bytes < 50000, has_room) << "the texture";
        }
    }
}

TEST_F(AnyGpu, StorageBuffersStayWithinTheRangeOfADescriptor) {
    for (int seed = 0; seed < 3; ++seed) write(fmt::format("in/{}.obj", seed), grid_obj(30, seed));
    const DecodedPack pack = cook({"in"});
    const LoadOptions as_storage{.buffer_usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    SimulatedGpu device(gpu, {.max_storage_range = 50000});
    const GpuPack scene = check(check(Loader::create(device.options)).load(pack.pack, as_storage));
    EXPECT_NE(check(scene.mesh(0)).vertices.buffer, check(scene.mesh(1)).vertices.buffer);

    device.profile.max_storage_range = 20000;
    Loader loader = check(Loader::create(device.options));
    EXPECT_TRUE(loader.load(pack.pack));
    EXPECT_THAT(loader.load(pack.pack, as_storage).error().message, HasSubstr("maxStorageBufferRange"));
    write("many.obj", many_meshes_obj(200));
    EXPECT_EQ(loader.load(cook({"many.obj"}).pack).error().code, ErrorCode::over_limit) << "the instances";
}

TEST_F(AnyGpu, ARefusedImportFallsBackToStaging) {
    const DecodedPack pack = cook({test_data(""), "--compression", "none"});
    for (const auto import : {GpuProfile::Import::is_not_offered, GpuProfile::Import::fails_at_submit}) {
        const SimulatedGpu device(gpu, {.import = import});
        const GpuPack scene =
            check(check(Loader::create(device.options))
                      .load(pack.pack, {.buffer_usage = readable.buffer_usage, .import_mapping = true}));
        EXPECT_FALSE(scene.statistics().imported);
        expect_meshes_match(scene, pack);
    }
}

TEST_F(AnyGpu, AStoredPackCanBeImportedOnlyAsCachedMemory) {
    constexpr VkMemoryPropertyFlags mappable =
        VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    const SimulatedGpu device(gpu, {.memory_types = {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0},
                                                     {mappable, 1},
                                                     {mappable | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, 1}},
                                    .import_types = 0b110});
    const DecodedPack pack = cook({test_data("vase.obj"), "--compression", "none"});
    EXPECT_TRUE(check(Loader::create(device.options)).load(pack.pack, {.import_mapping = true}));
    EXPECT_NE(device.allocated_types.at(0), 1) << "the first is the import, if the driver offers any";
}

TEST_F(AnyGpu, AFailedLoadLeavesNoSignalPending) {
    const DecodedPack pack = cook({test_data("vase.obj")});
    SimulatedGpu device(gpu, {});
    example::Cleanup cleanup;
    const LoadOptions options{.signal_semaphore = make_semaphore(cleanup), .signal_value = 1};
    EXPECT_FALSE(check(Loader::create(device.options)).load({pack.pack, {ModelId("gone")}}, options));
    EXPECT_EQ(device.calls["vkQueueSubmit"], 1);
    EXPECT_EQ(device.pending_signals, 0);
}

TEST_F(AnyGpu, StagingShrinksToFitTheMemoryLimit) {
    SimulatedGpu device(gpu, {});
    const LoadStatistics free = load_and_check(device);
    device.options.memory_limit = free.device_bytes + free.staged_bytes / 3;
    EXPECT_GT(load_and_check(device).submits, 2);
    EXPECT_LT(device.last_mapping.size(), free.staged_bytes / 3 + 8192);
}

TEST_F(AnyGpu, StagingFromAnEarlierLoadCountsAgainstTheMemoryLimit) {
    SimulatedGpu device(gpu, {});
    write("a.obj", grid_obj(150));
    const DecodedPack pack = cook({"a.obj"});
    const LoadStatistics once = check(check(Loader::create(device.options)).load(pack.pack)).statistics();
    device.options.memory_limit = 2 * once.device_bytes + once.staged_bytes * 3 / 4;
    Loader loader = check(Loader::create(device.options));
    check(loader.load(pack.pack));
    EXPECT_GE(device.last_mapping.size(), once.staged_bytes);
    check(loader.load_all({pack.pack, pack.pack}));
    EXPECT_LT(device.last_mapping.size(), once.staged_bytes);
}

TEST_F(AnyGpu, ATextureIsSplitAsItsQueueAllows) {
    write("a.png", as_png(scenery(250, 300)));
    for (const char* mode : {"rgba8", "bc7"}) {
        const DecodedPack pack = cook({"a.png", "--textures", mode});
        const GpuPack whole = check(make_loader().load(pack.pack));
        for (const std::uint32_t granularity : {1, 8, 0}) {
            SimulatedGpu device(gpu, {.has_transfer_family = true, .transfer_granularity = granularity});
            device.options.staging_budget = 35000;
            const GpuPack split = check(check(Loader::create(device.options)).load(pack.pack));
            EXPECT_EQ(device.last_mapping.size() < 40000, granularity != 0) << mode << granularity;
            for (const std::uint32_t level : {1, 3})
                EXPECT_TRUE(sample(check(split.texture(0)), level) == sample(check(whole.texture(0)), level));
        }
    }
}

TEST_F(AnyGpu, SmallAllocationLimitsSplitBuffersAndSubmits) {
    SimulatedGpu device(gpu, {.max_allocation_size = 400000, .max_allocation_count = 8});
    EXPECT_GT(load_and_check(device).submits, 2);
    device.profile.max_allocation_size = 50000;
    EXPECT_EQ(check(Loader::create(device.options)).load(cook({"in"}).pack).error().code, ErrorCode::over_limit);
}

TEST_F(AnyGpu, ATransferFamilyHandsEverythingOver) {
    SimulatedGpu device(gpu, {.has_transfer_family = true});
    EXPECT_EQ(load_and_check(device).submits, 2);
    EXPECT_EQ(device.ownership_transfers, device.calls["vkCreateBuffer"] - 1 + device.calls["vkCreateImage"]);
    EXPECT_EQ(device.calls["vkSetDebugUtilsObjectNameEXT"], device.ownership_transfers + 1);
    device.options.staging_budget = 1;
    EXPECT_GT(load_and_check(device).submits, 5);
}

TEST_F(AnyGpu, WithoutBcTheErrorNamesTheWayOut) {
    const SimulatedGpu device(gpu, {.has_bc = false});
    Loader loader = check(Loader::create(device.options));
    EXPECT_THAT(loader.load(cook({test_data("crate.obj")}).pack).error().message, HasSubstr("--textures rgba8"));
    EXPECT_TRUE(loader.load(cook({test_data("crate.obj"), "--textures", "rgba8"}).pack));
}

TEST_F(AnyGpu, EachFailedCallGivesAnErrorAndLeaksNothing) {
    write("a.frag", "#version 450\nlayout(binding = 0) uniform sampler2D map;\nvoid main() {}\n");
    const DecodedPack pack = cook({test_data(""), "a.frag", "--compression", "none"});
    for (const auto& [failure, code] : {std::pair(VK_ERROR_OUT_OF_DEVICE_MEMORY, ErrorCode::out_of_memory),
                                        {VK_ERROR_DEVICE_LOST, ErrorCode::device_lost}}) {
        int errors = 0;
        for (int call = 0, spare = -1; spare < 0; ++call) {
            const bool is_elaborate = failure == VK_ERROR_DEVICE_LOST;
            SimulatedGpu device(gpu, {.has_transfer_family = is_elaborate});
            device.failure = failure;
            device.calls_until_failure = call;
            // Names are a courtesy, and a failed import falls back. Any other failure must be reported.
            Loader loader = check(Loader::create(device.options));
            const Result<GpuPack> scene =
                loader.load(pack.pack, {.buffer_usage = readable.buffer_usage, .import_mapping = is_elaborate});
            const Result<Program> program = loader.load_program(pack.pack, "a");
            spare = std::exchange(device.calls_until_failure, -1);
            if (!scene || !program) {
                EXPECT_EQ((scene ? program.error() : scene.error()).code, code) << call;
                ++errors;
            }
            if (scene) expect_meshes_match(*scene, pack);
            EXPECT_TRUE(scene || loader.load(pack.pack)) << "the loader works again after call " << call;
        }
        EXPECT_GT(errors, 25);
    }
}

TEST_F(AnyGpu, ImagesFillWhatIsLeftOfVideoMemoryAndTheRestIsReported) {
    for (int number = 0; number < 30; ++number)
        write(fmt::format("in/{}.png", number),
              as_png(paint(256, 256, [&](auto x, auto y) { return Rgba8(x, y, number, 255); })));
    const DecodedPack pack = cook({"in", "--textures", "rgba8"});
    SimulatedGpu device(gpu, {.memory_types = {{local, 0}, {coherent, 1}}});
    const LoadStatistics whole = check(check(Loader::create(device.options)).load(pack.pack)).statistics();
    EXPECT_EQ(whole.non_local_bytes, 0);

    device.profile.taken_by_others[0] = device.profile.heap_sizes[0] - whole.device_bytes * 51 / 60;
    for (const bool shares : {false, true}) {
        device.allocated_types.clear();
        const GpuPack scene = check(check(Loader::create(device.options)).load(pack.pack, {.share = shares}));
        // The pool fills video memory only with whole blocks.
        EXPECT_THAT(scene.statistics().non_local_bytes * 30 / whole.device_bytes,
                    AllOf(testing::Ge(5), testing::Le(shares ? 10 : 5)));
        EXPECT_LE(device.allocated_types.size(), 8);
        EXPECT_NEAR(sample(check(scene.texture("29.png")), 7)[0].b, 0.0123, 0.001);
    }
}

TEST_F(AnyGpu, TheErrorNamesTheLimitThatIsReached) {
    SimulatedGpu device(gpu, {.max_buffer_size = 400000});
    EXPECT_GT(load_and_check(device).submits, 2);
    const DecodedPack pack = cook({"in"});
    device.profile = {.max_buffer_size = 50000};
    EXPECT_THAT(check(Loader::create(device.options)).load(pack.pack).error().message, HasSubstr("maxBufferSize"));

    device.profile = {.max_allocation_count = 3};
    Loader loader = check(Loader::create(device.options));
    std::optional first = check(loader.load(pack.pack));
    const GpuPack second = check(loader.load(pack.pack));
    EXPECT_THAT(loader.load(pack.pack).error().message, HasSubstr("maxMemoryAllocationCount"));
    first.reset();
    EXPECT_TRUE(loader.load(pack.pack));
}

TEST_F(AnyGpu, ASubmitThatLosesTheDeviceIsWaitedFor) {
    SimulatedGpu device(gpu, {.is_lost_at_submit = true});
    const DecodedPack pack = cook({test_data("crate.obj")});
    Loader loader = check(Loader::create(device.options));
    EXPECT_EQ(loader.load(pack.pack).error().code, ErrorCode::device_lost);
    PendingLoad pending = loader.load_async({pack.pack}, {.share = true, .priority = 0});
    while (!pending.ready()) std::this_thread::yield();
    EXPECT_EQ(pending.wait().error().code, ErrorCode::device_lost);
    EXPECT_EQ(device.calls["vkQueueWaitIdle"], 2);
}

TEST_F(AnyGpu, WithoutR16TheErrorNamesTheWayOut) {
    const SimulatedGpu device(gpu, {.missing_format = VK_FORMAT_R16_UNORM});
    Loader loader = check(Loader::create(device.options));
    EXPECT_THAT(loader.load(cook({test_data("crate.png"), "--role", "height"}).pack).error().message,
                HasSubstr("the role mask"));
    EXPECT_TRUE(loader.load(cook({test_data("crate.png"), "--role", "mask"}).pack));
}

}  // namespace
}  // namespace kiln::test
