// Compilers that a manifest describes: the real glslc and Slang, and scripts that misbehave.
#include "cooker/shader/external/reports.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Compilers : public Workspace {
protected:
    Compilers() {
        write("my art/a.frag.hlsl", "#include \"my tint.hlsli\"\nfloat4 main() : SV_Target { return tint * LEVEL; }\n");
        write("include/my tint.hlsli", "static const float4 tint = 0.25;\n");
        write("my art/a.toml", R"([compilers.hlsl]
            extensions = [".hlsl"]
            command = ["glslc", "-x", "hlsl", "-fshader-stage={stage}", "--target-env={target_env}", "-D{define}", "-I{include}", "-MD", "-MF",
                       "{depfile}", "-o", "{output}", "{input}"]
            [programs.p]
            stages = "a.frag.hlsl"
            variants = { LEVEL = [2, 3] })");
    }

    /// Describes a shell script as the compiler of `b.x`.
    static void write_script(std::string_view body, std::string_view arguments = "") {
        write("b.x", "");
        write("tool", fmt::format("#!/bin/sh\n[ \"$1\" = --version ] && exec cat version\n{}\n", body));
        fs::permissions("tool", fs::perms::owner_all);
        write("version", "1");
        write("b.toml",
              fmt::format(
                  "[compilers.x]\nextensions = 'x'\ncommand = ['./tool', '{{input}}', '{{output}}', '{{depfile}}'{}]\n"
                  "[[shaders]]\nfiles = '*.x'",
                  arguments));
    }

    static bool holds(const DecodedPack& pack, std::string_view shader, float value) {
        const ShaderRecord& record = pack.tables.shaders[pack.pack.find(ShaderId(shader)).value_or(no_index)];
        return as_text(pack.blob(record.blob)).find(as_text(bytes_of(std::array{value}))) != std::string_view::npos;
    }

    const Arguments hlsl = {"my art/a.toml", "-Iinclude", "--allow-compiler", "hlsl",
                            "--cache",       "cache",     "--depfile",        "out.d"};
    const Arguments script = {"b.toml", "--allow-compiler", "x", "--cache", "cache"};
    static constexpr std::string_view copy_module =
        "cp '" KILN_SOURCE_DIR "/tests/fixtures/newer.spv' \"$2\"; echo >>runs; ";
};

TEST_F(Compilers, NothingRunsUnlessItsNameIsAllowed) {
    write_script("touch ran");
    write("tool", "#!/bin/sh\ntouch ran\n");
    fs::permissions("tool", fs::perms::owner_all);
    for (const Arguments& arguments : {Arguments{"b.toml"}, {"b.toml", "--allow-compiler", "hlsl"}})
        EXPECT_THAT(refusal(arguments),
                    AllOf(HasSubstr("b.toml:1: error: the compiler 'x' would run './tool --version'"),
                          HasSubstr("--allow-compiler x")));
    EXPECT_FALSE(fs::exists("ran"));
    EXPECT_THAT(refusal(script), HasSubstr("wrote nothing to {output}"));
    EXPECT_TRUE(fs::exists("ran"));
}

TEST_F(Compilers, VariantsAndIncludesOfHlslReachTheCacheAndTheDepfile) {
    EXPECT_TRUE(holds(cook(hlsl), "a.frag.hlsl[LEVEL=3]", 0.75F));
    const std::string depfile = read("out.d");
    EXPECT_THAT(depfile, AllOf(HasSubstr("/include/my\\ tint.hlsli"), HasSubstr("/bin/glslc")));
    Arguments verbose = hlsl;
    verbose.insert(verbose.begin(), {"cook", "-v", "-o", "out.kpack"});
    EXPECT_THAT(kiln(verbose).out, HasSubstr("cached a.frag.hlsl[LEVEL=3]"));
    EXPECT_EQ(read("out.d"), depfile);

    write("include/my tint.hlsli", "static const float4 tint = 5;\n");
    const DecodedPack pack = cook(hlsl);
    EXPECT_TRUE(holds(pack, "a.frag.hlsl[LEVEL=2]", 10));
    EXPECT_TRUE(holds(pack, "a.frag.hlsl[LEVEL=3]", 15));
}

TEST_F(Compilers, TheirErrorsNameTheFileAndLine) {
    write("include/my tint.hlsli", "\nstatic const float4 tint = nothing;\n");
    EXPECT_THAT(refusal(hlsl), HasSubstr("include/my tint.hlsli:2: error: 'nothing'"));
    write_script("echo out of licences; exit 3");
    EXPECT_THAT(refusal(script), HasSubstr("b.x: error: the compiler 'x' ended with status 3: out of licences"));
    write_script("echo nonsense >\"$2\"");
    EXPECT_THAT(refusal(script), HasSubstr("b.x: error: this is not little-endian SPIR-V"));
    fs::remove("version");
    EXPECT_THAT(refusal(script), HasSubstr("set 'version'"));
    fs::remove("tool");
    EXPECT_THAT(refusal(script), HasSubstr("there is no program './tool'"));
    write_script("", ", '{ouptut}'");
    EXPECT_THAT(refusal(script), HasSubstr("'{ouptut}' is not a placeholder"));
}

TEST_F(Compilers, AResultIsReusedOnlyWithADepfileAndTheSameVersion) {
    write_script(copy_module);
    cook(script);
    cook(script);
    EXPECT_EQ(read("runs").size(), 2);
    write_script(std::string(copy_module) + "echo 'b.x(4): warning 15: odd'; echo 'o: b.x' >\"$3\"");
    cook(script);
    cook(script);
    EXPECT_EQ(read("runs").size(), 3);
    EXPECT_THAT(warnings, HasSubstr("b.x:4: warning: 15: odd"));
    write("version", "2");
    cook(script);
    EXPECT_EQ(read("runs").size(), 4);
}

