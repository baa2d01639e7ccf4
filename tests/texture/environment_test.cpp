#include <vulkan/vulkan_core.h>

#include "cooker/texture/blocks/decode.hpp"
#include "formats/texel_formats.hpp"
#include "tests/support/lighting.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Environments : public Workspace {
protected:
    DecodedPack cook_sky(const std::string& file, std::string_view keys, Arguments options = {}) {
        write("sky.hdr", file);
        write("a.toml", fmt::format("[[environments]]\nfiles = 'sky.hdr'\n{}", keys));
        options.emplace_back("a.toml");
        return cook(options);
    }

    static const TextureRecord& part(const DecodedPack& pack, const std::string& name) {
        return pack.tables.textures[pack.pack.find(TextureId("sky.hdr#" + name)).value_or(no_index)];
    }

    static Pixels<glm::vec4> face_of(const DecodedPack& pack, const std::string& name, std::uint32_t level,
                                     std::uint32_t face) {
        const TextureRecord& shape = part(pack, name);
        return decode_to_floats(surface_of(shape, pack.blob(shape.blob), level, face));
    }

    const Pixels<glm::vec4> panorama = sunny_panorama(96);
};

// A speckle or a seam would be a texel that is far from the exact sum.
TEST_F(Environments, FilteredTexelsAgreeWithTheExactSumsAtEdgesAndBesideTheSun) {
    const DecodedPack pack = cook_sky(as_radiance_file(panorama), "size = 24\nmips = 4\ntextures = 'rgba8'");
    const ExactLighting exact(panorama);
    for (const auto& [name, level, roughness] :
         {std::tuple("specular", 1, 1 / 3.0), {"specular", 2, 2 / 3.0}, {"specular", 3, 1}, {"irradiance", 0, 1}}) {
        for (std::uint32_t face = 0; face < 6; ++face) {
            const Pixels<glm::vec4> got = face_of(pack, name, level, face);
            for (std::uint32_t at = 0; at < got.texels.size(); at += got.width | 3) {
                const glm::dvec3 wanted =
                    exact.at(cube_direction(face, at % got.width, at / got.width, got.width), roughness);
                ASSERT_THAT(glm::dvec3(got.texels[at]) / wanted, IsNear(glm::dvec3(1), 0.03))
                    << name << level << ", face " << face << ", texel " << at;
            }
        }
    }
}

TEST_F(Environments, TheSkyAndTheMirrorLevelShowEachDirectionWhereItIs) {
    const auto coded = paint(64, 32, [](std::uint32_t x, std::uint32_t y) {
        const float turn = (static_cast<float>(x) - 31.5F) * 0.09817477F;
        const float from_top = (static_cast<float>(y) + 0.5F) * 0.09817477F;
        return glm::vec4(
            glm::vec3(std::sin(from_top) * std::cos(turn), std::cos(from_top), std::sin(from_top) * std::sin(turn)) +
                1.0F,
            1);
    });
    const DecodedPack pack = cook_sky(as_ktx2(coded), "size = 5\ntextures = 'rgba8'");
    EXPECT_EQ(part(pack, "sky").width, 16);
    for (const char* name : {"sky", "specular"}) {
        for (std::uint32_t face = 0; face < 6; ++face) {
            const Pixels<glm::vec4> got = face_of(pack, name, 0, face);
            for (std::uint32_t at = 0; at < got.texels.size(); ++at)
                ASSERT_THAT(glm::dvec3(got.texels[at]) - 1.0,
                            IsNear(cube_direction(face, at % got.width, at / got.width, got.width), 0.02))
                    << name << face;
        }
    }
}

TEST_F(Environments, TakeTheFormatOfTheDeviceAndItsSizeCap) {
    for (const auto& [mode, format] : {std::pair("bc", VK_FORMAT_BC6H_UFLOAT_BLOCK),
                                       {"bc7", VK_FORMAT_BC6H_UFLOAT_BLOCK},
                                       {"astc", VK_FORMAT_E5B9G9R9_UFLOAT_PACK32}}) {
        const DecodedPack pack = cook_sky(as_radiance_file(panorama), "size = 32",
                                          {"--textures", mode, "--max-texture-size", "16", "--mips", "1"});
        for (const char* name : {"sky", "specular", "irradiance"}) EXPECT_EQ(part(pack, name).format, format);
        EXPECT_EQ(part(pack, "sky").width, 12);
        EXPECT_EQ(part(pack, "specular").level_count, 3);
    }
    // Their KTX2 file is one that kiln reads again.
    const Pixels<glm::vec4> shared = face_of(DecodedPack("out.kpack"), "irradiance", 0, 2);
    kiln({"extract", "out.kpack", "-o", "."});
    const DecodedPack again = cook({"sky.hdr#irradiance.ktx2"});
    EXPECT_EQ(again.tables.textures[0].format, VK_FORMAT_R16G16B16A16_SFLOAT);
    EXPECT_TRUE(decode_to_floats(surface_of(again.tables.textures[0], again.blob(0), 0, 2)).texels == shared.texels);
}

TEST_F(Environments, AreCachedByTheirOptionsAndMayBeATextureToo) {
    const Arguments cached = {"--cache", "cache"};
    EXPECT_EQ(part(cook_sky(as_radiance_file(panorama), "size = 8", cached), "specular").width, 8);
    EXPECT_THAT(kiln({"cook", "a.toml", "-v", "--cache", "cache", "-o", "b.kpack"}).out, HasSubstr("cached sky.hdr"));
    EXPECT_TRUE(read("b.kpack") == read("out.kpack"));
    const DecodedPack pack = cook_sky(as_radiance_file(panorama), "size = 4\n[[textures]]\nfiles = 'sky.hdr'", cached);
    EXPECT_EQ(part(pack, "specular").width, 4);
    EXPECT_TRUE(pack.pack.find(TextureId("sky.hdr")));
}

TEST_F(Environments, BadTexelsDoNotSpreadAndBadShapesAreRefused) {
    Pixels<glm::vec4> odd(8, 4, glm::vec4(1));
    odd.at(1, 1) = {NAN, -5, 1, 0};
    const DecodedPack pack = cook_sky(as_ktx2(odd), "size = 64\ntextures = 'rgba8'");
    for (const glm::vec4& texel : face_of(pack, "specular", 1, 1).texels)
        ASSERT_THAT(texel, IsNear(glm::vec4(0.5, 0.5, 1, 1), 0.51));
    write("sky.hdr", as_png(scenery(16, 12)));
    EXPECT_THAT(refusal({"a.toml"}),
                HasSubstr("sky.hdr: error: image 'sky.hdr' is 16 by 12, but an equirectangular panorama"));
}

TEST_F(Environments, TheTableOfTheSplitSumHasItsKnownValues) {
    const Pixels<glm::vec4> table = face_of(cook_sky(as_radiance_file(panorama), "size = 4"), "brdf", 0, 0);
    const std::uint32_t last = table.width - 1;
    for (std::uint32_t x = 1; x <= last; ++x) {
        const double schlick = std::pow(1 - 1.0 * x / last, 5);
        EXPECT_THAT(glm::dvec2(table.at(x, 0)), IsNear(glm::dvec2(1 - schlick, schlick), 1e-3)) << "a mirror";
    }
    EXPECT_NEAR(table.at(last, last).r + table.at(last, last).g, 1 - std::log(2), 2e-3)
        << "the albedo of the roughest surface, from above";
}

}  // namespace
}  // namespace kiln::test
