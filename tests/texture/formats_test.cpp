// Image files as other tools write them. ImageMagick and OpenEXR are the writers here.
#include <ImfChannelList.h>
#include <ImfOutputFile.h>
#include <ImfRgbaFile.h>
#include <vulkan/vulkan_core.h>

#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/ktx2.hpp"
#include "cooker/texture/orient.hpp"
#include "cooker/texture/write.hpp"
#include "tests/support/host.hpp"
#include "tests/support/lighting.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class ImageFormats : public Workspace {
protected:
    const Pixels<Rgba8> source = scenery(37, 22);

    ImageFormats() { write("a.png", as_png(source)); }

    static void convert(const std::string& options, const std::string& name) {
        ASSERT_TRUE(shell(fmt::format("convert a.png {} {}", options, name)));
    }

    static Pixels<Rgba8> picture(const DecodedPack& pack, std::uint32_t layer = 0) {
        const TextureRecord& texture = pack.tables.textures[0];
        return sample_bytes(texture, surface_of(texture, pack.blob(texture.blob), 0, layer));
    }

    Pixels<Rgba8> cooked(Arguments arguments) {
        arguments.insert(arguments.end(), {"--textures", "rgba8"});
        return picture(cook(arguments));
    }

    static void write_exr(const char* name, Imf::Compression compression) {
        const std::vector<Imf::Rgba> texels(std::size_t{8} * 8, Imf::Rgba(0.25F, 3000, -2, 1));
        // Built with MinGW, OpenEXR would leave the end of a longer file.
        fs::remove(name);
        Imf::RgbaOutputFile file(name, 8, 8, Imf::WRITE_RGB, 1, {0, 0}, 1, Imf::INCREASING_Y, compression, 0);
        file.setFrameBuffer(texels.data(), 1, 8);
        file.writePixels(8);
    }

    /// One texel, as kiln cooks it from channels that count up in eighths.
    glm::vec4 cooked_exr(const std::vector<std::string>& names, const char* role = "data") {
        std::vector<float> values(names.size());
        Imf::Header header(1, 1);
        Imf::FrameBuffer frame;
        for (std::size_t at = 0; at < names.size(); ++at) {
            values[at] = static_cast<float>(at + 1) / 8;
            header.channels().insert(names[at], Imf::Channel(Imf::FLOAT));
            frame.insert(names[at], Imf::Slice(Imf::FLOAT, reinterpret_cast<char*>(&values[at]), 4, 4));
        }
        fs::remove("b.exr");
        {
            Imf::OutputFile file("b.exr", header, 0);
            file.setFrameBuffer(frame);
            file.writePixels(1);
        }
        return from_halves(load<Rgba16f>(cook({"b.exr", "--role", role}).blob(0).data()));
    }

    /// A KTX2 file of one level, with another format and with one key.
    static void write_ktx2_as(std::uint32_t format, std::uint32_t width, std::uint32_t height, std::string_view texels,
                              std::string pair = "") {
        std::ranges::replace(pair, '=', '\0');
        ktx2::Header header{{}, format, 1, width, height, 0, 0, 1, 1, 0, 0, 0, 104, count_of(pair) + 5};
        std::ranges::copy(ktx2::identifier, header.identifier.begin());
        Bytes file;
        append_value(file, header);
        append_value(file, ktx2::Level{109 + pair.size(), texels.size(), texels.size()});
        append_value(file, count_of(pair) + 1);
        write("a.ktx2", std::string(as_text(file)) + pair + '\0' + std::string(texels));
    }
};

TEST_F(ImageFormats, LosslessOnesKeepEveryTexelAndEveryCutIsAnError) {
    const std::vector<std::pair<std::string, std::string>> kinds = {
        {"-orient top-left", "b.tga"},
        {"-orient top-left -compress rle", "b.tga"},
        {"", "b.bmp"},
        {"-define webp:lossless=true", "b.webp"},
        {"-compress lzw", "b.tif"},
        {"-depth 16 -compress zip -define tiff:endian=msb", "b.tif"},
        {"-define tiff:tile-geometry=16x16", "b.tif"},
        {"-interlace plane -define tiff:rows-per-strip=5", "b.tif"},
        {"-rotate -90 -orient right-top", "b.tif"},
        {"-alpha off -define dds:compression=none -define dds:mipmaps=0", "b.dds"}};
    for (const auto& [options, name] : kinds) {
        SCOPED_TRACE(options + " " + name);
        convert(options, name);
        EXPECT_TRUE(cooked({name, "--strict"}).texels == source.texels);
        const std::string whole = read(name);
        // Up to here, no writer has yet come to its trailer of texts.
        for (std::size_t size = 20; size < whole.size() * 3 / 4; size += 97) {
            write(name, whole.substr(0, size));
            ASSERT_THAT(refusal({name}), HasSubstr(fmt::format("{0}: error: image '{0}'", name))) << size;
        }
    }
}

