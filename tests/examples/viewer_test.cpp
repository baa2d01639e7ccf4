// The viewer's light, its materials and its choices.
#include "tests/examples/pictures.hpp"
#include "tests/support/gltf_file.hpp"

namespace kiln::test {
namespace {

using Json = GltfFile::Json;

class Viewer : public Pictures {
protected:
    /// A square that faces +Z, in front of a larger one that is white and unlit.
    static GltfFile squares(const char* material) {
        GltfFile file;
        file.attribute("POSITION") = file.accessor<float>({-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0}, 3);
        file.primitive()["indices"] = file.accessor<std::uint16_t>({0, 1, 2, 0, 2, 3}, 1);
        file.json["meshes"].push_back(file.json["meshes"][0]);
        file.primitive()["material"] = 0;
        file.json["meshes"][1]["primitives"][0]["material"] = 1;
        file.json["materials"] = {Json::parse(material), Json::parse(R"({"extensions": {"KHR_materials_unlit": {}}})")};
        file.json["nodes"].push_back({{"mesh", 1}, {"translation", {0, 0, -0.5}}, {"scale", {2, 2, 2}}});
        file.json["scenes"][0]["nodes"].push_back(1);
        return file;
    }

    /// Under light of 0.5 from all sides.
    glm::ivec4 shade_of(std::string_view base_color, std::string_view extensions, std::string_view options = "") {
        const std::string material = fmt::format(
            R"({{"pbrMetallicRoughness": {{"baseColorFactor": [{}, 1], "metallicFactor": 0, "roughnessFactor": 0}},
                 "extensions": {{{}}}}})",
            base_color, extensions);
        write("a.glb", squares(material.c_str()).glb());
        write_environment({0.5F, 0.5F, 0.5F, 1});
        cook({"a.glb", "sky.toml"});
        return view(options).at(50, 50);
    }

    static void write_environment(glm::vec4 light) {
        write("sky.ktx2", as_ktx2(Pixels<glm::vec4>(16, 8, light)));
        write("sky.toml", "[[environments]]\nfiles = 'sky.ktx2'\nsize = 16\ntextures = 'rgba8'\n");
    }

    static std::string messages(std::string_view arguments, bool succeeds) {
        fs::remove("shot.png");
        EXPECT_EQ(
            run_example("kiln-view", fmt::format("--screenshot shot.png --width 8 --height 8 {} 2>log", arguments)),
            succeeds)
            << arguments;
        EXPECT_EQ(fs::exists("shot.png"), succeeds);
        return read("log");
    }
};

// sRGB has 0.46 as 181, 0.23 as 132 and 0.21 as 126. The tone mapping takes 0.04 off.

TEST_F(Viewer, WhiteGivesBackTheLightOfThePacksEnvironment) {
    EXPECT_THAT(shade_of("1, 1, 1", ""), IsNear(glm::ivec4(181, 181, 181, 255), 2));
    EXPECT_NEAR(view("--exposure -1").at(50, 50).g, 126, 2);
    EXPECT_NEAR(view("--zoom 0.5").at(2, 2).g, 181, 2) << "the sky";
    EXPECT_THAT(view("--zoom 0.5 --environment built-in").at(2, 2), IsNear(background, 1));
}

TEST_F(Viewer, CooksAPanoramaToLightWith) {
    shade_of("1, 1, 1", "");
    write_environment({0.5F, 0, 0, 1});
    EXPECT_THAT(view("--environment ./sky.ktx2").at(50, 50), IsNear(Rgba8(188, 0, 0, 255), 2));
}

TEST_F(Viewer, BlackVelvetShowsItsSheenAndSpecularColours) {
    const glm::ivec4 plain = shade_of("0, 0, 0", "");
    const glm::ivec4 sheen =
        shade_of("0, 0, 0", R"("KHR_materials_sheen": {"sheenColorFactor": [0, 0, 1], "sheenRoughnessFactor": 1})");
    EXPECT_GT(sheen.b, sheen.r + 50);
    const glm::ivec4 tinted = shade_of("0, 0, 0", R"("KHR_materials_specular": {"specularColorFactor": [0, 0, 1]})");
    EXPECT_GT(tinted.b, tinted.r + 25);
    EXPECT_GT(shade_of("0, 0, 0", R"("KHR_materials_clearcoat": {"clearcoatFactor": 1})").g, plain.g + 10);
}

