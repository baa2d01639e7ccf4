// Arrays, colour grades, and the options that choose a texture's levels and channels.
#include <vulkan/vulkan_core.h>

#include "cooker/texture/blocks/decode.hpp"
#include "tests/support/host.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class TextureShapes : public Workspace {
protected:
    TextureShapes() { write("a.png", as_png(Pixels<Rgba8>(16, 8, Rgba8(10, 20, 30, 40)))); }

    static Rgba8 first_texel(const DecodedPack& pack, std::uint32_t level = 0, std::uint32_t layer = 0) {
        const TextureRecord& shape = pack.tables.textures[0];
        Pixels<Rgba8> pixels = decode_to_bytes(surface_of(shape, pack.blob(shape.blob), level, layer));
        apply_swizzle(pixels, shape.swizzle, 255);
        return pixels.texels[0];
    }

    static constexpr std::string_view rows = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 0 1\n1 0 1\n0 1 1\n2 1 1\n";
};

TEST_F(TextureShapes, AnArrayKeepsItsLayersApartAndFollowsTheirFiles) {
    write("a.toml", "[[textures]]\nname = 'ground'\nlayers = ['b.png', 'a.png', 'b.png']\ntextures = 'rgba8'");
    for (const Rgba8 color : {Rgba8(200, 0, 0, 255), Rgba8(0, 200, 0, 255)}) {
        write("b.png", as_png(Pixels<Rgba8>(16, 8, color)));
        const DecodedPack pack = cook({"a.toml", "--cache", "cache"});
        EXPECT_EQ(first_texel(pack, 4, 1), Rgba8(10, 20, 30, 40));
        EXPECT_EQ(first_texel(pack, 4, 2), color);
    }
    write("b.png", as_png(scenery(16, 16)));
    EXPECT_THAT(
        refusal({"a.toml"}),
        HasSubstr("a.png: error: the layers of array 'ground' differ in size: 'a.png' is 16 by 8, but 'b.png'"));
    fs::remove("b.png");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("a.toml:1: error: layer 'b.png' of array 'ground' is not there"));
    write("a.toml", "[[textures]]\nname = 'ground'\nlayers = []");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("from 1 to 2048 'layers'"));
}

TEST_F(TextureShapes, MipsCountFromWhatTheCapOfTheRoleLeavesAndInspectSaysSo) {
    cook({"a.png", "--textures", "rgba8"});
    kiln({"extract", "out.kpack", "-o", "."});
    for (const char* source : {"a.png.ktx2", "a.png"}) {
        const DecodedPack pack =
            cook({source, "--textures", "rgba8", "--mips", "2", "--max-texture-size", "4,color=8,mask=0"});
        const TextureRecord& shape = pack.tables.textures[0];
        EXPECT_THAT((std::array<std::uint32_t, 3>{shape.width, shape.level_count, shape.dropped_levels}),
                    ElementsAre(8, 2, 1));
        EXPECT_THAT(kiln({"inspect", "out.kpack"}).out, AllOf(HasSubstr("capped"), Not(HasSubstr("exact"))));
    }
    EXPECT_EQ(cook({"a.png", "--role", "data", "--max-texture-size", "4,color=8"}).tables.textures[0].width, 4);
    write("a.toml", "[[textures]]\nfiles = 'a.png'\nmax_texture_size = { colour = 8 }");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("a.toml:3: error: 'max_texture_size' must name the roles color,"));
}

TEST_F(TextureShapes, ChannelsAreTakenInOrderAndTakeNoMoreRoomThanTheyNeed) {
    const auto expect = [&](const char* role, const char* channels, const char* mode, VkFormat format, Rgba8 texel) {
        const DecodedPack pack = cook({"a.png", "--role", role, "--channels", channels, "--textures", mode});
        EXPECT_EQ(pack.tables.textures[0].format, format) << channels;
        EXPECT_EQ(first_texel(pack, 1), texel) << channels;
    };
    expect("mask", "a", "rgba8", VK_FORMAT_R8_UNORM, {40, 0, 0, 255});
    expect("data", "ag", "rgba8", VK_FORMAT_R8G8_UNORM, {40, 20, 0, 255});
    expect("data", "b", "bc", VK_FORMAT_BC4_UNORM_BLOCK, {30, 0, 0, 255});
    expect("data", "gb", "bc", VK_FORMAT_BC5_UNORM_BLOCK, {20, 30, 0, 255});
    expect("data", "gb", "astc", VK_FORMAT_ASTC_6x6_UNORM_BLOCK, {20, 30, 0, 255});
    expect("color", "111a", "rgba8", VK_FORMAT_R8G8B8A8_SRGB, {255, 255, 255, 40});
    EXPECT_THAT(refusal({"a.png", "--role", "mask", "--channels", "rg"}), HasSubstr("the role 'mask' needs one"));
    EXPECT_THAT(kiln({"cook", "a.png", "-o", "a", "--channels", "x"}).errors,
                HasSubstr("--channels: must be one to four of"));
}