TEST_F(ImageFormats, PalettesInksAndOddDepthsAreReadAsImageMagickReadsThem) {
    constexpr const char* with_alpha = "-alpha set -channel A -evaluate set 40% +channel ";
    const std::vector<std::pair<std::string, std::string>> kinds = {
        {"-alpha off -colors 200 -compress rle -define bmp:format=bmp3", "b.bmp"},
        {"-alpha off -colors 256 -define bmp:format=bmp2", "b.bmp"},
        {"-alpha off -colors 16 -define bmp:format=bmp2", "b.bmp"},
        {"-alpha off -colors 12 -type palette", "b.tif"},
        {"-alpha off -monochrome -compress group4", "b.tif"},
        {"-depth 10", "b.tif"},
        {"-depth 12 -interlace plane", "b.tif"},
        {"-colorspace cmyk -depth 16", "b.tif"},
        {std::string(with_alpha) + "-colorspace cmyk", "b.tif"},
        {std::string(with_alpha) + "-colors 50 -type palettealpha", "b.tif"},
        {std::string(with_alpha) + "-colorspace gray -depth 4", "b.tif"}};
    for (const auto& [options, name] : kinds) {
        SCOPED_TRACE(options + " " + name);
        convert(options, name);
        ASSERT_TRUE(shell(fmt::format("convert {} -colorspace srgb -depth 8 c.rgba", name)));
        const std::string wanted = read("c.rgba");
        const Pixels<Rgba8> got = cooked({name});
        ASSERT_EQ(got.texels.size() * sizeof(Rgba8), wanted.size());
        for (std::size_t at = 0; at < got.texels.size(); ++at)
            ASSERT_THAT(glm::vec4(got.texels[at]), IsNear(glm::vec4(load<Rgba8>(&bytes_of(wanted)[at * 4])), 2.0F))
                << at;
    }
}

TEST_F(ImageFormats, ABmpMayHaveRunsOfNibblesAndEveryCutIsAnError) {
    // Four by two, with a palette of blue and red.
    const std::array<std::uint32_t, 15> header = {0, 0, 62, 40, 4, 2, 0x40001, 2, 0, 0, 0, 2, 0, 0x0000FF, 0xFF0000};
    const std::array<std::uint8_t, 16> runs = {4, 0x01, 0, 0, 0, 2, 1, 0, 0, 3, 0x11, 0x00, 0, 0, 0, 1};
    const std::string whole = fmt::format("BM{}{}", as_text(bytes_of(header)), as_text(bytes_of(runs)));
    write("b.bmp", whole);
    const Rgba8 blue(0, 0, 255, 255);
    const Rgba8 red(255, 0, 0, 255);
    EXPECT_THAT(cooked({"b.bmp"}).texels, ElementsAre(blue, red, red, blue, blue, red, blue, red));
    for (std::size_t size = 2; size < whole.size(); ++size) {
        write("b.bmp", whole.substr(0, size));
        ASSERT_THAT(refusal({"b.bmp"}), HasSubstr("is cut short")) << size;
    }
}

TEST_F(ImageFormats, ATgaMayHaveAnOddPaletteOrPadding) {
    const auto texel_of = [&](std::initializer_list<std::uint8_t> bytes) {
        write("b.tga", std::string(bytes.begin(), bytes.end()));
        return cooked({"b.tga"}).texels[0];
    };
    EXPECT_EQ(texel_of({0, 1, 1, 2, 0, 2, 0, 24, 0, 0, 0, 0, 1, 0, 1, 0, 8, 0, 1, 2, 3, 4, 5, 6, 3}),
              Rgba8(6, 5, 4, 255));
    EXPECT_EQ(texel_of({0, 1, 2, 0, 0, 1, 0, 24, 0, 0, 0, 0, 1, 0, 1, 0, 24, 0, 1, 2, 3, 4, 5, 6}),
              Rgba8(6, 5, 4, 255));
    EXPECT_EQ(texel_of({0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 32, 0, 4, 5, 6, 0}), Rgba8(6, 5, 4, 255));
    EXPECT_EQ(texel_of({0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 32, 8, 4, 5, 6, 0}), Rgba8(6, 5, 4, 0));
}

