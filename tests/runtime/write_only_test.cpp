// Memory that a device maps is often write-combined, and very slow to read.
#include "tests/support/device.hpp"
#include "tests/support/read_watch.hpp"
#include "tests/support/simulated_gpu.hpp"

namespace kiln::test {
namespace {

using WriteOnly = OnDevice;

TEST_F(WriteOnly, NothingReadsMemoryThatIsWrittenDirectly) {
    write("a.obj", grid_obj(20));
    const DecodedPack pack = cook({"a.obj", "--meshlets", "--layout", "compact,separate_position"});
    SimulatedGpu device(gpu, {});
    device.options.threads = 1;
    Loader loader = check(Loader::create(device.options));
    // This load makes a block of memory, in which the next finds room.
    const GpuPack first = check(loader.load(pack.pack, {.share = true, .direct = true}));
    EXPECT_EQ(first.statistics().submits, 0);
    const AccessCounts counts = watch_accesses(device.last_mapping, [&] {
        EXPECT_TRUE(loader.load(pack.pack, {.buffer_usage = readable.buffer_usage, .share = true, .direct = true}));
    });
    EXPECT_GT(counts.writes, 100);
    EXPECT_EQ(counts.reads, 0);
}

TEST_F(WriteOnly, NothingReadsStagingMemory) {
    SimulatedGpu device(gpu, {});
    device.options.threads = 1;
    for (const char* compression : {"none", "fast", "default", "small"}) {
        const Pack pack = open_pack(source_file(fmt::format("tests/fixtures/v1-{}.kpack", compression)));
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

}  // namespace
}  // namespace kiln::test