TEST_F(TextureShapes, ACubeFileIsAVolumeThatNoOptionTouches) {
    write("a.cube", fmt::format("\xEF\xBB\xBFTITLE \"warm #2\"\r\n# A comment\rDOMAIN_MIN 0 0 0\nDOMAIN_MAX 1.0 1.0 "
                                "+1e0\n\nLUT_3D_SIZE\t2 \n{}",
                                rows));
    for (const char* mode : {"bc7", "astc", "none"}) {
        const DecodedPack pack = cook({"a.cube", "--textures", mode, "--max-texture-size", "1"});
        const TextureRecord& shape = pack.tables.textures[0];
        EXPECT_THAT((std::array{shape.width, shape.depth, shape.level_count}), ElementsAre(2, 2, 1));
        EXPECT_EQ(shape.role, TextureRole::lut);
        EXPECT_THAT(
            decode_to_floats(surface_of(shape, pack.blob(0), 0, 1)).texels,
            ElementsAre(glm::vec4(0, 0, 1, 1), glm::vec4(1, 0, 1, 1), glm::vec4(0, 1, 1, 1), glm::vec4(2, 1, 1, 1)));
    }
}

TEST_F(TextureShapes, ACubeFileThatWouldBeMisreadIsRefused) {
    for (const auto& [start, message] : std::map<std::string, std::string>{
             {"", "a.cube:1: error: a row comes before"},
             {"LUT_3D_SIZE 3", "has 8 rows, but a LUT_3D_SIZE of 3 needs 27"},
             {"LUT_3D_SIZE 257", "from 2 to 256"},
             {"LUT_3D_SIZE 2\n0 0 0", "a.cube:10: error: the table has more than the 8 rows"},
             {"LUT_3D_SIZE 2\n0 0", "row 1 of the table's 8 is cut short"},
             {"LUT_3D_SIZE 2\n0,5 0 0", "'0,5' is not a number"},
             {"LUT_3D_SIZE 2\n0 nan 0", "'nan' is not a number"},
             {"LUT_1D_SIZE 8", "1D table"},
             {"DOMAIN_MAX 4 4 4", "do not run from 0 to 1"}}) {
        write("in/a.cube", start + (start.empty() ? "" : "\n") + std::string(rows));
        EXPECT_THAT(refusal({"in/a.cube"}), HasSubstr(message));
    }
    write("in/a.obj", triangle_obj);
    cook({"in", "--strict"});
    EXPECT_THAT(warnings, HasSubstr("note: skipped"));
}

TEST_F(TextureShapes, AStripOrAVolumeIsALutWithItsBytesAsTheyAre) {
    write("wide.png", as_png(paint(9, 3, [](auto x, auto y) { return Rgba8(x % 3, y, x / 3, 255); })));
    write("tall.png", as_png(paint(3, 9, [](auto x, auto y) { return Rgba8(x, y % 3, y / 3, 255); })));
    for (const char* source : {"wide.png", "tall.png", "wide.png.ktx2"}) {
        const DecodedPack pack = cook({source, "--role", "lut"});
        EXPECT_EQ(pack.tables.textures[0].format, VK_FORMAT_R8G8B8A8_UNORM);
        for (std::size_t at = 0; at < 27; ++at)
            ASSERT_EQ(load<Rgba8>(&pack.blob(0)[4 * at]), Rgba8(at % 3, at / 3 % 3, at / 9, 255)) << source;
        kiln({"extract", "out.kpack", "-o", "."});
    }
    EXPECT_THAT(refusal({"a.png", "--role", "lut"}), HasSubstr("'a.png' is 16 by 8, but a LUT is"));
}

TEST_F(TextureShapes, ALayerIsExactlyOneSurfaceOfTheFileThatIsNamed) {
    write("a.toml", "[[textures]]\nname = 'two'\nlayers = ['a.png', 'a.png', 'old.png']\nexclude = 'old*'");
    cook({"a.toml"});
    kiln({"extract", "out.kpack", "-o", "."});
    for (const auto& [layer, message] : {std::pair("two.ktx2", "has layers, faces or depth of its own"),
                                         {"rock/a.png", "layer 'rock/a.png' of array 'b' is not there"},
                                         {"*.png", "list each file"}}) {
        write("a.toml", fmt::format("[[textures]]\nname = 'b'\nlayers = ['{}']", layer));
        EXPECT_THAT(refusal({"a.toml"}), HasSubstr(message));
    }
}

TEST_F(TextureShapes, SixteenBitsAreKeptInALutAndMixWithBytesInHeights) {
    ASSERT_TRUE(
        shell("convert -size 4x2 'xc:#123456789abc' -depth 16 PNG48:fine.png && convert fine.png fine.tif && "
              "convert -size 4x2 xc:red bytes.tga"));
    for (const char* source : {"fine.png", "fine.tif"})
        EXPECT_EQ(cook({source, "--role", "lut"}).tables.textures[0].format, VK_FORMAT_R16G16B16A16_SFLOAT);
    write("a.toml", "[[textures]]\nname = 'b'\nrole = 'height'\nlayers = ['fine.png', 'bytes.tga']");
    EXPECT_EQ(cook({"a.toml"}).tables.textures[0].format, VK_FORMAT_R16_UNORM);
}

}  // namespace
}  // namespace kiln::test
