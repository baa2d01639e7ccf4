#include <stb_image_write.h>
#include <vulkan/vulkan_core.h>

#include <random>

#include "formats/texel_formats.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Textures : public Workspace {
protected:
    static void write_image(const std::string& name, std::uint32_t width, std::uint32_t height,
                            const std::function<Rgba8(std::uint32_t, std::uint32_t)>& texel) {
        write(name, as_png(paint(width, height, texel)));
    }

    /// Of an RGBA8 texture.
    static std::span<const Rgba8> level(const DecodedPack& pack, std::uint32_t number) {
        const TextureRecord& texture = pack.tables.textures[0];
        return {reinterpret_cast<const Rgba8*>(&pack.blob(texture.blob)[level_offset(texture, number)]),
                level_size(texture, number) / 4};
    }
};

TEST_F(Textures, ColourIsFilteredInLinearLightAndDataIsNot) {
    write_image("a.png", 2, 1, [](std::uint32_t x, std::uint32_t) { return Rgba8(x * 255, 0, 0, 255); });
    EXPECT_EQ(level(cook({"a.png", "--textures", "rgba8"}), 1)[0], Rgba8(188, 0, 0, 255));
    EXPECT_EQ(level(cook({"a.png", "--textures", "rgba8", "--role", "data"}), 1)[0], Rgba8(128, 0, 0, 255));
}

TEST_F(Textures, TransparentTexelsDoNotBleed) {
    write_image("a.png", 2, 1,
                [](std::uint32_t x, std::uint32_t) { return x == 0 ? Rgba8(255, 0, 0, 255) : Rgba8(0, 255, 0, 0); });
    EXPECT_LT(level(cook({"a.png", "--textures", "rgba8"}), 1)[0].g, 8);
    EXPECT_EQ(cook({"a.png"}).tables.textures[0].format, VK_FORMAT_BC3_SRGB_BLOCK);
}

TEST_F(Textures, NormalsAreMadeUnitLengthAndHeightsBecomeNormals) {
    write_image("a.png", 2, 1,
                [](std::uint32_t x, std::uint32_t) { return Rgba8(x == 0 ? 255 : 128, 128, x == 0 ? 128 : 255, 255); });
    EXPECT_EQ(level(cook({"a.png", "--textures", "rgba8", "--role", "normal"}), 1)[0], Rgba8(218, 128, 218, 255));
    write_image("a.png", 4, 1, [](std::uint32_t x, std::uint32_t) {
        return Rgba8(glm::u8vec3(static_cast<std::uint8_t>(x * 60)), 255);
    });
    EXPECT_LT(level(cook({"a.png", "--textures", "rgba8", "--role", "normal"}), 0)[1].r, 100)
        << "a slope that rises to the right faces left";
}

TEST_F(Textures, AlphaTestCoverageIsKept) {
    std::mt19937 chance(1);
    write_image("a.png", 64, 64, [&](std::uint32_t, std::uint32_t) { return Rgba8(0, 99, 0, chance() % 256); });
    write("a.toml", "[[textures]]\nfiles = 'a.png'\nalpha_cutoff = 0.75\ntextures = 'rgba8'\n");
    const DecodedPack pack = cook({"a.toml"});
    for (const std::uint32_t number : {1, 2, 3}) {
        const auto passing = std::ranges::count_if(level(pack, number), [](Rgba8 texel) { return texel.a >= 192; });
        EXPECT_NEAR(static_cast<double>(passing) / static_cast<double>(level(pack, number).size()), 0.25, 0.04);
    }
}

TEST_F(Textures, AnySizeGetsAFullChainWithinTheCap) {
    write_image("a.png", 37, 5, [](std::uint32_t x, std::uint32_t) { return Rgba8(x == 36 ? 222 : 0, 0, 0, 255); });
    const DecodedPack pack = cook({"a.png", "--textures", "rgba8", "--role", "data"});
    EXPECT_EQ(pack.tables.textures[0].level_count, 6);
    EXPECT_EQ(level(pack, 5)[0].r, 222 / 37) << "the odd column counts";
    EXPECT_EQ(cook({"a.png", "--max-texture-size", "16"}).tables.textures[0].width, 9);
}

