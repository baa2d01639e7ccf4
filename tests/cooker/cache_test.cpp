#include <thread>

#include "cooker/assets/cache/versions.hpp"
#include "cooker/project/cook.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Caching : public Workspace {
protected:
    Caching() {
        fs::copy(test_data(""), "in");
        write("in/grid.obj", grid_obj(30));
        write("in/a.frag",
              "#version 450\n#include \"tint.glsl\"\nlayout(location = 0) out vec4 c;\nvoid main() { c = vec4(tint); "
              "}\n");
        write("inc/tint.glsl", "const float tint = 1;");
    }

    /// The assets that had to be cooked. Whatever came from the cache, the result must be that of a clean cook.
    std::vector<std::string> recooked(Arguments arguments = {"in"}) {
        arguments.insert(arguments.end(), {"-I", "inc"});
        cook(arguments);
        arguments.insert(arguments.begin(), {"cook", "-o", "cached.kpack", "--cache", "cache", "-v"});
        const Outcome outcome = kiln(arguments);
        EXPECT_TRUE(read("cached.kpack") == read("out.kpack"));
        EXPECT_EQ(outcome.errors, warnings);
        std::vector<std::string> names;
        for (const std::string_view line : split(outcome.out, '\n')) {
            if (line.starts_with("cooked ")) names.emplace_back(line.substr(7));
        }
        // Threads finish in any order.
        std::ranges::sort(names);
        return names;
    }
};

TEST_F(Caching, AnImageIsEncodedOnceForAllModelsAndTheirEdits) {
    const auto encodes = [](const char* model) {
        bool has_encoded = false;
        const CookRequest request{.inputs = {model}, .output = "cached.kpack", .cache = "cache"};
        EXPECT_TRUE(cooker::cook(request, [&](const Progress& progress) {
                        has_encoded |= progress.encoded_share.has_value();
                    }).succeeded);
        return has_encoded;
    };
    EXPECT_TRUE(encodes("in/crate.obj"));
    write("in/crate.obj", read("in/crate.obj") + "f 1 2 3\n");
    write("in/other.obj", read("in/crate.obj"));
    EXPECT_FALSE(encodes("in/other.obj"));
    EXPECT_FALSE(encodes("in/crate.obj"));
    cook({"in/crate.obj"});
    EXPECT_TRUE(read("cached.kpack") == read("out.kpack"));

    // Whichever one entry is evicted, the pack is the same.
    for (const fs::path& entry : std::vector<fs::path>(fs::directory_iterator("cache"), {})) {
        fs::remove(entry);
        encodes("in/crate.obj");
        EXPECT_TRUE(read("cached.kpack") == read("out.kpack"));
    }
}

TEST_F(Caching, RecooksOnlyWhatAChangeReaches) {
    EXPECT_EQ(recooked().size(), 7);
    EXPECT_THAT(recooked(), IsEmpty());
    write("inc/tint.glsl", "const float tint = 2;");
    EXPECT_THAT(recooked(), ElementsAre("a.frag"));
    write("in/tint.glsl", "const float tint = 3;");
    EXPECT_THAT(recooked(), ElementsAre("a.frag")) << "a nearer include has appeared";
    fs::rename("in/crate.png", "crate.png");
    EXPECT_THAT(recooked(), ElementsAre("crate.obj"));
    EXPECT_THAT(recooked(), IsEmpty());
    EXPECT_THAT(warnings, HasSubstr("placeholder"));
    fs::rename("crate.png", "in/crate.png");
    EXPECT_THAT(recooked(), IsEmpty());
    EXPECT_THAT(recooked({"in", "-D", "X=1"}), ElementsAre("a.frag", "toon.frag", "toon.vert"));
    EXPECT_EQ(recooked({"in", "--meshlets"}).size(), 4);
}

TEST_F(Caching, ServesAnotherCheckout) {
    recooked({"in", "--debug-shaders"});
    fs::rename("in", "elsewhere");
    EXPECT_THAT(recooked({to_utf8(fs::absolute("elsewhere")), "--debug-shaders"}), IsEmpty());
}

TEST_F(Caching, CooksAgainWhatIsDamaged) {
    recooked();
    bool cuts = false;
    for (const fs::path& entry : std::vector<fs::path>(fs::directory_iterator("cache"), {})) {
        std::string bytes = read(entry.string());
        bytes.back() ^= 1;
        write(entry.string(), (cuts = !cuts) ? bytes.substr(0, bytes.size() / 2) : bytes);
    }
    EXPECT_EQ(recooked().size(), 7);
    EXPECT_THAT(recooked(), IsEmpty());
}

TEST_F(Caching, EvictsWhatWasUsedLongestAgo) {
    recooked({"in/grid.obj"});
    write("cache/notes.txt", std::string(50000, 'x'));
    for (const fs::directory_entry& entry : fs::directory_iterator("cache"))
        fs::last_write_time(entry, entry.last_write_time() - std::chrono::hours(1));
    recooked({"in/a.frag", "--cache-size", "4k"});
    EXPECT_THAT(recooked({"in/a.frag", "in/grid.obj"}), ElementsAre("grid.obj"));
    EXPECT_TRUE(fs::exists("cache/notes.txt"));
}

TEST_F(Caching, CanBeSharedByCooksThatRunAtOnce) {
    cook({"in", "-I", "inc"});
    std::array<std::jthread, 4> cooks;
    for (std::size_t at = 0; at < cooks.size(); ++at) {
        cooks[at] = std::jthread([at] {
            EXPECT_EQ(
                kiln({"cook", "in", "-I", "inc", "--cache", "cache", "--cache-size", "20k", "-o", std::to_string(at)})
                    .errors,
                "");
        });
    }
    cooks = {};
    for (const char* name : {"0", "1", "2", "3"}) EXPECT_TRUE(read(name) == read("out.kpack"));
}

TEST_F(Caching, AFolderThatCannotBeWrittenIsOnlyANote) {
    write("cache", "a file");
    cook({"in/grid.obj", "--cache", "cache", "--strict"});
    EXPECT_THAT(warnings, HasSubstr("note: the cache is not being filled"));
}

using Watching = Workspace;

TEST_F(Watching, RecooksOnSaveAndSurvivesAnError) {
    write("in/a.obj", triangle_obj);
    std::vector<bool> results;
    watch({.inputs = {"in"}, .output = "in/out.kpack"}, {}, [&](const CookOutcome& outcome) {
        results.push_back(outcome.succeeded);
        if (results.size() == 1) write("in/a.obj", "f 1 2 3\n");
        if (results.size() == 2) write("in/a.obj", many_meshes_obj(2));
        if (results.size() == 3) write("in/b.obj", triangle_obj);
        return results.size() < 4;
    });
    EXPECT_THAT(results, ElementsAre(true, false, true, true));
    EXPECT_EQ(open_pack("in/out.kpack").tables().meshes.size(), 3);
}

TEST(CacheKeys, HaveAVersionOfEachLibraryThatShapesAResult) {
    const std::string digest(cooker_digest());
    for (const std::string library : {"glslang", "SPIRV-Tools", "SPIRV-Cross", "meshoptimizer", "zstd", "stb", "assimp",
                                      "draco", "openexr", "tiff"})
        EXPECT_THAT(digest, testing::ContainsRegex(" " + library + "=\\w"));
    // Not the number of an ABI, which has no dots.
    for (const std::string library : {"jpeg", "webp"})
        EXPECT_THAT(digest, testing::ContainsRegex(" " + library + "=\\w+\\."));
}

}  // namespace
}  // namespace kiln::test
