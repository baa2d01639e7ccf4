// Profiles, `exclude` and the headers' namespace: one manifest for several packs.
#include "tests/support/host.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Profiles : public Workspace {
protected:
    Profiles() {
        for (const char* name : {"a.png", "ui/b.png", "ui/draft c.png", "ui/old/d.png"})
            write(name, as_png(scenery(64, 64)));
    }

    std::vector<std::uint32_t> widths(const Arguments& arguments) {
        const DecodedPack pack = cook(arguments);
        std::vector<std::uint32_t> all;
        for (const TextureRecord& texture : pack.tables.textures) all.push_back(texture.width);
        return all;
    }

    std::vector<std::string> textures_with(std::string_view exclude) {
        write("a.toml", fmt::format("[[textures]]\nfiles = '**/*.png'\nexclude = {}", exclude));
        return asset_names(cook({"a.toml"}).pack, AssetKind::texture);
    }
};

TEST_F(Profiles, OverrideTheCommandLineAndYieldToTheEntryAndItsOwnTable) {
    write("a.toml", R"([profiles.phone]
        max_texture_size = 16
        [profiles.desktop]
        [[textures]]
        files = "a.png"
        [[textures]]
        files = "ui/b.png"
        max_texture_size = 8
        [[textures]]
        files = "ui/old/d.png"
        max_texture_size = 8
        profiles.phone = { max_texture_size = 0 })");
    for (int round = 0; round < 2; ++round) {
        EXPECT_THAT(widths({"a.toml", "--cache", "cache", "--max-texture-size", "32"}), ElementsAre(32, 8, 8));
        EXPECT_THAT(widths({"a.toml", "--cache", "cache", "--max-texture-size", "32", "--profile", "phone"}),
                    ElementsAre(16, 8, 64));
    }
    EXPECT_THAT(refusal({"a.toml", "--profile", "fone"}),
                HasSubstr("a.toml: error: there is no profile 'fone'; the profiles are desktop, phone"));
    EXPECT_THAT(refusal({"a.png", "--profile", "phone"}), HasSubstr("[profiles.NAME]"));
}

TEST_F(Profiles, ThatAreNotChosenAreCheckedToo) {
    write("a.toml", "[profiles.phone]\ntextures = 'etc'\n[[textures]]\nfiles = 'a.png'\nprofiles.phone = { lods = 1 }");
    EXPECT_THAT(refusal({"a.toml"}), AllOf(HasSubstr("a.toml:2: error: 'textures' must be"),
                                           HasSubstr("a.toml:5: error: unknown key 'lods'")));
    write("a.toml", "[profiles.phone]\n[[textures]]\nfiles = 'a.png'\nprofiles.fone = { mips = 1 }");
    cook({"a.toml"});
    EXPECT_THAT(warnings, HasSubstr("a.toml:4: warning: the manifest has no [profiles.fone]"));
}

TEST_F(Profiles, GiveTheirLayoutToModelsProgramsAndTheDefaultInclude) {
    write("a.obj", triangle_obj);
    write("a.vert", "#version 450\n#include <kiln/inputs/default.glsl>\nvoid main() { gl_Position = vec4(1); }");
    write("a.toml", R"([layouts.lean]
        fields = "position:f16x4"
        [profiles.phone]
        layout = "lean"
        [[models]]
        files = "a.obj"
        [[shaders]]
        files = "a.vert"
        debug_shaders = true)");
    const DecodedPack pack = cook({"a.toml", "--profile", "phone", "--strict"});
    EXPECT_EQ(pack.tables.layouts[pack.tables.meshes[0].layout].stride, 8);
    EXPECT_EQ(pack.tables.programs[0].layout, pack.tables.meshes[0].layout);
    EXPECT_EQ(pack.tables.variables.size(), 1);
}

TEST_F(Profiles, ShareANamespaceInBothHeaders) {
    cook({"a.png", "--header", "phone.hpp", "--c-header", "phone.h", "--namespace", "level"});
    write(
        "use.cpp",
        "#include \"phone.hpp\"\n#include \"phone.h\"\nstatic_assert(level::textures::a.hash == level_textures_a);\n");
    EXPECT_TRUE(compiles("use.cpp"));
    EXPECT_THAT(kiln({"cook", "a.png", "-o", "a.kpack", "--namespace", "a{}"}).errors,
                HasSubstr("'a{}' cannot be one; try 'a'"));
}

TEST_F(Profiles, ExcludeTakesOutFilesAndFolders) {
    EXPECT_THAT(textures_with("'**/Draft*'"), ElementsAre("a.png", "ui/b.png", "ui/old/d.png"));
    EXPECT_THAT(textures_with(R"(['ui\old', './a.*', '**/none'])"), ElementsAre("ui/b.png", "ui/draft c.png"));
    EXPECT_EQ(warnings, "");
    EXPECT_EQ(textures_with("'b.png'").size(), 4);
    EXPECT_THAT(warnings, HasSubstr("a.toml:3: note: 'b.png' excludes nothing"));
}

TEST_F(Profiles, AFileInTwoEntriesIsRefusedWithBothLines) {
    write("a.toml", "[[textures]]\nfiles = 'ui/*.png'\n\n[[textures]]\nfiles = 'ui/b.png'\nrole = 'mask'");
    EXPECT_THAT(refusal({"a.toml"}),
                HasSubstr("a.toml:4: error: the asset 'ui/b.png' is listed twice, here and at a.toml:1"));
}

TEST_F(Profiles, ReachLooseInputsAndSayWhereTheyDoNotApply) {
    write("a.toml", "[profiles.phone]\nmax_texture_size = 16\n[[textures]]\nfiles = 'a.png'");
    write("b.toml", "[[textures]]\nfiles = 'ui/old/d.png'\nprofiles.fone = {}\nprofiles.tv = {}");
    EXPECT_THAT(widths({"ui/b.png", "a.toml", "b.toml", "--profile", "phone"}), ElementsAre(16, 16, 64));
    EXPECT_THAT(warnings, AllOf(HasSubstr("b.toml: note: this manifest has no profile 'phone'"),
                                HasSubstr("b.toml: note: the entries have the profiles fone, tv")));
    write("a.toml", "[profiles.phone");
    EXPECT_THAT(refusal({"a.toml", "--profile", "phone"}), Not(HasSubstr("no profile")));
}

}  // namespace
}  // namespace kiln::test
