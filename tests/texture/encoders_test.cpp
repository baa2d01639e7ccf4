#include <cstring>
// stb_dxt.h needs the header above.
#define STB_DXT_IMPLEMENTATION
#include <stb_dxt.h>
#include <vulkan/vulkan_core.h>

#include <random>

#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/encode/surface.hpp"
#include "formats/texel_formats.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

constexpr std::array<std::uint32_t, 5> bc_formats = {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC3_UNORM_BLOCK,
                                                     VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_BC5_UNORM_BLOCK,
                                                     VK_FORMAT_BC7_UNORM_BLOCK};

template <class Texel>
Bytes encode(const Pixels<Texel>& pixels, const SurfaceEncoding& encoding) {
    Bytes blocks(level_size({.format = encoding.format, .width = pixels.width, .height = pixels.height}, 0));
    encode_surface(pixels, encoding, blocks.data(), [](std::size_t) {});
    return blocks;
}

Pixels<Rgba8> round_trip(const Pixels<Rgba8>& pixels, const SurfaceEncoding& encoding) {
    return decode_to_bytes({encoding.format, pixels.width, pixels.height, encode(pixels, encoding)});
}

/// Each block is plain, noisy or wild, and opaque or not, so that neighbouring lanes take different paths.
Pixels<Rgba8> patchwork(std::uint32_t width, std::uint32_t height) {
    std::mt19937 chance(7);
    return paint(width, height, [&](std::uint32_t x, std::uint32_t y) {
        std::minstd_rand of_block(x / 4 / (1 + y / 4 % 3) * 977 + y / 4 * 7919 + 1);
        of_block.discard(2);
        const std::uint32_t range = 1U << of_block() % 9;
        Rgba8 texel;
        for (int channel = 0; channel < 4; ++channel)
            texel[channel] = static_cast<std::uint8_t>(of_block() % (257 - range) + chance() % range);
        return of_block() % 3 == 0 ? texel : made_opaque(texel);
    });
}

TEST(Encoders, EveryInstructionSetGivesTheBytesOfPlainCode) {
    ASSERT_GT(available_kernels().size(), 1);
    const Pixels<Rgba8> pixels = patchwork(30, 75);
    const Pixels<glm::vec4> wide = paint(30, 75, [&](std::uint32_t x, std::uint32_t y) {
        return glm::exp2(glm::vec4(pixels.at(x, y)) / 10.0F - 10.0F);
    });
    for (const Kernels& kernels : available_kernels().subspan(1)) {
        SCOPED_TRACE(kernels.instruction_set);
        const auto expect_same = [&](const auto& image, std::uint32_t format, float rdo,
                                     RdoTarget target = RdoTarget::zstd) {
            EXPECT_TRUE(encode(image, {format, {}, rdo, &kernels, target}) ==
                        encode(image, {format, {}, rdo, available_kernels().data(), target}))
                << "format " << format << " with rdo " << rdo;
        };
        for (const std::uint32_t format : bc_formats) {
            expect_same(pixels, format, 0);
            expect_same(pixels, format, 2);
            expect_same(pixels, format, 2, RdoTarget::rans);
        }
        expect_same(wide, VK_FORMAT_BC6H_UFLOAT_BLOCK, 0);
    }
}

TEST(Encoders, Bc1AndBc4AreCloserThanStbs) {
    const Pixels<Rgba8> pixels = scenery(64, 64);
    Bytes colors;
    Bytes reds;
    for (std::size_t block = 0; block < 256; ++block) {
        Tile<Rgba8> tile;
        Tile<std::uint8_t> red;
        for (std::size_t at = 0; at < 16; ++at) {
            tile[at] = pixels.at(block % 16 * 4 + at % 4, block / 16 * 4 + at / 4);
            red[at] = tile[at].r;
        }
        std::array<unsigned char, 8> half{};
        stb_compress_dxt_block(half.data(), &tile[0].r, 0, STB_DXT_HIGHQUAL);
        append_value(colors, half);
        stb_compress_bc4_block(half.data(), red.data());
        append_value(reds, half);
    }
    const auto gain = [&](std::uint32_t format, const Bytes& stbs, int channels) {
        return psnr_between(round_trip(pixels, {format}), pixels, channels) -
               psnr_between(decode_to_bytes({format, 64, 64, stbs}), pixels, channels);
    };
    EXPECT_GT(gain(VK_FORMAT_BC1_RGB_UNORM_BLOCK, colors, 3), 0.05);
    EXPECT_GT(gain(VK_FORMAT_BC4_UNORM_BLOCK, reds, 1), 0.5);
}

