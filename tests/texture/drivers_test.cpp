// What real drivers make of kiln's blocks. SwiftShader is the one that has ASTC.
#include <random>

#include "cooker/texture/blocks/bc6h.hpp"
#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/write.hpp"
#include "formats/texel_formats.hpp"
#include "tests/support/device.hpp"
#include "tests/support/pictures.hpp"

namespace kiln::test {
namespace {

class Sampling : public OnDevice {
protected:
    struct Sampled {
        TextureRecord shape;
        std::vector<Pixels<glm::vec4>> levels;
    };

    /// Cooks one image, and samples its first levels.
    Sampled cook_and_sample(const Arguments& arguments, std::uint32_t level_count = 1) {
        const GpuPack scene = check(make_loader().load(cook(arguments).pack));
        const GpuTexture texture = check(scene.texture(0));
        Sampled sampled{*texture.record};
        for (std::uint32_t level = 0; level < level_count; ++level) {
            sampled.levels.emplace_back(mip_extent(sampled.shape.width, level), mip_extent(sampled.shape.height, level))
                .texels = sample(texture, level);
        }
        return sampled;
    }

    static Pixels<Rgba8> as_bytes(const Sampled& sampled, std::size_t level = 0) {
        const Pixels<glm::vec4>& values = sampled.levels[level];
        return paint(values.width, values.height, [&](std::uint32_t x, std::uint32_t y) {
            glm::vec4 value = values.at(x, y);
            for (int channel = 0; channel < 3 && is_srgb_format(sampled.shape.format); ++channel)
                value[channel] = value[channel] < 0.0031308F ? value[channel] * 12.92F
                                                             : 1.055F * std::pow(value[channel], 1 / 2.4F) - 0.055F;
            return to_rgba8(value);
        });
    }

    /// Every level of 37 by 22 is no multiple of any block.
    void expect_close_to_source(const char* role, int channels, Arguments options, std::uint32_t format,
                                double min_psnr) {
        SCOPED_TRACE(fmt::format("{} with {} channels as format {}", role, channels, format));
        const Pixels<Rgba8> source = scenery(37, 22, channels == 4);
        write("a.png", as_png(source));
        options.insert(options.end(), {"a.png", "--role", role});
        const Sampled got = cook_and_sample(options, 2);
        EXPECT_EQ(got.shape.format, format);
        const double psnr = psnr_between(as_bytes(got), source, channels);
        EXPECT_GT(psnr, min_psnr);
        EXPECT_NEAR(got.shape.psnr, psnr, 1.5) << "the pack's own figure";
        EXPECT_GT(
            psnr_between(as_bytes(got, 1),
                         as_bytes(cook_and_sample({"a.png", "--role", role, "--textures", "rgba8"}, 2), 1), channels),
            min_psnr - 9);
        for (const glm::vec4& texel : got.levels[0].texels) {
            ASSERT_TRUE(channels == 4 || texel.a == 1) << "an opaque image stays opaque";
            ASSERT_TRUE(channels > 2 || texel.b == 0);
            ASSERT_TRUE(channels > 1 || texel.g == 0);
        }
    }

