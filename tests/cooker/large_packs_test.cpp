// Data that waits on disk, and the differences between packs.
#include "cooker/project/cook.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class LargePacks : public Workspace {
protected:
    LargePacks() {
        fs::copy(test_data(""), "in");
        write("in/grid.obj", grid_obj(60));
        write("in/many.obj", many_meshes_obj(50));
    }

    /// Cooks with no room in memory, and expects the bytes of a cook that had it.
    void expect_same_without_room(CookRequest request, const std::function<void(const Progress&)>& report = {}) {
        cook({"in", "--compression", std::string(name_in(compression_names, request.compression))});
        request.inputs = {"in"};
        request.output = "new/large.kpack";
        request.memory_budget = 0;
        EXPECT_THAT(cooker::cook(request, report).diagnostics,
                    Not(testing::Contains(testing::Field(&Diagnostic::severity, Severity::error))));
        EXPECT_TRUE(read("new/large.kpack") == read("out.kpack"));
        fs::remove("new/large.kpack");
        EXPECT_TRUE(fs::is_empty("new"));
    }

    std::string changes(Arguments arguments = {}) {
        arguments.insert(arguments.end(), {"cook", "in", "-o", "next.kpack"});
        std::rotate(arguments.begin(), arguments.end() - 4, arguments.end());
        EXPECT_EQ(kiln(arguments).status, 0);
        return kiln({"diff", "out.kpack", "next.kpack"}).out;
    }
};

TEST_F(LargePacks, HaveTheSameBytesWhereverTheirDataWaited) {
    for (const Compression compression : {Compression::none, Compression::normal}) {
        expect_same_without_room({.compression = compression});
        expect_same_without_room({.compression = compression, .cache = "cache"});
        expect_same_without_room({.compression = compression, .cache = "cache"});
    }
}

TEST_F(LargePacks, SurviveACacheThatIsDamagedOrEmptiedOnTheWay) {
    expect_same_without_room({.cache = "cache"});
    for (const fs::directory_entry& entry : std::vector<fs::directory_entry>(fs::directory_iterator("cache"), {})) {
        std::string bytes = read(entry.path().string());
        if (bytes.size() > 1000) bytes.back() ^= 1;
        write(entry.path().string(), bytes);
    }
    expect_same_without_room({.cache = "cache"});
    expect_same_without_room({.cache = "cache"}, [](const Progress&) { fs::remove_all("cache"); });
    expect_same_without_room({.cache = "cache", .cache_size = 1});
}

TEST_F(LargePacks, InspectReadsNoDataUnlessAsked) {
    cook({"in/grid.obj"});
    std::string bytes = read("out.kpack");
    bytes.back() ^= 1;
    write("damaged.kpack", bytes);
    EXPECT_EQ(kiln({"inspect", "damaged.kpack"}).out, kiln({"inspect", "out.kpack"}).out);
    EXPECT_THAT(kiln({"inspect", "out.kpack"}).out, AllOf(HasSubstr("7200"), Not(HasSubstr("ACMR"))));
    EXPECT_THAT(kiln({"inspect", "out.kpack", "--analyze"}).out, HasSubstr("ACMR"));
    EXPECT_THAT(kiln({"inspect", "damaged.kpack", "--analyze"}).errors, HasSubstr("damaged"));
}

TEST_F(LargePacks, VerifyAndMergeCheckEveryChunk) {
    for (int seed = 0; seed < 5; ++seed) write(fmt::format("in/{}.obj", seed), grid_obj(25, seed));
    const DecodedPack pack = cook({"in", "--compression", "none"});
    ASSERT_GT(pack.tables.chunks.size(), 10);
    for (const ChunkRecord& chunk : pack.tables.chunks) {
        std::string bytes = read("out.kpack");
        bytes[chunk.file_offset] ^= 1;
        write("damaged.kpack", bytes);
        EXPECT_THAT(kiln({"verify", "damaged.kpack"}).errors, HasSubstr("damaged.kpack: error: the pack is damaged"));
        EXPECT_THAT(kiln({"merge", "damaged.kpack", "-o", "all"}).errors, HasSubstr("the pack is damaged"));
    }
    EXPECT_FALSE(fs::exists("all"));
}