TEST_F(Viewer, GlassTintsWhatIsBehindIt) {
    const glm::ivec4 glass = shade_of("1, 0.25, 0", R"("KHR_materials_transmission": {"transmissionFactor": 1})");
    EXPECT_THAT(glass, IsNear(glm::ivec4(251, 135, 8, 255), 5)) << "96% of each channel gets through";
}

TEST_F(Viewer, EdgesAreAntiAliased) {
    write("a.glb", squares("{}").glb());
    cook({"a.glb"});
    const Pixels<Rgba8> shot = picture("kiln-view", "out.kpack --width 100 --height 100 --screenshot");
    const auto is_between = [](Rgba8 pixel) { return pixel.r > 120 && pixel.r < 235 && pixel.b > pixel.r; };
    EXPECT_GT(std::ranges::count_if(shot.texels, is_between), 50);
}

TEST_F(Viewer, OneNoteNamesWhatIsNotDrawn) {
    write("a.glb",
          squares(R"({"extensions": {"KHR_materials_sheen": {}, "KHR_materials_iridescence": {}, "X_y": {}}})").glb());
    cook({"a.glb"});
    EXPECT_THAT(messages("out.kpack", true),
                AllOf(HasSubstr(R"(does not draw them: "KHR_materials_iridescence", "X_y")"), Not(HasSubstr("sheen"))));
}

TEST_F(Viewer, ChoosesAModelAndAVariant) {
    GltfFile file = squares(R"({"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}})");
    file.json["extensions"] = Json::parse(R"({"KHR_materials_variants": {"variants": [{"name": "snow"}]}})");
    file.primitive()["extensions"] =
        Json::parse(R"({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}})");
    write("a.glb", file.glb());
    cook({"a.glb", test_data("crate.obj")});
    EXPECT_THAT(view().at(50, 50), IsNear(background, 1)) << "between the two";
    EXPECT_LT(view("--model a.glb").at(50, 50).g, 100);
    EXPECT_EQ(view("--model a.glb --variant snow").at(50, 50), Rgba8(255));
}

TEST_F(Viewer, ShowsATextureByLevelLayerFaceAndChannel) {
    for (int at = 0; at < 6; ++at)
        write(fmt::format("{}.png", at),
              as_png(paint(2, 2, [&](auto x, auto) { return Rgba8(200 * x, 10 * at, 7, 255); })));
    write("a.toml", R"([[textures]]
        name = "array"
        role = "data"
        layers = ["0.png", "1.png"]
        [[textures]]
        name = "cube"
        faces = ["0.png", "1.png", "2.png", "3.png", "4.png", "5.png"])");
    cook({"a.toml", "--textures", "rgba8"});
    EXPECT_THAT(view().at(75, 50), IsNear(Rgba8(200, 0, 7, 255), 1)) << "a pack with no model shows a texture";
    EXPECT_THAT(view("--texture array --level 1 --layer 1").at(75, 50), IsNear(Rgba8(100, 10, 7, 255), 1));
    EXPECT_THAT(view("--texture cube --face=-y --channel g").at(75, 50), IsNear(Rgba8(30, 30, 30, 255), 1));
}

TEST_F(Viewer, ShowsCollisionMeshesAsLines) {
    const auto green_pixels = [](const Pixels<Rgba8>& shot) {
        return std::ranges::count_if(shot.texels,
                                     [](Rgba8 pixel) { return pixel.g > pixel.r + 40 && pixel.g > pixel.b + 40; });
    };
    write("a.obj", fmt::format("o wall\n{}o UCX_wall\nv 9 9 0\nf 2 4 3\n", triangle_obj));
    cook({"a.obj", "--collision", "UCX_*"});
    EXPECT_EQ(green_pixels(view()), 0);
    EXPECT_THAT(green_pixels(view("--collision")), AllOf(testing::Gt(100), testing::Lt(600)));
    cook({"a.obj", "--collision", "*wall"});
    EXPECT_GT(green_pixels(view()), 100) << "there is nothing else to show";
}