    /// Writes seeded random blocks as a.ktx2, which passes through.
    static Bytes write_random_blocks(std::uint32_t format,
                                     const std::function<std::uint8_t(std::size_t, std::uint8_t)>& first_byte) {
        std::mt19937 chance(format);
        const TextureRecord shape{.format = format, .width = 128, .height = 128};
        Bytes blocks(level_size(shape, 0));
        for (std::size_t at = 0; at < blocks.size(); ++at) {
            const auto value = static_cast<std::uint8_t>(chance());
            blocks[at] = std::byte{at % 16 == 0 ? first_byte(at / 16, value) : value};
        }
        write("a.ktx2", as_text(write_ktx2(shape, blocks)));
        return blocks;
    }
};

class SamplingOnSwiftShader : UseSwiftShader, public Sampling {};

TEST_F(Sampling, Bc1ToBc5MatchTheirSource) {
    for (const auto& [rdo, loss] : {std::pair("0", 0), {"1", 3}}) {
        expect_close_to_source("color", 3, {"--rdo", rdo}, VK_FORMAT_BC1_RGB_SRGB_BLOCK, 33 - loss);
        expect_close_to_source("data", 4, {"--rdo", rdo}, VK_FORMAT_BC3_UNORM_BLOCK, 33 - loss);
        expect_close_to_source("normal", 2, {"--rdo", rdo}, VK_FORMAT_BC5_UNORM_BLOCK, 42 - loss);
        expect_close_to_source("mask", 1, {"--rdo", rdo}, VK_FORMAT_BC4_UNORM_BLOCK, 42 - loss);
    }
}

TEST_F(Sampling, Bc7MatchesItsSource) {
    for (const auto& [rdo, loss] : {std::pair("0", 0), {"1", 5}}) {
        expect_close_to_source("color", 3, {"--textures", "bc7", "--rdo", rdo}, VK_FORMAT_BC7_SRGB_BLOCK, 41 - loss);
        expect_close_to_source("data", 4, {"--textures", "bc7", "--rdo", rdo}, VK_FORMAT_BC7_UNORM_BLOCK, 35 - loss);
    }
}

TEST_F(SamplingOnSwiftShader, AstcGivesTheChannelsThatBcGives) {
    expect_close_to_source("color", 3, {"--textures", "astc"}, VK_FORMAT_ASTC_6x6_SRGB_BLOCK, 34);
    expect_close_to_source("data", 4, {"--textures", "astc"}, VK_FORMAT_ASTC_6x6_UNORM_BLOCK, 30);
    expect_close_to_source("normal", 2, {"--textures", "astc"}, VK_FORMAT_ASTC_6x6_UNORM_BLOCK, 34);
    expect_close_to_source("mask", 1, {"--textures", "astc"}, VK_FORMAT_ASTC_6x6_UNORM_BLOCK, 36);
}

TEST_F(SamplingOnSwiftShader, EveryAstcBlockSizeMatchesItsSource) {
    const Pixels<Rgba8> source = scenery(37, 53);
    write("a.png", as_png(source));
    std::uint32_t format = VK_FORMAT_ASTC_4x4_SRGB_BLOCK;
    for (const char* block :
         {"4x4", "5x4", "5x5", "6x5", "6x6", "8x5", "8x6", "8x8", "10x5", "10x6", "10x8", "10x10", "12x10", "12x12"}) {
        const Sampled got = cook_and_sample({"a.png", "--textures", "astc", "--astc-block", block});
        EXPECT_EQ(got.shape.format, std::exchange(format, format + 2));
        EXPECT_GT(psnr_between(as_bytes(got), source, 3), block[0] == '4' ? 42 : 27) << block;
    }
}

TEST_F(Sampling, Bc6hKeepsASunAndTheSkyBesideIt) {
    const Pixels<glm::vec4> source = sunset(75, 54);
    write("a.ktx2", as_ktx2(source));
    const Sampled got = cook_and_sample({"a.ktx2", "--textures", "bc7"});
    ASSERT_EQ(got.shape.format, VK_FORMAT_BC6H_UFLOAT_BLOCK);
    std::vector<float> stops;
    for (std::size_t at = 0; at < source.texels.size() * 3; ++at) {
        const int channel = static_cast<int>(at % 3);
        stops.push_back(std::abs(std::log2(got.levels[0].texels[at / 3][channel] / source.texels[at / 3][channel])));
    }
    std::ranges::sort(stops);
    EXPECT_LT(stops[stops.size() / 2], 0.015);
    EXPECT_LT(stops[stops.size() * 99 / 100], 0.3);
    EXPECT_LT(stops.back(), 0.75);
    EXPECT_NEAR(got.levels[0].at(38, 24).r, 30000, 1500);
}

TEST_F(Sampling, Bc6hTakesNegativesInfinitiesAndNan) {
    const std::array values = {-3.0F, -0.0F, HUGE_VALF, -HUGE_VALF, NAN, 1e30F, 1e-30F, 2.0F};
    const std::array wanted = {0.0F, 0.0F, 65504.0F, 0.0F, 0.0F, 65504.0F, 0.0F, 2.0F};
    write("a.ktx2", as_ktx2(paint(32, 8, [&](std::uint32_t x, std::uint32_t y) {
              return glm::vec4(glm::vec3(y < 4 || (x % 4 == 1 && y == 5) ? values[x / 4] : 2), 1);
          })));
    const Sampled got = cook_and_sample({"a.ktx2", "--textures", "bc7"}, 6);
    ASSERT_EQ(got.shape.format, VK_FORMAT_BC6H_UFLOAT_BLOCK);
    for (std::size_t block = 0; block < values.size(); ++block) {
        EXPECT_EQ(got.levels[0].at(block * 4, 0).g, wanted[block]) << values[block];
        EXPECT_NEAR(got.levels[0].at(block * 4 + 3, 7).g, 2, 0.1) << "beside " << values[block];
    }
    for (const Pixels<glm::vec4>& level : got.levels) {
        for (const glm::vec4& texel : level.texels) ASSERT_TRUE(texel.r >= 0 && texel.r <= 65504);
    }
}

TEST_F(Sampling, RandomBc7BlocksDecodeAsTheDriverHasThem) {
    const Bytes blocks = write_random_blocks(VK_FORMAT_BC7_UNORM_BLOCK, [](std::size_t block, std::uint8_t value) {
        return static_cast<std::uint8_t>((value | 1) << block % 8);
    });
    EXPECT_TRUE(decode_to_bytes({VK_FORMAT_BC7_UNORM_BLOCK, 128, 128, blocks}).texels ==
                as_bytes(cook_and_sample({"a.ktx2"})).texels);
}

TEST_F(SamplingOnSwiftShader, RandomBc6hBlocksDecodeAsTheDriverHasThem) {
    for (const std::uint32_t format : {VK_FORMAT_BC6H_UFLOAT_BLOCK, VK_FORMAT_BC6H_SFLOAT_BLOCK}) {
        const Bytes blocks = write_random_blocks(format, [](std::size_t block, std::uint8_t value) {
            const std::uint32_t code = bc6h_modes[block % bc6h_modes.size()].code;
            return static_cast<std::uint8_t>(value << (code < 2 ? 2 : 5) | code);
        });
        const Pixels<glm::vec4> own = decode_to_floats({format, 128, 128, blocks});
        const Pixels<glm::vec4> drivers = cook_and_sample({"a.ktx2"}).levels[0];
        for (std::size_t at = 0; at < own.texels.size(); ++at)
            ASSERT_EQ(own.texels[at], drivers.texels[at]) << "texel " << at << " of format " << format;
    }
}

TEST_F(Sampling, AFormatThatTheDeviceLacksIsNamedOrSkipped) {
    const DecodedPack pack = cook({test_data("crate.obj"), "--textures", "astc"});
    const Result<GpuPack> refused = make_loader().load(pack.pack);
    EXPECT_EQ(refused.error().code, ErrorCode::unsupported);
    EXPECT_THAT(refused.error().message, AllOf(HasSubstr("crate.obj#crate.png.color"),
                                               HasSubstr("textureCompressionASTC_LDR"), HasSubstr("--textures bc7")));
    const GpuPack scene = check(make_loader().load(pack.pack, {.skip_unsupported_textures = true}));
    EXPECT_TRUE(scene.mesh(0));
    EXPECT_FALSE(scene.texture(0));
}

}  // namespace
}  // namespace kiln::test
