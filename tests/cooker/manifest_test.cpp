#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Manifest : public Workspace {
protected:
    Manifest() {
        write("art/props/deep/a.obj", "v 0 0 0\nv 2 0 0\nv 0 0 4\nf 1 2 3\n");
        write("art/props/b.obj", triangle_obj);
        write("art/lit.vert",
              "#version 450\nlayout(location = 3) in vec2 inTexCoord;\nlayout(location = 1) in vec4 a_position;\nvoid "
              "main() { gl_Position = a_position; }\n");
        write("art/lit.frag",
              "#version 450\nlayout(location = 0) out vec4 c;\nvoid main() { c = vec4(ALPHA_TEST); }\n");
    }

    static std::string refuse(std::string_view manifest) {
        write("art/a.toml", manifest);
        return refusal({"art/a.toml"});
    }
};

TEST_F(Manifest, AppliesSettingsLayoutsAndVariants) {
    write("art/ui/icon.png", read(test_data("crate.png")));
    write("art/a.toml", R"(
        [layouts.lit]
        shader = "lit.vert"
        [[models]]
        files = "props/**/*.obj"
        layout = "lit"
        scale = 0.5
        up = "z"
        [[textures]]
        files = ["ui/*.png"]
        role = "mask"
        [programs.lit]
        stages = ["lit.frag", "lit.vert"]
        layout = "lit"
        variants = { ALPHA_TEST = [0, 1], UNUSED = ["a", true] })");
    const DecodedPack pack = cook({"art/a.toml"});
    EXPECT_THAT(asset_names(pack.pack, AssetKind::model), ElementsAre("props/b.obj", "props/deep/a.obj"));
    EXPECT_EQ(surface(pack, {Attribute::position}, 1), triangle_set_of({{0, 0, 0}, {1, 0, 0}, {0, 2, 0}}));
    EXPECT_THAT(pack.fields(0), ElementsAre(FieldRecord{Attribute::position, Encoding::f32, 0, 4, 0, 1},
                                            FieldRecord{Attribute::uv0, Encoding::f32, 0, 2, 16, 3}));
    EXPECT_EQ(pack.tables.textures[0].role, TextureRole::mask);
    EXPECT_THAT(asset_names(pack.pack, AssetKind::program),
                ElementsAre("lit[ALPHA_TEST=0,UNUSED=1]", "lit[ALPHA_TEST=0,UNUSED=a]", "lit[ALPHA_TEST=1,UNUSED=1]",
                            "lit[ALPHA_TEST=1,UNUSED=a]"));
    std::set<std::uint32_t> modules;
    for (const ShaderRecord& shader : pack.tables.shaders) modules.insert(shader.blob);
    EXPECT_EQ(modules.size(), 3) << "one vertex shader and two fragment shaders";
}

TEST_F(Manifest, ErrorsHaveTheirLine) {
    EXPECT_THAT(refuse("[[models]]\nfiles = 'props/b.obj'\nlod = 2\n"),
                HasSubstr("art/a.toml:3: error: unknown key 'lod'"));
    EXPECT_THAT(refuse("\n[[model]]\n"), HasSubstr("a.toml:2: error: unknown key 'model'"));
    EXPECT_THAT(refuse("[[models]]\n\nfiles = '*.fbx'\n"), HasSubstr("a.toml:3: error: '*.fbx' matches no file"));
    EXPECT_THAT(refuse("[[models]]\nfiles = 'props/b.obj'\nscale = '2'\n"),
                HasSubstr("a.toml:3: error: 'scale' must be a number"));
    EXPECT_THAT(refuse("[[models]]\nfiles = 'props/b.obj'\nlayout = 'lit'\n"),
                HasSubstr("a.toml:3: error: there is no layout 'lit'"));
    EXPECT_THAT(refuse("[[models]]\nup = 'z'\n"), HasSubstr("needs 'files'"));
    EXPECT_THAT(refuse("[[models]]\nfiles = \"props\\q.obj\"\n"),
                AllOf(HasSubstr("a.toml:2: error"), HasSubstr("write paths with /")));
    EXPECT_THAT(refuse("[programs.p]\nstages = 'lit.vert'\nvariants = { A = \"1\\n#error\" }\n"),
                HasSubstr("a.toml:3: error: the value of A must be a single line"));
    EXPECT_THAT(refuse("[programs.p]\nstages = 'lit.vert'\nlayout = 'position:f32x3'\n"),
                HasSubstr("lit.vert: error: the input 'vec4 a_position'"));
    EXPECT_THAT(refuse("[[models]]\nfiles = 'props/b.obj'\n[[models]]\nfiles = '**/*.obj'\n"),
                HasSubstr("listed twice"));
}

TEST_F(Manifest, ALayoutIsNotTakenForAPresetWhoseNameItStartsWith) {
    write("art/own.vert",
          "#version 450\nlayout(location = 9) in vec4 corner;\nvoid main() { gl_Position = corner; }\n");
    const std::string assets = "[[shaders]]\nfiles = 'own.vert'\n[[models]]\nfiles = 'props/b.obj'\n";
    write("art/a.toml",
          assets + "layout = 'standard_skinned'\n[layouts.standard_skinned]\nfields = 'position:f32x3'\n");
    cook({"art/a.toml"});
    EXPECT_EQ(warnings, "") << "no mesh has the layout 'standard'";
    write("art/a.toml", assets);
    cook({"art/a.toml"});
    EXPECT_THAT(warnings, HasSubstr("own.vert: warning: the input 'vec4 corner'"));
}

TEST_F(Manifest, AFieldListSuppliesAllItsFieldsWhateverOtherListsHave) {
    write("art/tint.vert", "#version 450\nlayout(location = 1) in vec4 color;\nvoid main() { gl_Position = color; }\n");
    write("art/a.toml", R"(
        [[models]]
        files = "props/b.obj"
        layout = "position:f32x3"
        [programs.tint]
        stages = "tint.vert"
        layout = "position:f32x3,color:f32x4")");
    EXPECT_THAT(asset_names(cook({"art/a.toml"}).pack, AssetKind::program), ElementsAre("tint"));
}

TEST_F(Manifest, AnUnclearInputNameListsTheChoices) {
    write("art/lit.vert", "#version 450\nlayout(location = 0) in vec3 inStuff;\nvoid main() {}\n");
    EXPECT_THAT(refuse("[layouts.lit]\nshader = 'lit.vert'\n"),
                AllOf(HasSubstr("'inStuff' at location 0"), HasSubstr("position/pos, normal/norm")));
}

using ManifestLimits = Workspace;

TEST_F(ManifestLimits, AKeyOfTooManyPartsIsRefusedButDotsElsewhereAreNot) {
    std::string key = "a";
    for (int part = 0; part < 100'000; ++part) key += part % 2 == 0 ? ".a" : R"( . "#,\"")";
    for (const std::string& line : {key + " = 1", "[" + key + "]", "x = { y = 1, " + key + " = 1 }"}) {
        write("a.toml", "# It's a comment.\n" + line);
        EXPECT_EQ(refusal({"a.toml"}), "a.toml:2: error: a key has more than 64 dotted parts\n");
    }
    const std::string dots(100, '.');
    write("a" + dots + "obj", triangle_obj);
    write("a.toml", fmt::format("[[models]] # {0}\nfiles = 'a{0}obj'\n", dots));
    EXPECT_EQ(cook({"a.toml"}).tables.models.size(), 1);
}

}  // namespace
}  // namespace kiln::test