TEST(Encoders, PlainColoursStayAsTheyAreHoweverHardTheyArePressed) {
    const Pixels<Rgba8> swatches = paint(64, 64, [](std::uint32_t x, std::uint32_t y) {
        const std::uint32_t value = y / 4 * 16 + x / 4;
        return Rgba8(value, 255 - value, value * 7, y < 32 ? 255 : value);
    });
    for (const float rdo : {0.0F, 100.0F}) {
        EXPECT_EQ(psnr_between(round_trip(swatches, {VK_FORMAT_BC7_UNORM_BLOCK, {}, rdo}), swatches, 4), HUGE_VAL);
        EXPECT_EQ(psnr_between(round_trip(swatches, {VK_FORMAT_BC5_UNORM_BLOCK, {}, rdo}), swatches, 2), HUGE_VAL);
        const Pixels<Rgba8> bc1 = round_trip(swatches, {VK_FORMAT_BC1_RGB_UNORM_BLOCK, {}, rdo});
        for (std::size_t at = 0; at < bc1.texels.size(); ++at)
            ASSERT_THAT(glm::ivec3(bc1.texels[at]), IsNear(glm::ivec3(swatches.texels[at]), 2));
    }
}

TEST(Encoders, OpaqueBlocksStayOpaqueBesideTranslucentOnes) {
    const Pixels<Rgba8> pixels = patchwork(64, 32);
    for (const std::uint32_t format : {VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_BC7_UNORM_BLOCK}) {
        const Pixels<Rgba8> got = round_trip(pixels, {format, {}, 20});
        for (std::size_t block = 0; block < 128; ++block) {
            const auto is_opaque = [&](const Pixels<Rgba8>& image) {
                int least = 255;
                for (std::size_t at = 0; at < 16; ++at)
                    least = std::min<int>(least, image.at(block % 16 * 4 + at % 4, block / 16 * 4 + at / 4).a);
                return least == 255;
            };
            ASSERT_TRUE(!is_opaque(pixels) || is_opaque(got)) << "block " << block << " of format " << format;
        }
    }
}

/// Bands are jumps between neighbours that the source does not have.
TEST(Encoders, RdoLeavesNoBandsInASmoothGradient) {
    const Pixels<Rgba8> sky = paint(256, 16, [](std::uint32_t x, std::uint32_t y) {
        return Rgba8(40 + x / 3 + y / 5, 90 + x / 4, 200 - x / 6, 255);
    });
    const auto largest_jump = [&](const SurfaceEncoding& encoding) {
        const Pixels<Rgba8> got = round_trip(sky, encoding);
        int largest = 0;
        for (std::size_t x = 4; x < 256; x += 4) {
            for (std::size_t y = 0; y < 16; ++y)
                largest = std::max(largest, std::abs(got.at(x, y).r - got.at(x - 1, y).r));
        }
        return largest;
    };
    for (const std::uint32_t format : bc_formats) {
        for (const RdoTarget target : {RdoTarget::zstd, RdoTarget::rans})
            EXPECT_LE(largest_jump({format, {}, 1, &best_kernels(), target}), largest_jump({format}) + 2) << format;
    }
}

class Choosing : public Workspace {
protected:
    TextureRecord cooked(const Pixels<Rgba8>& pixels, Arguments arguments = {}) {
        write("a.png", as_png(pixels));
        arguments.emplace_back("a.png");
        return cook(arguments).tables.textures[0];
    }
};

TEST_F(Choosing, MoreRdoGivesASmallerPack) {
    for (const Arguments& options : {Arguments{"--role", "color"}, {"--role", "normal"}, {"--textures", "bc7"}}) {
        std::uintmax_t size = UINTMAX_MAX;
        for (const char* rdo : {"0", "1", "4"}) {
            Arguments arguments = options;
            arguments.insert(arguments.end(), {"--rdo", rdo});
            EXPECT_GT(cooked(scenery(256, 100), arguments).psnr, 33);
            EXPECT_LT(fs::file_size("out.kpack"), size) << options[1] << " " << rdo;
            size = fs::file_size("out.kpack");
        }
    }
}

TEST_F(Choosing, AnImageThatBc1WouldRuinGetsAFormatThatServes) {
    std::mt19937 chance(3);
    const Pixels<Rgba8> palette =
        paint(8, 8, [&](auto...) { return made_opaque(std::bit_cast<Rgba8>(static_cast<std::uint32_t>(chance()))); });
    const Pixels<Rgba8> unrelated = paint(64, 64, [&](std::uint32_t x, std::uint32_t y) {
        return Rgba8(x % 4 * 50 + y, y % 4 * 50 + x, chance() % 9, 255);
    });
    EXPECT_EQ(cooked(palette, {"--strict"}).format, VK_FORMAT_R8G8B8A8_SRGB);
    EXPECT_EQ(cooked(scenery(300, 40), {"--rdo", "100"}).format, VK_FORMAT_BC1_RGB_SRGB_BLOCK);
    EXPECT_EQ(cooked(unrelated, {"--role", "data"}).format, VK_FORMAT_BC7_UNORM_BLOCK);
    EXPECT_EQ(warnings, "");
    for (const char* time : {"cooked", "cached"}) {
        const Outcome outcome = kiln({"cook", "a.png", "-o", "out.kpack", "-v", "--strict", "--cache", "cache"});
        EXPECT_THAT(outcome.out, HasSubstr(time));
        EXPECT_THAT(
            outcome.errors,
            testing::MatchesRegex("a.png: note: image 'a.png': BC1 sRGB would reach only .* dB, so it is BC7 sRGB\n"));
    }
}