TEST_F(Viewer, AChosenClipIsShownInMotion) {
    cook({test_data("arm.gltf")});
    EXPECT_FALSE(view("--clip 0").texels == view().texels);
}

TEST_F(Viewer, ClipsAreListedInTheOrderOfTheirNumbers) {
    Json file = Json::parse(read(test_data("arm.gltf")));
    file["animations"] = {file["animations"][0], file["animations"][0]};
    file["animations"][0]["name"] = "walk";
    file["animations"][1]["name"] = "run";
    write("a.gltf", file.dump());
    cook({"a.gltf"});
    EXPECT_THAT(messages("out.kpack --clip x", false), HasSubstr(R"(choose from "walk", "run")"));
}

TEST_F(Viewer, AChoiceThatShowsNothingIsAnErrorThatSaysWhatThereIs) {
    cook({source_file("examples/character/hero.gltf"), source_file("examples/character/hero@walk.gltf"),
          test_data("arm.gltf"), test_data("crate.png")});
    for (const auto& [options, message] :
         {std::pair("--model x", R"(no model "x"; choose from "arm.gltf", "hero.gltf")"),
          {"--model hero@walk.gltf", "has no meshes"},
          {"--clip x", R"(no clip "x"; choose from ")"},
          {"--model hero.gltf --clip 0", R"(in "hero@walk.gltf", which has no meshes)"},
          {"--variant x", R"(no variant "x", nor any other)"},
          {"--environment x", R"(choose from "built-in")"},
          {"--panel", "a --width of at least 720"},
          {"--zoom nan", "must be finite"},
          {"--lod 1", "cook with --lods"},
          {"--meshlets", "cook with --meshlets"},
          {"--collision", "cook with --collision"},
          {"--texture 1", R"(choose from "crate.png")"},
          {"--texture 0 --level 8", "the levels 0 to 7"},
          {"--texture 0 --layer 1", "the layers 0 to 0"},
          {"--texture 0 --face +x", "is no cube"},
          {"--channel a", "needs a --texture"}})
        EXPECT_THAT(messages(fmt::format("out.kpack {}", options), false), HasSubstr(message));
    cook({test_data("crate.obj")});
    EXPECT_THAT(messages("out.kpack --time 1", false), HasSubstr("no clip to play"));
    cook({test_data("toon.frag")});
    EXPECT_THAT(messages("out.kpack", false), HasSubstr(R"(no mesh or texture to show, only "toon", "toon.frag")"));
}

TEST_F(Viewer, CooksSourcesWithTheOptionsAfterTwoDashes) {
    write("a b;$c.obj", grid_obj(8));
    cook({"a b;$c.obj"});
    EXPECT_TRUE(picture("kiln-view", "'a b;$c.obj' --width 100 --height 100 --yaw 0 --pitch 0 --screenshot").texels ==
                view().texels);
    EXPECT_EQ(messages("'a b;$c.obj' --meshlets", false).find("kiln-view: error"), 0);
    write("bad.obj", "f 1 2 3\n");
    EXPECT_THAT(messages("bad.obj", false), HasSubstr("bad.obj:1: error"));
    EXPECT_THAT(messages("typo.glb -- --meshlets", false), HasSubstr(no_such_file));
    write("cut.kpack", "KI");
    EXPECT_THAT(messages("cut.kpack", false), Not(HasSubstr("cook")));
    EXPECT_THAT(messages("--meshlets 'a b;$c.obj' -- --meshlets", true), Not(HasSubstr("error")));
}

}  // namespace
}  // namespace kiln::test