TEST_F(Compilers, ARepairThatIsSavedDuringAFailingRunIsCompiled) {
    write("b.h", "broken");
    write_script("grep -q broken b.h && { echo mended >b.h; echo 'b.h:1: error: no'; exit 1; }\n" +
                 std::string(copy_module));
    cook(script);
    EXPECT_EQ(read("runs").size(), 1);
}

TEST_F(Compilers, AWrapperThatWritesTheSameIncludeEachTimeLeavesThePackUpToDate) {
    write_script(std::string(copy_module) + "echo same >made.h; echo 'o: b.x made.h' >\"$3\"");
    for (int build = 0; build < 2; ++build) cook({"b.toml", "--allow-compiler", "x", "--depfile", "out.d"});
    EXPECT_THAT(read("out.d"), AllOf(HasSubstr("made.h"), Not(HasSubstr("out-of-date"))));
}

TEST_F(Compilers, ALinkThatIsPointedElsewhereDuringOrBetweenCooksIsFollowed) {
    write("1/b.h", "1");
    write("2/b.h", "2");
    fs::create_directory_symlink("1", "link");
    write_script(std::string(copy_module) + "cat link/b.h >>seen; echo 'o: b.x link/b.h' >\"$3\"\n" +
                 "[ -e moved ] || { touch moved; ln -sfn 2 link; }");
    cook(script);
    EXPECT_EQ(read("seen"), "12");
    cook(script);
    fs::remove("link");
    fs::create_directory_symlink("1", "link");
    cook(script);
    EXPECT_THAT(read("seen"), testing::EndsWith("21"));
}

TEST_F(Compilers, TheDepfileMayComeFromARunOfItsOwn) {
    write("a.toml", R"([compilers.hlsl]
        extensions = [".hlsl"]
        command = ["glslc", "-fshader-stage={stage}", "-D{define}", "-I{include}", "-o", "{output}", "{input}"]
        depfile_command = ["glslc", "-fshader-stage={stage}", "-I{include}", "-DLEVEL=0", "-MD", "-MF", "{depfile}",
                           "-o", "{output}", "{input}"]
        [[shaders]]
        files = "my art/a.frag.hlsl")");
    cook({"a.toml", "-Iinclude", "-DLEVEL=1", "--allow-compiler", "hlsl", "--depfile", "out.d"});
    EXPECT_THAT(read("out.d"), HasSubstr("/include/my\\ tint.hlsli"));
}

TEST_F(Compilers, NamesAndValuesStayText) {
    write_script(std::string(copy_module) + "printf '%s|' \"$1\" \"$4\" \"$5\" >arguments", ", '{define}', '{{x}'");
    fs::rename("b.x", "-$(touch ran) {output}.x");
    cook({"b.toml", "--allow-compiler", "x", "-DA=`touch ran`; {input}"});
    EXPECT_EQ(read("arguments"), "./-$(touch ran) {output}.x|A=`touch ran`; {input}|{x}|");
    EXPECT_FALSE(fs::exists("ran"));
}

TEST_F(Compilers, SlangCompilesAModuleWithItsImports) {
    write("s/tint.slang", "public static const float4 tint = 0.25;\n");
    write("s/a.slang", R"(import tint;
        [shader("vertex")] float4 place(float3 position) : SV_Position { return float4(position, 1); }
        [shader("fragment")] float4 paint() : SV_Target { return tint * 3; })");
    write("s/a.toml", fmt::format(R"([compilers.slang]
        extensions = [".slang"]
        command = [{0}, "{{input}}", "-o", "{{output}}", "-depfile", "{{depfile}}", "-D{{define}}"]
        version = [{0}, "-v"]
        [[shaders]]
        files = "a.slang")",
                                  "'node', '" KILN_SOURCE_DIR "/tests/support/slangc.mjs', '" KILN_SLANG "'"));
    const Arguments slang = {"s/a.toml", "--allow-compiler", "slang", "--depfile", "out.d", "--strict"};
    const DecodedPack pack = cook(slang);
    EXPECT_THAT(asset_names(pack.pack, AssetKind::program), ElementsAre("a"));
    EXPECT_THAT(asset_names(pack.pack, AssetKind::shader), ElementsAre("a.slang#paint", "a.slang#place"));
    EXPECT_THAT(read("out.d"), HasSubstr("/s/tint.slang"));

    write("s/tint.slang", "\npublic static const float4 tint = nothing;\n");
    EXPECT_THAT(refusal(slang), HasSubstr("s/tint.slang:2: error: 30015: undefined identifier 'nothing'"));
}

TEST(CompilerReports, ADepfileIsReadAsMakeReadsIt) {
    EXPECT_THAT(read_depfile("C:\\o.spv o.d: a\\ b.h C:\\x\\y.h \\\r\n\tD\\:/c$$\\#.h\r\nphony.h:\n", {}),
                ElementsAre("a b.h", "C:\\x\\y.h", "D:/c$#.h"));
}

TEST(CompilerReports, MessagesAreFoundAmongOtherLines) {
    std::vector<std::string> lines;
    for (const Diagnostic& message : read_messages("a (1).hlsl:3:9: error: x: warning: y\r\n  int errors: 3;\n   ^\n"
                                                   "b.slang(4,1): warning 2: z\nerror: no input\n1 error generated.\n",
                                                   "in", "s"))
        lines.push_back(to_string(message));
    EXPECT_THAT(lines, ElementsAre("in/a (1).hlsl:3: error: x: warning: y", "in/b.slang:4: warning: 2: z",
                                   "s: error: no input"));
}

}  // namespace
}  // namespace kiln::test