TEST_F(LargePacks, AMergeWritesTheHeadersOfASingleCook) {
    write("in/a.frag", plain_frag);
    cook({"in/a.frag", "in/crate.obj", "in/grid.obj", "--header", "one/level.hpp", "--c-header", "one/level.h"});
    for (const char* name : {"a.frag", "crate.obj", "grid.obj"}) kiln({"cook", std::string("in/") + name, "-o", name});
    EXPECT_EQ(kiln({"merge", "a.frag", "crate.obj", "grid.obj", "-o", "all", "--header", "level.hpp", "--c-header",
                    "level.h"})
                  .errors,
              "");
    EXPECT_EQ(read("level.hpp"), read("one/level.hpp"));
    EXPECT_EQ(read("level.h"), read("one/level.h"));
    EXPECT_THAT(kiln({"diff", "out.kpack", "all"}).out, testing::StartsWith("0 new, 0 gone, 0 different, 5 the same"));
    EXPECT_THAT(kiln({"merge", "a.frag", "-o", "all", "--header", "a.frag"}).errors, HasSubstr("is an input"));
}

TEST_F(LargePacks, ADiffNamesOnlyWhatChanged) {
    const std::int64_t texels =
        std::ssize(cook({"in", "--compression", "none"}).blob(open_pack("out.kpack").tables().textures[0].blob));
    EXPECT_THAT(changes(), testing::StartsWith("0 new, 0 gone, 0 different")) << "compression does not count";

    write("in/a.obj", many_meshes_obj(3));
    write("in/crate.mtl", read("in/crate.mtl") + "Pm 0.25\n");
    write("in/many.obj", many_meshes_obj(49) + "o m49\nv 49 0 0\nv 49.5 0 0\nv 49.25 1 0\nf -3 -2 -1\n");
    fs::remove("in/vase.obj");
    std::vector<std::string> lines;
    const std::string text = changes();
    for (std::string_view line : split(trim(text), '\n'))
        lines.push_back(fmt::format("{} {}", line.substr(0, line.find(' ')), line.substr(line.rfind(' ') + 1)));
    EXPECT_THAT(lines,
                ElementsAre("added a.obj", "changed crate.obj", "changed many.obj", "removed vase.obj", "1 bytes"));

    fs::copy(KILN_SOURCE_DIR "/shaders/viewer/white.png", "white.png");
    cook({"in", "--compression", "none"});
    write("in/crate.png", read("white.png"));
    EXPECT_THAT(changes(), AllOf(testing::StartsWith("changed  texture"), HasSubstr(fmt::format(" {} -> ", texels)),
                                 HasSubstr(" 1 different")));
    EXPECT_THAT(kiln({"diff", "out.kpack", "white.png"}).errors,
                HasSubstr("white.png: error: this is not a kiln pack"));
}

TEST_F(LargePacks, AnEditLeavesMostSharedChunksAsTheyWere) {
    const auto checksums = [&] {
        const DecodedPack pack = cook({"small"});
        std::set<std::uint64_t> all;
        for (const ChunkRecord& chunk : pack.tables.chunks) all.insert(chunk.checksum);
        return all;
    };
    for (int seed = 0; seed < 100; ++seed) write(fmt::format("small/{}.obj", seed), grid_obj(12 + seed % 5, seed));
    const std::set<std::uint64_t> before = checksums();
    write("small/1.obj", grid_obj(3));
    EXPECT_GT(before.size(), 12);
    EXPECT_LE(std::ranges::count_if(checksums(), [&](std::uint64_t sum) { return !before.contains(sum); }), 3);
}

}  // namespace
}  // namespace kiln::test
