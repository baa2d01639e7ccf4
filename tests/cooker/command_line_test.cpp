#include <nlohmann/json.hpp>
#include <sstream>

#include "cooker/cli/command_line.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using CommandLine = Workspace;

TEST_F(CommandLine, HelpsAndTellsWrongUsageFromBadInput) {
    for (const char* command : {"cook", "inspect", "diff", "verify", "export", "extract", "merge"}) {
        EXPECT_THAT(kiln({command, "--help"}).out, HasSubstr(fmt::format("kiln {} [OPTIONS]", command)));
        EXPECT_EQ(kiln({command}).status, 2);
    }
    EXPECT_THAT(kiln({"--version"}).out, testing::StartsWith("kiln 1."));
    EXPECT_EQ(kiln({}).status, 2);
    EXPECT_EQ(kiln({"bake"}).status, 2);
    EXPECT_EQ(kiln({"cook", "a.obj", "-o", "x", "--compression", "best"}).status, 2);
    EXPECT_EQ(kiln({"cook", "a.obj", "-o", "x", "--lods", "-1"}).status, 2);
    EXPECT_THAT(kiln({"verify", "gone.kpack"}).errors,
                AllOf(testing::StartsWith("gone.kpack: error: "), HasSubstr(no_such_file)));
    EXPECT_EQ(kiln({"verify", "gone.kpack"}).status, 1);
}

TEST_F(CommandLine, OneRunReportsEveryFailureAndKeepsTheEarlierPack) {
    write("in/a.obj", triangle_obj);
    cook({"in"});
    const std::string before = read("out.kpack");
    write("in/b.obj", "f 1 2 3\n");
    write("in/c.frag", "#version 450\nnonsense");
    EXPECT_THAT(kiln({"cook", "in", "gone.glb", "-o", "out.kpack", "--header", "x.hpp"}).errors,
                AllOf(HasSubstr("in/b.obj:1: "), HasSubstr("in/c.frag:"), HasSubstr("gone.glb: ")));
    EXPECT_EQ(read("out.kpack"), before);
    EXPECT_EQ(std::distance(fs::directory_iterator("."), {}), 2);
}

TEST_F(CommandLine, NeverWritesOverAnInputOrWithOneNameTwice) {
    write("a.obj", triangle_obj);
    write("other/a.obj", triangle_obj);
    EXPECT_THAT(kiln({"cook", "a.obj", "-o", "./a.obj"}).errors, HasSubstr("is an input"));
    EXPECT_EQ(read("a.obj"), triangle_obj);
    EXPECT_THAT(kiln({"cook", "a.obj", "-o", "other"}).errors, HasSubstr("not a regular file"));
    EXPECT_THAT(refusal({"a.obj", "other/a.obj"}), HasSubstr("two assets are named 'a.obj'"));
}

TEST_F(CommandLine, NeverWritesOverASourceThatIsNoInput) {
    for (const char* name : {"a.obj", "b.obj", "b.png", "b.frag"}) write(name, triangle_obj);
    for (const char* name : {"b.obj", "b.png", "b.frag"}) {
        EXPECT_THAT(kiln({"cook", "-o", name, "a.obj"}).errors, HasSubstr("looks like a source"));
        EXPECT_EQ(read(name), triangle_obj);
    }
    for (int turn = 0; turn < 2; ++turn) EXPECT_EQ(kiln({"cook", "-o", "pack.obj", "a.obj"}).status, 0);
}

TEST_F(CommandLine, MergeNeverWritesOverASource) {
    write("a.obj", triangle_obj);
    cook({"a.obj"});
    EXPECT_THAT(kiln({"merge", "out.kpack", "-o", "a.obj"}).errors, HasSubstr("looks like a source"));
    EXPECT_EQ(read("a.obj"), triangle_obj);
}

TEST_F(CommandLine, NeverWritesOverItsArgumentsOrItsToken) {
    write("a.obj", triangle_obj);
    write("list", "a.obj\n");
    write("token", "word");
    EXPECT_THAT(kiln({"cook", "@list", "-o", "list"}).errors, HasSubstr("list: error: this file is an input"));
    EXPECT_THAT(refusal({"a.obj", "--remote-cache-token-file", "token", "--header", "token"}),
                HasSubstr("token: error: this file is an input"));
    EXPECT_EQ(read("list"), "a.obj\n");
    EXPECT_EQ(read("token"), "word");
}

