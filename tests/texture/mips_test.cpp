// What mip levels keep of their image.
#include "cooker/texture/blocks/decode.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class MipLevels : public Workspace {
protected:
    std::vector<Rgba8> level_of(const Pixels<Rgba8>& image, std::uint32_t level, Arguments arguments) {
        write("a.png", as_png(image));
        arguments.emplace_back("a.png");
        const DecodedPack pack = cook(arguments);
        return decode_to_bytes(surface_of(pack.tables.textures[0], pack.blob(0), level)).texels;
    }
};

TEST_F(MipLevels, ASunKeepsItsLightWhereHalvesCanHoldIt) {
    Pixels<glm::vec4> sky(4, 4, {0, 0, 0, 1});
    sky.at(1, 1) = {320000, 160000, 16, 1};
    write("a.ktx2", as_ktx2(sky));
    for (int run = 0; run < 2; ++run) {
        const DecodedPack pack = cook({"a.ktx2", "--textures", "rgba8", "--strict", "--cache", "cache"});
        const auto level = [&](std::uint32_t number) {
            return decode_to_floats(surface_of(pack.tables.textures[0], pack.blob(0), number));
        };
        EXPECT_EQ(level(0).at(1, 1), glm::vec4(65504, 65504, 16, 1));
        EXPECT_EQ(level(2).at(0, 0), glm::vec4(20000, 10000, 1, 1));
        EXPECT_THAT(warnings, HasSubstr("note: image 'a.ktx2' has values beyond 65504"));
    }
}

TEST_F(MipLevels, LevelZeroOfNormalsIsUnitLengthIfBlueIsZ) {
    const Arguments normals = {"--role", "normal", "--textures", "rgba8"};
    EXPECT_THAT(level_of({2, 2, Rgba8(255, 128, 255, 255)}, 0, normals)[0], IsNear(Rgba8(218, 128, 218, 255), 1));
    EXPECT_THAT(level_of({2, 2, Rgba8(128, 89, 179, 255)}, 0, normals)[0], IsNear(Rgba8(128, 51, 230, 255), 1));
    EXPECT_EQ(level_of({2, 2, Rgba8(200, 100, 0, 255)}, 0, normals)[0], Rgba8(200, 100, 0, 255));
}

TEST_F(MipLevels, AFenceKeepsItsCoverage) {
    for (const std::uint32_t spacing : {4, 8, 32}) {
        const Pixels<Rgba8> bars =
            paint(128, 128, [&](auto x, auto) { return Rgba8(90, 90, 90, x % spacing == 0 ? 255 : 0); });
        for (std::uint32_t level = 1; level < 5; ++level) {
            const std::vector<Rgba8> texels = level_of(bars, level, {"--alpha-cutoff", "0.5"});
            const auto passing = std::ranges::count_if(texels, [](Rgba8 texel) { return texel.a >= 128; });
            EXPECT_NEAR(static_cast<double>(passing) / static_cast<double>(texels.size()), 1.0 / spacing, 0.03)
                << level;
        }
    }
}

TEST_F(MipLevels, PaddingDoesNotTintALevelSmallerThanABlock) {
    const Pixels<Rgba8> ramps = paint(64, 64, [](auto x, auto y) { return Rgba8(3 * x, 3 * y, 50, 255); });
    for (const char* mode : {"bc", "bc7", "astc"}) {
        glm::vec4 mean(0);
        for (const Rgba8 texel : level_of(ramps, 5, {"--role", "data", "--textures", mode}))
            mean += glm::vec4(texel) / 4.0F;
        EXPECT_THAT(mean, IsNear(glm::vec4(94.5, 94.5, 50, 255), 6.0F)) << mode;
    }
}

TEST_F(MipLevels, WrappedOnesReachAcrossTheEdges) {
    const Pixels<Rgba8> edge = paint(8, 1, [](auto x, auto) { return Rgba8(x == 0 ? 160 : 0, 0, 0, 255); });
    const auto reds = [&](Arguments arguments) {
        arguments.insert(arguments.end(), {"--role", "data", "--textures", "rgba8"});
        std::vector<int> values;
        for (const Rgba8 texel : level_of(edge, 1, arguments)) values.push_back(texel.r);
        return values;
    };
    EXPECT_THAT(reds({}), ElementsAre(80, 0, 0, 0));
    EXPECT_THAT(reds({"--wrap-mips"}), ElementsAre(60, 0, 0, 20));
}

TEST_F(MipLevels, UnweightedOnesKeepTheColourUnderTransparentTexels) {
    const Pixels<Rgba8> pair =
        paint(2, 1, [](auto x, auto) { return x == 0 ? Rgba8(255, 0, 0, 0) : Rgba8(0, 0, 255, 255); });
    EXPECT_THAT(level_of(pair, 1, {"--textures", "rgba8"})[0], IsNear(Rgba8(0, 0, 255, 128), 4));
    EXPECT_THAT(level_of(pair, 1, {"--textures", "rgba8", "--unweighted-mips"})[0], IsNear(Rgba8(188, 0, 188, 128), 1));
}

}  // namespace
}  // namespace kiln::test