TEST_F(ImageFormats, ADdsHasAlphaOnlyIfItsFlagsSaySo) {
    const auto texel_of = [&](std::uint32_t flags, std::string_view texel) {
        std::array<std::uint32_t, 31> header = {124, 0x1007, 1, 1};
        std::ranges::copy(std::array<std::uint32_t, 8>{32, flags, 0, 32, 0xFF0000, 0xFF00, 0xFF, 0xFF000000},
                          &header[18]);
        write("b.dds", fmt::format("DDS {}{}", as_text(bytes_of(header)), texel));
        return cooked({"b.dds"}).texels[0];
    };
    EXPECT_EQ(texel_of(0x41, "abcd"), Rgba8('c', 'b', 'a', 'd'));
    EXPECT_EQ(texel_of(0x40, "abcd"), Rgba8('c', 'b', 'a', 255));
    EXPECT_EQ(texel_of(0x20001, "ab"), Rgba8('a', 'a', 'a', 'b')) << "as Pillow 9 writes luminance";
}

TEST_F(ImageFormats, ATgaOfSixteenBitsHasAlphaIfAnyTexelIsVisible) {
    const auto alphas_of = [&](std::uint8_t first) {
        const std::array<std::uint8_t, 22> bytes = {0, 0, 2, 0, 0, 0,  0, 0, 0,     0, 0,
                                                    0, 2, 0, 1, 0, 16, 1, 0, first, 0, 0x7C};
        write("b.tga", as_text(bytes_of(bytes)));
        const Pixels<Rgba8> pixels = cooked({"b.tga"});
        return std::pair<int, int>(pixels.texels[0].a, pixels.texels[1].a);
    };
    EXPECT_EQ(alphas_of(0xFC), std::pair(255, 0));
    EXPECT_EQ(alphas_of(0x7C), std::pair(255, 255));
}

TEST_F(ImageFormats, ADdsNormalMapMayBeSignedOfTwoChannelsOrABumpMap) {
    const auto normal_of = [&](const std::array<std::uint32_t, 8>& format, std::string_view texel) {
        std::array<std::uint32_t, 31> header = {124, 0x1007, 1, 1};
        std::ranges::copy(format, &header[18]);
        write("b.dds", fmt::format("DDS {}{}", as_text(bytes_of(header)), texel));
        return glm::ivec2(cooked({"b.dds", "--role", "normal"}).texels[0]);
    };
    EXPECT_EQ(normal_of({32, 0x20001, 0, 16, 0xFF, 0, 0, 0xFF00}, "\x96\x64"), glm::ivec2(150, 100));
    EXPECT_EQ(normal_of({32, 0x20000, 0, 8, 0xFF}, "a"), glm::ivec2(128, 128));
    const std::array<std::int16_t, 4> leaning = {-19660, 0, 26214, 32767};
    EXPECT_EQ(normal_of({32, 0x4, 110}, as_text(bytes_of(leaning))), glm::ivec2(51, 128));
}

TEST_F(ImageFormats, AJpegOfInksWhoseScanEndsEarlyIsAnError) {
    convert("-colorspace cmyk", "b.jpg");
    EXPECT_EQ(cooked({"b.jpg"}).width, source.width);
    write("b.jpg", read("b.jpg").substr(0, read("b.jpg").size() - 100) + "\xFF\xD9");
    EXPECT_THAT(refusal({"b.jpg"}), HasSubstr("is damaged"));
}

TEST_F(ImageFormats, OpenExrGivesThePictureAmongItsChannels) {
    EXPECT_EQ(cooked_exr({"X", "Y", "Z"}) * 8.0F, glm::vec4(1, 2, 3, 8));
    EXPECT_EQ(cooked_exr({"View.AO.R", "View.Combined.R", "View.Combined.G", "View.Combined.B"}) * 8.0F,
              glm::vec4(2, 3, 4, 8));
    EXPECT_EQ(cooked_exr({"diffuse.red", "diffuse.green", "diffuse.blue"}) * 8.0F, glm::vec4(1, 2, 3, 8));
    EXPECT_EQ(cooked_exr({"R"}) * 8.0F, glm::vec4(1, 1, 1, 8));
    EXPECT_EQ(cooked_exr({"V", "A"}) * 8.0F, glm::vec4(1, 1, 1, 2));
    EXPECT_EQ(cooked_exr({"Y"}, "normal"), glm::vec4(0.5, 0.5, 1, 1)) << "grey is heights";
}