TEST_F(Choosing, HighRangeImagesAreHalfFloatsUnlessBc6hCanHoldThem) {
    const auto format = [&](glm::vec4 texel, const char* mode, const char* role = "color") {
        write("a.ktx2", as_ktx2({4, 4, texel}));
        return cook({"a.ktx2", "--textures", mode, "--role", role}).tables.textures[0].format;
    };
    EXPECT_EQ(format({9, 1, -1, 1}, "bc7"), VK_FORMAT_BC6H_UFLOAT_BLOCK);
    EXPECT_EQ(format({9, 1, -1, 1}, "bc7", "data"), VK_FORMAT_R16G16B16A16_SFLOAT);
    EXPECT_EQ(format({9, 1, 1, 0.5F}, "bc7"), VK_FORMAT_R16G16B16A16_SFLOAT);
    EXPECT_EQ(format({9, 1, 1, 1}, "astc"), VK_FORMAT_R16G16B16A16_SFLOAT);
}

TEST_F(Choosing, BlocksFromAFileAreConvertedOnlyForDevicesThatLackThem) {
    const Pixels<Rgba8> source = scenery(37, 22);
    for (const auto& [from, other] : {std::pair("bc7", "astc"), {"astc", "bc7"}}) {
        const std::uint32_t format = cooked(source, {"--textures", from}).format;
        ASSERT_EQ(kiln({"extract", "out.kpack", "-o", "."}).status, 0);
        EXPECT_EQ(cook({"a.png.ktx2"}).tables.textures[0].format, format);
        EXPECT_EQ(cook({"a.png.ktx2", "--textures", from}).tables.textures[0].format, format);
        EXPECT_NE(is_bc_format(cook({"a.png.ktx2", "--textures", other}).tables.textures[0].format),
                  is_bc_format(format));
        const DecodedPack plain = cook({"a.png.ktx2", "--textures", "rgba8"});
        ASSERT_EQ(plain.tables.textures[0].format, VK_FORMAT_R8G8B8A8_SRGB);
        EXPECT_GT(psnr_between(decode_to_bytes(surface_of(plain.tables.textures[0], plain.blob(0))), source, 3), 34);
    }
}

TEST_F(Choosing, ExportDecodesEveryFormatAsAShaderSeesIt) {
    const Pixels<Rgba8> source = scenery(37, 22);
    for (const char* mode : {"bc7", "astc"}) {
        for (const char* role : {"color", "normal"}) {
            cooked(source, {"--textures", mode, "--role", role});
            ASSERT_EQ(kiln({"export", "out.kpack", "-o", "a.glb"}).errors, "");
            const std::string glb = read("a.glb");
            EXPECT_GT(psnr_between(read_picture(glb.substr(glb.find("\x89PNG"))), source, 2), 34)
                << mode << " " << role;
        }
    }
}

TEST_F(Choosing, TheThreadCountDoesNotShow) {
    for (const char* mode : {"bc", "bc7", "astc"}) {
        cooked(scenery(40, 200), {"--textures", mode, "--rdo", "1", "-j", "1"});
        const std::string alone = read("out.kpack");
        cooked(scenery(40, 200), {"--textures", mode, "--rdo", "1", "-j", "5"});
        EXPECT_TRUE(read("out.kpack") == alone) << mode;
    }
}

TEST_F(Choosing, InspectNamesFormatsAndEndsWithTotals) {
    write("a.png", as_png(scenery(37, 22)));
    write("b.png", read("a.png"));
    write("a.toml",
          "[[textures]]\nfiles = 'a.png'\ntextures = 'astc'\nastc_block = '8x5'\nrdo = 0.5\n[[textures]]\nfiles = "
          "'b.png'\ntextures = 'rgba8'\n");
    const DecodedPack pack = cook({"a.toml"});
    const std::string text = kiln({"inspect", "out.kpack"}).out;
    EXPECT_THAT(text, testing::ContainsRegex(fmt::format("ASTC 8x5 sRGB +{:.3g} ", pack.tables.textures[0].psnr)));
    EXPECT_THAT(text, testing::ContainsRegex("RGBA8 sRGB +exact "));
    EXPECT_THAT(text, testing::ContainsRegex(fmt::format("\ntextures +2 +..?.?.? +{}\n$", pack.pack.decoded_size())));
}

}  // namespace
}  // namespace kiln::test