TEST_F(CommandLine, RefusesAnOutputBeforeItCooks) {
    for (const char* name : {"a.obj", "b.obj"}) write(name, triangle_obj);
    const Outcome outcome = kiln({"cook", "-v", "-o", "a.obj", "b.obj"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_EQ(outcome.out, "");
}

TEST(Sizes, HaveUnitsAndFractions) {
    EXPECT_EQ(parse_size("4096"), 4096);
    EXPECT_EQ(parse_size("12b"), 12);
    for (const char* text : {"1536m", "1.5G", "1.5 GiB", "1.5gb", "1572864Ki"}) EXPECT_EQ(parse_size(text), 1610612736);
    for (const char* text : {"-1", "100E"}) EXPECT_EQ(parse_size(text), UINT64_MAX);
    for (const char* text : {"", "G", "-2G", "1,5G", "1i", "1GG", "nan"}) EXPECT_EQ(parse_size(text), std::nullopt);
}

TEST_F(CommandLine, SaysWhichPathNamesNoFile) {
    write("a.obj", triangle_obj);
    EXPECT_THAT(kiln({"cook", "", "-o", "out.kpack"}).errors, HasSubstr("INPUT: the path is empty"));
    EXPECT_THAT(kiln({"cook", "a.obj", "-o", ""}).errors, HasSubstr("--output: the path is empty"));
    EXPECT_THAT(kiln({"cook", "a.obj", "-o", "new/"}).errors, HasSubstr("not a regular file"));
    EXPECT_FALSE(fs::exists("new"));
    EXPECT_THAT(refusal({"a.obj", "--base", "gone"}), HasSubstr("gone: error: there is no such folder"));
}

TEST_F(CommandLine, ExportWritesNoBinaryUnderTheNameOfText) {
    cook({test_data("vase.obj")});
    EXPECT_THAT(kiln({"export", "out.kpack", "-o", "a.gltf"}).errors, HasSubstr("end the name in .glb"));
    EXPECT_FALSE(fs::exists("a.gltf"));
}

TEST_F(CommandLine, EqualInputsGiveEqualBytes) {
    fs::copy(test_data(""), "copy");
    cook({test_data("crate.obj"), test_data("arm.gltf"), test_data("vase.obj"), "-j", "1", "--meshlets"});
    const std::string first = read("out.kpack");
    write("arguments", "copy/vase.obj\r\ncopy/arm.gltf\n\n--meshlets\n");
    cook({"@arguments", "copy/crate.obj", "-j8"});
    EXPECT_TRUE(read("out.kpack") == first);
}

TEST_F(CommandLine, ShowsProgressOnATerminal) {
    std::ostringstream out;
    std::ostringstream errors;
    EXPECT_EQ(run_command_line({"cook", test_data(""), "-o", "a.kpack"}, {out, errors, true}), 0);
    EXPECT_THAT(errors.str(), HasSubstr("[5/5]"));
    EXPECT_THAT(out.str(), HasSubstr("wrote a.kpack"));
}

TEST_F(CommandLine, InspectShowsCountsAndCosts) {
#ifdef _WIN32
    const std::string name = "say 'hé'.obj";
#else
    const std::string name = "say \"hi\".obj";
#endif
    write(name, triangle_obj);
    cook({name, test_data("crate.obj"), "--compression", "none"});
    const nlohmann::json asset = nlohmann::json::parse(kiln({"inspect", "out.kpack", "--json"}).out)["assets"][1];
    EXPECT_EQ(asset["name"], name);
    EXPECT_EQ(asset["source_bytes"], triangle_obj.size());
    EXPECT_EQ(asset["device_bytes"], 3 * 28 + 3 * 2);
    EXPECT_EQ(asset["packed_bytes"], asset["device_bytes"]);
    EXPECT_EQ(asset["acmr"], 3);
    EXPECT_THAT(kiln({"inspect", "out.kpack"}).out, testing::ContainsRegex("crate.obj +1 +24 +12 "));
}

TEST_F(CommandLine, ExtractStaysInsideItsFolder) {
    write("a.obj", triangle_obj);
    write("art/m.toml", "[[models]]\nfiles = '../a.obj'\nlayout = 'position:f32x3'\n");
    cook({"art/m.toml"});
    ASSERT_EQ(kiln({"extract", "out.kpack", "-o", "out"}).status, 0);
    EXPECT_EQ(read("out/%2E%2E/a.obj.vertices"), as_text(bytes_of(std::array<float, 9>{0, 0, 0, 2, 0, 0, 0, 2, 0})));
    EXPECT_EQ(read("out/%2E%2E/a.obj.indices"), as_text(bytes_of(std::array<std::uint16_t, 3>{0, 1, 2})));
}

TEST_F(CommandLine, DepfileListsEveryFileReadAndWhereAMissingOneWouldAppear) {
    write("my #1 $art/a.obj", std::string("mtllib a.mtl\nmtllib sub/gone.mtl\n").append(triangle_obj));
    write("my #1 $art/a.mtl", "");
    cook({"my #1 $art/a.obj", "--depfile", "a.d"});
    EXPECT_EQ(read("a.d"),
              fmt::format("{0}/out.kpack: \\\n  {1} \\\n  {1}/a.mtl \\\n  {1}/a.obj\n", to_utf8(fs::current_path()),
                          to_utf8(fs::current_path()) + R"(/my\ \#1\ $$art)"));
}

TEST_F(CommandLine, MergeJoinsPacksWithoutRecompressing) {
    write("a.obj", grid_obj(130));
    write("same.obj", grid_obj(130));
    write("b.obj", many_meshes_obj(5) + "l 1 2\n");
    write("c.frag", plain_frag);
    ASSERT_EQ(kiln({"cook", "a.obj", "c.frag", "-o", "1.kpack"}).status, 0);
    ASSERT_EQ(kiln({"cook", "b.obj", test_data(""), "-o", "2.kpack", "--compression", "none", "--meshlets"}).status, 0);
    ASSERT_EQ(kiln({"cook", "same.obj", "-o", "3.kpack"}).status, 0);
    ASSERT_EQ(kiln({"merge", "1.kpack", "2.kpack", "3.kpack", "-o", "all.kpack"}).errors, "");
    const DecodedPack all("all.kpack");
    const DecodedPack first("1.kpack");
    const DecodedPack second("2.kpack");
    EXPECT_EQ(all.tables.chunks.size(), first.tables.chunks.size() + second.tables.chunks.size())
        << "equal data is stored once";
    EXPECT_EQ(all.tables.chunks[0].checksum, first.tables.chunks[0].checksum);
    for (std::uint32_t mesh = 0; mesh < second.tables.meshes.size(); ++mesh)
        EXPECT_EQ(corners(all, Attribute::position, mesh + 1), corners(second, Attribute::position, mesh));
    EXPECT_EQ(corners(all, Attribute::uv0, all.pack.find(MeshId{"same.obj"}).value_or(no_index)),
              corners(first, Attribute::uv0));
    EXPECT_TRUE(all.pack.find(ProgramId("c")));
    EXPECT_THAT(kiln({"merge", "all.kpack", "3.kpack", "-o", "x.kpack"}).errors,
                HasSubstr("'same.obj' is also in all.kpack"));
    std::string damaged = read("3.kpack");
    damaged.back() ^= 1;
    write("3.kpack", damaged);
    EXPECT_THAT(kiln({"merge", "1.kpack", "3.kpack", "-o", "x.kpack"}).errors, HasSubstr("fails its checksum"));
}

TEST_F(CommandLine, ATerminalSeesProgressWithinOneImage) {
    std::ostringstream out;
    std::ostringstream errors;
    ASSERT_EQ(run_command_line({"cook", test_data("crate.png"), "-o", "out.kpack"}, {out, errors, true}), 0);
    EXPECT_THAT(errors.str(), testing::ContainsRegex("\\[0/1\\] crate.png ..?%"));
    EXPECT_THAT(errors.str(), testing::EndsWith("\r\x1B[K")) << "the line is cleared at the end";
}

using Terminal = Workspace;

TEST_F(Terminal, NoCommandPrintsAControlOrAnOverrideOfDirection) {
    const std::vector<std::string> controls = {
        "\x1B", "\x7F", "\xC2\x9B", "\xE2\x80\x8F", "\xE2\x80\xA8", {'\xE2', '\x80', '\xAE'}, {'\xE2', '\x81', '\xA6'}};
    std::string name = "é木";
    for (const std::string& control : controls) name += control + "x";
    // Windows has no file names with the first.
    const std::string file = "é木" + name.substr(name.find('x'));
    write("in/" + file + ".obj", fmt::format("o {0}\nusemtl {0}\n{1}", name, triangle_obj));
    write("other.obj", triangle_obj);
    cook({"other.obj"});
    for (const Arguments& command : std::vector<Arguments>{{"cook", "in", "-v", "-o", file},
                                                           {"inspect", file},
                                                           {"inspect", file, "--json"},
                                                           {"diff", "out.kpack", file},
                                                           {"verify", file},
                                                           {"cook", "in", "-o", file, "--order", name}}) {
        const Outcome outcome = kiln(command);
        EXPECT_THAT(outcome.out + outcome.errors, HasSubstr("é木")) << command[0];
        for (const std::string& control : controls) EXPECT_THAT(outcome.out + outcome.errors, Not(HasSubstr(control)));
    }
    EXPECT_EQ(nlohmann::json::parse(kiln({"inspect", file, "--json"}).out)["assets"][0]["name"], file + ".obj");
}

}  // namespace
}  // namespace kiln::test
