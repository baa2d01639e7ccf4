// The pixels of the samples, and of meshes in the viewer.
#include "tests/examples/pictures.hpp"
#include "cooker/files/file_system.hpp"
#include "tests/support/ktx_file.hpp"

namespace kiln::test {
namespace {

// In the next two, a cube's front fills the middle two thirds of 512 pixels.

TEST_F(Pictures, TheCrateShowsItsTextureUpright) {
    const Pixels<Rgba8> shot = picture("sample-crate");
    EXPECT_THAT(shot.at(85 + 33 * 342 / 128, 85 + 27 * 342 / 128), IsNear(Rgba8(200, 40, 30, 255), 12))
        << "the red label";
    EXPECT_THAT(shot.at(85 + 95 * 342 / 128, 85 + 100 * 342 / 128), IsNear(Rgba8(190, 135, 75, 255), 12));
    EXPECT_THAT(shot.at(80, 256), IsNear(background, 1));
}

TEST_F(Pictures, TheViewerDrawsEveryFormatAndDecodesWhatTheDeviceLacks) {
    cook({test_data("crate.obj"), "--textures", "rgba8"});
    const Pixels<Rgba8> plain = view();
    for (const char* mode : {"bc7", "astc"}) {
        cook({test_data("crate.obj"), "--textures", mode});
        EXPECT_GT(psnr_between(view(), plain, 3), 40) << mode;
    }
}

TEST_F(Pictures, AstcLooksLikeItsSourceOnSwiftShader) {
    const UseSwiftShader with_astc;
    cook({test_data("crate.obj"), "--textures", "rgba8"});
    const Pixels<Rgba8> plain = view();
    cook({test_data("crate.obj"), "--textures", "astc"});
    EXPECT_GT(psnr_between(view(), plain, 3), 32);
}

TEST_F(Pictures, TheBindlessSampleDrawsWhatTheViewerDrawsOnSwiftShader) {
    const UseSwiftShader with_descriptor_indexing;
    write("more/ground.png", as_png(scenery(64, 64)));
    write("more/ground.mtl", "newmtl m\nmap_Kd ground.png\n");
    write("more/ground.obj", "mtllib ground.mtl\nusemtl m\n" + grid_obj(8));
    for (const char* layout : {"standard", "compact,separate_position"}) {
        cook({test_data(""), "more", "--layout", layout});
        const Pixels<Rgba8> shot = picture("sample-bindless", "out.kpack");
        EXPECT_GT(psnr_between(shot, picture("kiln-view", "out.kpack --width 512 --height 512 --screenshot"), 3), 50);
        EXPECT_LT(psnr_between(shot, paint(512, 512, [](auto, auto) { return background; }), 3), 25);
    }
}

TEST_F(Pictures, TheDemosProgramShadesInFlatSteps) {
    cook({test_data("crate.obj"), test_data("toon.vert"), test_data("toon.frag"), "--layout", "compact", "--strict"});
    const Pixels<Rgba8> shot =
        picture("kiln-view", "out.kpack --program toon --yaw 0 --pitch 0 --width 64 --height 64 --screenshot");
    // The front faces +Z, which is lit to four fifths. That is (0.52, 0.24, 0.15) in linear light.
    EXPECT_THAT(shot.at(32, 32), IsNear(Rgba8(191, 134, 108, 255), 2));
    EXPECT_THAT(shot.at(0, 0), IsNear(background, 1));

    cook({test_data("")});
    EXPECT_TRUE(run_example("kiln-view", "out.kpack --program toon --screenshot all.png")) << "the arm has joints too";
}

TEST_F(Pictures, TheStreamedWorldHasGroundUnderItsSky) {
    const Pixels<Rgba8> shot = picture("sample-stream");
    EXPECT_THAT(shot.at(256, 5), IsNear(background, 1));
    for (const std::uint32_t column : {5, 256, 505}) EXPECT_GT(shot.at(column, 500).g, shot.at(column, 500).b + 10);
}

TEST_F(Pictures, PulledVerticesShowTheirUvs) {
    EXPECT_THAT(picture("sample-pulled").at(171, 341), IsNear(Rgba8(137, 225, 255, 255), 2))
        << "0.25, 0.75 and 1 in sRGB";
}

TEST_F(Pictures, TheGemIsColouredLitAndStriped) {
    const Pixels<Rgba8> shot = picture("sample-lit");
    EXPECT_THAT(shot.at(270, 230), IsNear(Rgba8(212, 0, 0, 255), 2)) << "0.2 + 0.8 / sqrt(3)";
    EXPECT_THAT(shot.at(240, 280), IsNear(Rgba8(0, 0, 124, 255), 2)) << "0.2";
    EXPECT_THAT(shot.at(250, 90), IsNear(Rgba8(124, 124, 124, 255), 2));
}

TEST_F(Pictures, TheViewerDrawsAnyLayoutAlike) {
    cook({test_data("crate.obj"), "--layout", "exact"});
    const Pixels<Rgba8> exact = view();
    EXPECT_GT(exact.at(27, 23).r, exact.at(27, 23).g * 2) << "the red label";
    for (const char* layout :
         {"compact", "compact,separate_position", "uv0.y:f16,uv0.x:f16,normal:unorm10,position:snorm8x4"}) {
        cook({test_data("crate.obj"), "--layout", layout});
        EXPECT_THAT(view().at(27, 23), IsNear(exact.at(27, 23), 3)) << layout;
    }
    EXPECT_THAT(view("--normals").at(50, 50), IsNear(Rgba8(128, 128, 255, 255), 2));
}

TEST_F(Pictures, TheViewerPlaysClipsAndShowsLodsAndMeshlets) {
    cook({test_data("arm.gltf")});
    EXPECT_GT(view().at(50, 10).b, 100);
    const Pixels<Rgba8> bent = view("--time 1");
    EXPECT_THAT(bent.at(50, 10), IsNear(background, 1));
    EXPECT_GT(bent.at(15, 50).b, 100);
    cook({test_data("vase.obj"), "--lods", "3", "--meshlets"});
    const Pixels<Rgba8> plain = view();
    EXPECT_FALSE(view("--lod 3").texels == plain.texels);
    EXPECT_THAT(view("--meshlets").at(50, 75), AllOf(Not(IsNear(plain.at(50, 75), 8)), Not(IsNear(background, 2))));
}

TEST_F(Pictures, TheCharacterStridesAndRaisesItsSword) {
    const Pixels<Rgba8> shot = picture("sample-character");
    EXPECT_THAT(shot.at(292, 80), IsNear(Rgba8(205, 205, 205, 255), 25)) << "the blade, above the head";
    EXPECT_THAT(shot.at(205, 195), IsNear(Rgba8(70, 125, 200, 255), 25)) << "the arm, which only the second clip lifts";
    for (const Rgba8 leg : {shot.at(195, 420), shot.at(262, 460)})
        EXPECT_THAT(leg, IsNear(Rgba8(130, 112, 95, 255), 25));
    EXPECT_THAT(shot.at(222, 450), IsNear(background, 1)) << "between the legs";
}

/// With a drive's letter under Wine, which follows no `..` from a Unix path.
std::string manifest_of(const std::string& sample) {
    return to_utf8(real_path(source_file("examples/" + sample + "/assets.toml")));
}

TEST_F(Pictures, TheTexturedModelIsLitByItsSky) {
    // Its build is not strict, since readers put models of their own in it.
    EXPECT_NO_THROW(cook({manifest_of("model"), "--strict"}));
    const Pixels<Rgba8> shot = picture("sample-model");
    const Rgba8 label = shot.at(280, 248);
    EXPECT_GT(label.r, label.g * 2);
    const Rgba8 top = shot.at(290, 135);
    const Rgba8 side = shot.at(370, 330);
    EXPECT_GT(top.b * side.r, side.b * top.r) << "the sky is bluer above";
}

void expect_the_games_level(const Pixels<Rgba8>& shot) {
    const auto is_most = [&](std::uint32_t x, std::uint32_t y, int channel) {
        const Rgba8 pixel = shot.at(x, y);
        return pixel[channel] > std::max(pixel[(channel + 1) % 3], pixel[(channel + 2) % 3]) + 15;
    };
    EXPECT_TRUE(is_most(1000, 10, 2)) << "the sky";
    EXPECT_TRUE(is_most(60, 500, 1)) << "grass";
    EXPECT_TRUE(is_most(550, 500, 0)) << "sand";
    EXPECT_TRUE(is_most(800, 335, 2)) << "the hero's shirt";
    EXPECT_TRUE(shot.at(563, 305).r > shot.at(563, 305).b * 3) << "an orb";
}

TEST_F(Pictures, TheGameDrawsItsLevel) {
    cook({manifest_of("game"), "--profile", "desktop"});
    expect_the_games_level(picture("sample-game", "out.kpack"));
}

TEST_F(Pictures, TheGameLooksAlikeInBothProfilesOnSwiftShader) {
    const UseSwiftShader with_astc;
    const auto drawn = [&](const char* profile, VkFormat format) {
        const DecodedPack pack = cook({manifest_of("game"), "--profile", profile, "--strict"});
        EXPECT_EQ(pack.tables.textures[pack.pack.find(TextureId("ground_layers")).value_or(no_index)].format, format);
        return picture("sample-game", "out.kpack");
    };
    const Pixels<Rgba8> phone = drawn("phone", VK_FORMAT_ASTC_5x5_SRGB_BLOCK);
    expect_the_games_level(phone);
    EXPECT_GT(psnr_between(phone, drawn("desktop", VK_FORMAT_BC1_RGB_SRGB_BLOCK), 3), 35);
}

TEST_F(Pictures, TheSampleInCDrawsTheCrate) {
    ASSERT_TRUE(run_example("sample-c", "shot.ppm"));
    // The crate's front faces +Z, which the shader shows as (0.5, 0.5, 1).
    const Pixels<Rgba8> shot = read_picture(read("shot.ppm"));
    EXPECT_THAT(glm::vec3(shot.at(100, 150)), IsNear(glm::vec3(127.5F, 127.5F, 255), 1.0F));
    EXPECT_THAT(glm::vec3(shot.at(2, 2)), IsNear(glm::vec3(0), 0.0F));
}

TEST_F(Pictures, TheViewerShadesASignedNormalMapAsAnUnsignedOne) {
    write("a.mtl", "newmtl m\nKd 0.5 0.5 0.5\nnorm n.ktx2\n");
    write("a.obj", "mtllib a.mtl\nusemtl m\n" + grid_obj(4));
    const auto drawn = [&](VkFormat format, int zero) {
        const auto channel = [&](int value) {
            return std::string(2, static_cast<char>(zero + value)) + std::string(6, '\0');
        };
        write("n.ktx2", Ktx2File{static_cast<std::uint32_t>(format), 4, 4, 0, {channel(60) + channel(-30)}}.bytes());
        cook({"a.obj", "--strict"});
        return view();
    };
    const Pixels<Rgba8> plain = drawn(VK_FORMAT_BC5_UNORM_BLOCK, 128);
    EXPECT_GT(psnr_between(drawn(VK_FORMAT_BC5_SNORM_BLOCK, 0), plain, 3), 45);
    EXPECT_THAT(warnings, HasSubstr("note: image 'n.ktx2' is a signed normal map"));
}

}  // namespace
}  // namespace kiln::test