TEST_F(ImageFormats, AnHdrWithoutRunLengthEncodingKeepsEveryRow) {
    // A reader takes rows narrower than eight texels to be flat, and must find that out of wider ones.
    for (const std::uint32_t width : {4U, 16U}) {
        Pixels<glm::vec4> rows(width, 6);
        for (std::uint32_t at = 0; at < 6 * width; ++at) rows.texels[at] = {1U << (at / width), 0, 0, 1};
        write("a.hdr", as_radiance_file(rows));
        const DecodedPack pack = cook({"a.hdr", "--textures", "rgba8"});
        const TextureRecord& texture = pack.tables.textures[0];
        const Pixels<glm::vec4> pixels = sample_floats(texture, surface_of(texture, pack.blob(texture.blob), 0, 0));
        for (std::uint32_t at = 0; at < 6 * width; ++at) EXPECT_EQ(pixels.texels[at].r, 1U << (at / width)) << at;
    }
}

TEST_F(ImageFormats, ACutHdrIsAnErrorAndALargeImageNamesTheLimit) {
    convert("", "a.hdr");
    write("a.hdr", read("a.hdr").substr(0, 900));
    EXPECT_THAT(refusal({"a.hdr"}), HasSubstr("'a.hdr' is cut short"));
    write("a.hdr", "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 20000 +X 20000\n");
    EXPECT_THAT(refusal({"a.hdr"}), HasSubstr("is 20000 by 20000; the limit is 16384"));
}

TEST_F(ImageFormats, OpenExrKeepsItsHalves) {
    for (const Imf::Compression compression : {Imf::NO_COMPRESSION, Imf::PIZ_COMPRESSION, Imf::PXR24_COMPRESSION}) {
        write_exr("a.exr", compression);
        const DecodedPack pack = cook({"a.exr"});
        EXPECT_EQ(from_halves(load<Rgba16f>(pack.blob(0).data())), glm::vec4(0.25, 3000, -2, 1));
    }
    write("a.exr", read("a.exr").substr(0, read("a.exr").size() - 3));
    EXPECT_THAT(refusal({"a.exr"}), HasSubstr("cut short"));
}

TEST_F(ImageFormats, HeightsKeepSixteenBits) {
    for (const char* name : {"b.png", "b.tif"}) {
        convert("-colorspace gray -depth 16 -evaluate set 12345", name);
        const DecodedPack pack = cook({name, "--role", "height", "--textures", "astc"});
        EXPECT_EQ(pack.tables.textures[0].format, VK_FORMAT_R16_UNORM);
        EXPECT_EQ(load<std::uint16_t>(pack.blob(0).data()), 12345) << name;
    }
    write("a.ktx2", as_ktx2({2, 2, glm::vec4(80)}));
    EXPECT_THAT(refusal({"a.ktx2", "--role", "height"}), HasSubstr("has a height of 80"));
}

TEST_F(ImageFormats, Ktx2IsWidenedTurnedAndSwizzled) {
    write_ktx2_as(VK_FORMAT_B8G8R8_SRGB, 1, 2, "abcdef", "KTXorientation=ru");
    EXPECT_THAT(picture(cook({"a.ktx2"})).texels, ElementsAre(Rgba8('f', 'e', 'd', 255), Rgba8('c', 'b', 'a', 255)));
    write_ktx2_as(VK_FORMAT_R8G8_UNORM, 1, 1, "ab", "KTXswizzle=rrrg");
    EXPECT_THAT(picture(cook({"a.ktx2"})).texels, ElementsAre(Rgba8('a', 'a', 'a', 'b')));
    write_ktx2_as(VK_FORMAT_R5G6B5_UNORM_PACK16, 1, 1, "\x1F\xF8");
    EXPECT_THAT(picture(cook({"a.ktx2"})).texels, ElementsAre(Rgba8(255, 0, 255, 255)));
}