TEST_F(Textures, ReadsEachFileFormat) {
    const std::vector<Rgba8> texels(64, {200, 100, 50, 255});
    stbi_write_bmp("a.bmp", 8, 8, 4, texels.data());
    stbi_write_tga("a.TGA", 8, 8, 4, texels.data());
    stbi_write_jpg("a.jpg", 8, 8, 4, texels.data(), 100);
    for (const char* name : {"a.bmp", "a.TGA", "a.jpg"})
        EXPECT_THAT(level(cook({name, "--textures", "rgba8"}), 0)[0], IsNear(texels[0], 2));
    stbi_write_hdr("a.hdr", 1, 1, 3, std::array<float, 3>{16, 2, 0}.data());
    const DecodedPack pack = cook({"a.hdr"});
    EXPECT_EQ(pack.tables.textures[0].format, VK_FORMAT_R16G16B16A16_SFLOAT);
    EXPECT_EQ(load<std::uint64_t>(pack.blob(0).data()), 0x3C00'0000'4000'4C00);
    write("cut.png", read(test_data("crate.png")).substr(0, 200));
    EXPECT_THAT(refusal({"cut.png"}), HasSubstr("cut.png: error: image 'cut.png' is cut short"));
}

TEST_F(Textures, DdsAndKtx2PassThrough) {
    // A BC7 cube of 8 by 8 with two levels. Every byte holds its layer and level.
    std::array<std::uint32_t, 37> header = {0x20534444, 124, 0, 8, 8, 0, 0, 2};
    header[20] = 4;
    header[21] = 0x30315844;
    std::ranges::copy(std::array{98U, 3U, 4U, 1U}, &header[32]);
    std::string file(as_text(bytes_of(header)));
    for (char layer = 0; layer < 6; ++layer)
        file += std::string(64, layer) + std::string(16, static_cast<char>(10 + layer));
    write("a.dds", file);
    cook({"a.dds"});
    ASSERT_EQ(kiln({"extract", "out.kpack", "-o", "."}).status, 0);
    for (const char* name : {"a.dds", "a.dds.ktx2"}) {
        const DecodedPack pack = cook({name});
        const TextureRecord& t = pack.tables.textures[0];
        EXPECT_THAT((std::array{t.format, t.level_count, t.layer_count, t.cube}),
                    ElementsAre(VK_FORMAT_BC7_SRGB_BLOCK, 2, 6, 1));
        EXPECT_EQ(pack.blob(0)[std::size_t{5} * 64], std::byte{5});
        EXPECT_EQ(pack.blob(0)[6 * 64 + 16], std::byte{11});
        write(name, read(name).substr(0, 400));
        EXPECT_THAT(refusal({name}), HasSubstr("cut short"));
    }
}

TEST_F(Textures, EqualImagesAreStoredOnceAndUsedOnesAreNotCookedAgain) {
    for (const char* folder : {"in/a", "in/b"}) {
        for (const char* name : {"crate.obj", "crate.mtl", "crate.png"})
            write(fmt::format("{}/{}", folder, name), read(test_data(name)));
    }
    write("in/ui.png", read(test_data("crate.png")));
    const DecodedPack pack = cook({"in"});
    EXPECT_THAT(asset_names(pack.pack, AssetKind::texture),
                ElementsAre("a/crate.obj#crate.png.color", "b/crate.obj#crate.png.color", "ui.png"));
    EXPECT_EQ(pack.tables.blobs.size(), 3) << "vertices, indices and texels";
    EXPECT_TRUE(cook({"in", "--textures", "none"}).tables.textures.empty());
}

TEST_F(Textures, AMissingImageIsAPlaceholderUnlessStrict) {
    for (const char* name : {"crate.obj", "crate.mtl"}) write(name, read(test_data(name)));
    EXPECT_EQ(level(cook({"crate.obj", "--textures", "rgba8"}), 0)[0], Rgba8(255, 0, 255, 255));
    EXPECT_EQ(warnings, "crate.mtl:4: warning: image 'crate.png' is not there; using a placeholder\n");
    EXPECT_EQ(refusal({"crate.obj", "--strict"}),
              "crate.mtl:4: error: image 'crate.png' is not there; using a placeholder [--strict]\n");
}

}  // namespace
}  // namespace kiln::test
