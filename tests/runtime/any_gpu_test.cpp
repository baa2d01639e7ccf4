#include "tests/support/device.hpp"
#include "tests/support/read_watch.hpp"
#include "tests/support/simulated_gpu.hpp"

namespace kiln::test {
namespace {

constexpr VkMemoryPropertyFlags local = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
constexpr VkMemoryPropertyFlags visible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
constexpr VkMemoryPropertyFlags coherent = visible | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;

class AnyGpu : public OnDevice {
protected:
    /// Loads meshes, morphs, meshlets and a texture, and checks them all.
    LoadStatistics load_and_check(const SimulatedGpu& device) {
        for (int seed = 0; seed < 4; ++seed) write(fmt::format("in/{}.obj", seed), grid_obj(70, seed));
        const DecodedPack pack = cook({"in", test_data(""), "--meshlets"});
        const GpuPack scene = check(check(Loader::create(device.options)).load(pack.pack, readable));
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

TEST_F(AnyGpu, NothingReadsStagingMemory) {
    SimulatedGpu device(gpu, {});
    device.options.threads = 1;
    for (const char* compression : {"none", "fast", "default", "small"}) {
        const Pack pack = open_pack(fmt::format(KILN_SOURCE_DIR "/tests/fixtures/v1-{}.kpack", compression));
        Loader loader = check(Loader::create(device.options));
        ASSERT_TRUE(loader.load(pack));
        const AccessCounts counts = watch_accesses(device.last_mapping, [&] { EXPECT_TRUE(loader.load(pack)); });
        EXPECT_GT(counts.writes, 100);
        EXPECT_EQ(counts.reads, 0) << compression;
        EXPECT_EQ(watch_accesses(device.last_mapping,
                                 [&] { [[maybe_unused]] const volatile std::byte peek = device.last_mapping[5]; })
                      .reads,
                  1);
    }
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

}  // namespace
}  // namespace kiln::test