TEST_F(ImageFormats, BlocksThatAreUpsideDownAreTurnedWithoutLoss) {
    for (const std::uint32_t format : {VK_FORMAT_BC1_RGBA_UNORM_BLOCK, VK_FORMAT_BC2_UNORM_BLOCK,
                                       VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_BC5_UNORM_BLOCK}) {
        for (const std::uint32_t height : {2, 8}) {
            const std::string blocks = read("a.png").substr(
                100, std::size_t{height + 3} / 4 * (format == VK_FORMAT_BC1_RGBA_UNORM_BLOCK ? 8 : 16));
            write_ktx2_as(format, 4, height, blocks, "KTXorientation=ru");
            Pixels<Rgba8> wanted = decode_to_bytes({format, 4, height, bytes_of(blocks)});
            flip_vertically(wanted);
            EXPECT_TRUE(picture(cook({"a.ktx2"})).texels == wanted.texels) << format << " " << height;
        }
    }
}

TEST_F(ImageFormats, GreenIsFlippedOnlyInNormalMapsAndColourBleedsFromTheNearestTexel) {
    write("n.png", as_png({2, 2, Rgba8(128, 100, 252, 255)}));
    EXPECT_EQ(cooked({"n.png", "--flip-green", "--role", "normal"}).texels[0].g, 155);
    EXPECT_EQ(cooked({"n.png", "--flip-green"}).texels[0].g, 100);
    Pixels<Rgba8> leaves(9, 9, Rgba8(0));
    leaves.at(1, 7) = {200, 0, 0, 255};
    leaves.at(7, 1) = {0, 200, 0, 1};
    write("b.png", as_png(leaves));
    const Pixels<Rgba8> bled = cooked({"b.png", "--bleed"});
    EXPECT_EQ(bled.at(0, 1), Rgba8(200, 0, 0, 0));
    EXPECT_EQ(bled.at(8, 7), Rgba8(0, 200, 0, 0));
}

TEST_F(ImageFormats, LinearColourBleedsTooAndAFormatWithoutAlphaIsLeftAlone) {
    write_ktx2_as(VK_FORMAT_R8G8B8A8_UNORM, 2, 1, std::string("abcd\0\0\0\0", 8));
    EXPECT_EQ(picture(cook({"a.ktx2", "--bleed"})).texels[1], Rgba8('a', 'b', 'c', 0));
    write_ktx2_as(VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK, 4, 4, "abcdefgh");
    EXPECT_EQ(as_text(cook({"a.ktx2", "--bleed"}).blob(0)).substr(0, 8), "abcdefgh");
}

TEST_F(ImageFormats, ANormalMapOfTwoChannelsKeepsItsTiltInEveryLevel) {
    write("n.png", as_png({2, 2, Rgba8(230, 128, 0, 255)}));
    const DecodedPack pack = cook({"n.png", "--role", "normal", "--textures", "rgba8"});
    EXPECT_EQ(surface_of(pack.tables.textures[0], pack.blob(0), 1).bytes[0], std::byte{230});
}

TEST_F(ImageFormats, SixFacesOfOneSizeMakeACube) {
    for (int face = 0; face < 6; ++face) write(fmt::format("{}.png", face), as_png({4, 4, Rgba8(glm::ivec4(face))}));
    write("m.toml",
          "[[textures]]\nname = 'sky'\ntextures = 'rgba8'\nfaces = ['0.png', '1.png', '2.png', '3.png', '4.png', "
          "'5.png']\n");
    EXPECT_EQ(picture(cook({"m.toml", "--cache", "cache"}), 3).texels[0], Rgba8(3));
    EXPECT_EQ(DecodedPack("out.kpack").tables.textures[0].cube, 1);
    write("4.png", as_png({8, 8}));
    EXPECT_THAT(refusal({"m.toml", "--cache", "cache"}), HasSubstr("differ in size: '4.png' is 8 by 8"));
}

TEST_F(ImageFormats, InAFolderTheSecondaryOnesYieldAndSkippedFilesAreNamed) {
    write("in/a.png", read("a.png"));
    convert("", "in/a.webp");
    for (const char* name : {"in/bad.tif", "in/hero.blend", "in/lit.slang", "in/notes.txt"}) write(name, "?");
    cook({"in", "--strict", "--header", "ids.hpp"});
    EXPECT_THAT(read("ids.hpp"), AllOf(HasSubstr(R"( a{"a.png"})"), HasSubstr(R"( a_webp{"a.webp"})")));
    EXPECT_THAT(warnings, AllOf(HasSubstr("bad.tif: note: skipped"),
                                HasSubstr("note: skipping 'hero.blend' (export glTF or FBX); 'lit.slang'"),
                                HasSubstr("'notes.txt' (add them as they are")));
    EXPECT_THAT(refusal({"in/bad.tif"}), HasSubstr("bad.tif: error"));
}

}  // namespace
}  // namespace kiln::test
