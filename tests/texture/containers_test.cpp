// KTX 1, volumes, Basis Universal, and the levels that a file brings.
#include <vulkan/vulkan_core.h>

#include "cooker/base/features.hpp"
#include "cooker/texture/blocks/decode.hpp"
#include "tests/support/ktx_file.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using namespace std::string_literals;

class Containers : public Workspace {
protected:
    DecodedPack cook_file(const auto& file, Arguments arguments = {}) {
        write("a.ktx", file.bytes());
        arguments.insert(arguments.end(), {"a.ktx", "--strict"});
        return cook(arguments);
    }

    static std::vector<Rgba8> texels(const DecodedPack& pack, std::uint32_t level = 0, std::uint32_t surface = 0) {
        const TextureRecord& texture = pack.tables.textures[0];
        return sample_bytes(texture, surface_of(texture, pack.blob(texture.blob), level, surface)).texels;
    }

    /// Format, width, height, depth, levels and layers.
    static std::array<std::uint32_t, 6> shape(const DecodedPack& pack) {
        const TextureRecord& t = pack.tables.textures[0];
        return {t.format, t.width, t.height, t.depth, t.level_count, t.layer_count};
    }

    static std::string grey(std::size_t count, std::uint8_t value) {
        return std::string(as_text(bytes_of(std::vector(count, Rgba8(value, value, value, 255)))));
    }
};

TEST_F(Containers, Ktx1RowsMayBePaddedOrNot) {
    for (const char* level : {"abc.def.", "abcdef"}) {
        EXPECT_THAT(texels(cook_file(Ktx1File{.format = 0x1907, .height = 2, .levels = {level}})),
                    ElementsAre(Rgba8('a', 'b', 'c', 255), Rgba8('d', 'e', 'f', 255)));
    }
    write("a.ktx", Ktx1File{.format = 0x1907, .height = 2, .levels = {"abcdefghijkl"}}.bytes());
    EXPECT_THAT(refusal({"a.ktx"}), HasSubstr("a level says that it has 12 bytes, but its texels take 6"));
}

TEST_F(Containers, Ktx1HasEitherByteOrderAndAnOrientation) {
    for (const bool is_big : {false, true}) {
        const DecodedPack heights = cook_file(Ktx1File{.type = 0x1403,
                                                       .type_size = 2,
                                                       .format = 0x8D94,
                                                       .internal_format = 0x8234,
                                                       .width = 2,
                                                       .levels = {is_big ? "badc" : "abcd"},
                                                       .is_big_endian = is_big});
        EXPECT_EQ(shape(heights)[0], VK_FORMAT_R16_UNORM);
        EXPECT_EQ(as_text(heights.blob(0)).substr(0, 4), "abcd");
        EXPECT_THAT(texels(cook_file(Ktx1File{.type = 0x8363,
                                              .type_size = 2,
                                              .format = 0x1907,
                                              .levels = {is_big ? "\xF8\0"s : "\0\xF8"s},
                                              .is_big_endian = is_big})),
                    ElementsAre(Rgba8(255, 0, 0, 255)));
        EXPECT_THAT(texels(cook_file(Ktx1File{.format = 0x190A,
                                              .height = 2,
                                              .levels = {"ab..cd.."},
                                              .orientation = "S=r,T=u",
                                              .is_big_endian = is_big})),
                    ElementsAre(Rgba8('c', 'c', 'c', 'd'), Rgba8('a', 'a', 'a', 'b')));
    }
}

TEST_F(Containers, Ktx1CubesAndArraysKeepEachFaceAndEveryCutIsAnError) {
    for (const std::uint32_t elements : {0, 2}) {
        const std::uint32_t layers = elements == 0 ? 6 : 12;
        Ktx1File file{.type = 0,
                      .type_size = 0,
                      .format = 0,
                      .internal_format = 0x83F0,
                      .width = 8,
                      .height = 8,
                      .elements = elements,
                      .faces = 6,
                      .levels = {"", ""}};
        for (char layer = 0; layer < layers; ++layer) {
            file.levels[0] += std::string(32, layer);
            file.levels[1] += std::string(8, static_cast<char>(100 + layer));
        }
        const DecodedPack pack = cook_file(file);
        EXPECT_THAT(shape(pack), ElementsAre(VK_FORMAT_BC1_RGB_SRGB_BLOCK, 8, 8, 0, 2, layers));
        EXPECT_EQ(as_text(pack.blob(0)), file.levels[0] + file.levels[1]);
        for (std::size_t size = 13; size < file.bytes().size(); size += 29) {
            write("a.ktx", file.bytes().substr(0, size));
            ASSERT_THAT(refusal({"a.ktx"}), HasSubstr("image 'a.ktx' is cut short"));
        }
    }
}

TEST_F(Containers, InAFolderKtx1TakesNoIdAndFailsNothing) {
    write("in/a.png", as_png({1, 1}));
    fs::copy(KILN_SOURCE_DIR "/tests/fixtures/images/lossless.webp", "in/b.webp");
    for (const char* name : {"in/a.ktx", "in/b.ktx"}) write(name, Ktx1File{.levels = {"abcd"}}.bytes());
    write("in/bad.ktx", "?");
    cook({"in", "--strict", "--header", "ids.hpp"});
    EXPECT_THAT(read("ids.hpp"),
                AllOf(HasSubstr(R"( a{"a.png"})"), HasSubstr(R"( b{"b.webp"})"), HasSubstr(" b_ktx{")));
    EXPECT_THAT(warnings,
                AllOf(HasSubstr("bad.ktx: note: skipped"),
                      HasSubstr("note: keeping the uncompressed texels of 'a.ktx' and 1 more; --textures bc7")));
}

TEST_F(Containers, AVolumeKeepsItsSlicesFromEachKindOfFile) {
    const std::vector levels = {grey(16, 10) + grey(16, 20) + grey(16, 30) + grey(16, 40) + grey(16, 50),
                                grey(4, 60) + grey(4, 70)};
    std::array<std::uint32_t, 32> dds = {0x20534444, 124, 0, 4, 4, 0, 5, 2};
    std::ranges::copy(std::array{32U, 0x41U, 0U, 32U, 0xFFU, 0xFF00U, 0xFF0000U, 0xFF000000U, 0U, 0x200000U}, &dds[19]);
    write("a.dds", std::string(as_text(bytes_of(dds))) + levels[0] + levels[1]);
    write("a.ktx", Ktx1File{.width = 4, .height = 4, .depth = 5, .levels = levels}.bytes());
    write("a.ktx2", Ktx2File{VK_FORMAT_R8G8B8A8_SRGB, 4, 4, 5, levels}.bytes());
    cook({"a.ktx2"});
    ASSERT_EQ(kiln({"extract", "out.kpack", "-o", "."}).status, 0);
    for (const char* name : {"a.dds", "a.ktx", "a.ktx2", "a.ktx2.ktx2"}) {
        for (const std::string mode : {"bc", "bc7", "astc"}) {
            const DecodedPack pack = cook({name, "--textures", mode});
            EXPECT_THAT(shape(pack),
                        ElementsAre(mode == "bc7" ? VK_FORMAT_BC7_SRGB_BLOCK : VK_FORMAT_R8G8B8A8_SRGB, 4, 4, 5, 2, 1));
            EXPECT_NEAR(texels(pack, 0, 4)[0].r, 50, 1);
            EXPECT_NEAR(texels(pack, 1, 1)[0].r, 70, 1);
            EXPECT_EQ(load<PackHeader>(bytes_of(read("out.kpack")).data()).version, 3);
        }
    }
    write("a.ktx", Ktx1File{.depth = 2, .elements = 2, .levels = {grey(4, 0)}}.bytes());
    EXPECT_THAT(refusal({"a.ktx"}), HasSubstr("array or a cube of volumes"));
}

TEST_F(Containers, ASizeCapFiltersAVolumeThroughItsSlices) {
    const Ktx1File file{.depth = 4, .levels = {grey(1, 0) + grey(1, 100) + grey(1, 200) + grey(1, 220)}};
    const DecodedPack pack = cook_file(file, {"--role", "data", "--max-texture-size", "2"});
    EXPECT_THAT(shape(pack), ElementsAre(VK_FORMAT_R8G8B8A8_UNORM, 1, 1, 2, 2, 1));
    EXPECT_THAT((std::array{texels(pack, 0, 0)[0].r, texels(pack, 0, 1)[0].r, texels(pack, 1)[0].r}),
                ElementsAre(50, 210, 130));
}

TEST_F(Containers, SeveralLevelsKeepTheirCountAndACapMakesThoseThatAreMissing) {
    const Ktx1File file{.width = 16, .height = 16, .levels = {grey(256, 10), grey(64, 200)}};
    for (const char* mode : {"bc", "bc7", "astc", "rgba8"})
        EXPECT_EQ(shape(cook_file(file, {"--textures", mode}))[4], 2);
    EXPECT_THAT(shape(cook_file(file, {"--max-texture-size", "8"})),
                ElementsAre(VK_FORMAT_R8G8B8A8_SRGB, 8, 8, 0, 1, 1));
    const DecodedPack capped = cook_file(file, {"--max-texture-size", "4"});
    EXPECT_THAT(shape(capped), ElementsAre(VK_FORMAT_R8G8B8A8_SRGB, 4, 4, 0, 3, 1));
    EXPECT_EQ(texels(capped)[0].r, 200);
    EXPECT_THAT(shape(cook_file(Ktx2File{VK_FORMAT_R16_UNORM, 2, 2, 0, {"aaaaaaaa"}}, {"--max-texture-size", "1"})),
                ElementsAre(VK_FORMAT_R16_UNORM, 1, 1, 0, 1, 1));
    write("a.ktx", Ktx2File{VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, 4, 4, 0, {"12345678"}}.bytes());
    EXPECT_THAT(refusal({"a.ktx", "--max-texture-size", "2"}), HasSubstr("cannot decode ETC2 to make one"));
}

TEST_F(Containers, HdrAstcPassesThrough) {
    const std::string one_color = "\xFC\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0\x44\0\x44\0\x44\0\x3C"s;
    constexpr VkFormat format = VK_FORMAT_ASTC_6x6_SFLOAT_BLOCK;
    for (const char* mode : {"bc", "bc7", "rgba8"}) {
        const DecodedPack pack = cook_file(Ktx2File{format, 6, 6, 0, {one_color}}, {"--textures", mode});
        EXPECT_EQ(shape(pack)[0], format);
        EXPECT_EQ(as_text(pack.blob(0)), one_color);
    }
    Ktx1File old{.type = 0, .format = 0, .internal_format = 0x93B4, .width = 6, .height = 6, .levels = {one_color}};
    EXPECT_EQ(shape(cook_file(old))[0], format);
    old.levels[0][1] = '\xFD';
    EXPECT_EQ(shape(cook_file(old))[0], VK_FORMAT_ASTC_6x6_SRGB_BLOCK);
}

TEST_F(Containers, Rgba8MakesHalvesOfFloats) {
    const Ktx2File file{VK_FORMAT_R32G32B32A32_SFLOAT, 1, 1, 0, {std::string(as_text(bytes_of(Float4{0.5, 2, 3, 1})))}};
    const DecodedPack pack = cook_file(file, {"--textures", "rgba8"});
    EXPECT_EQ(shape(pack)[0], VK_FORMAT_R16G16B16A16_SFLOAT);
    EXPECT_EQ(from_halves(load<Rgba16f>(pack.blob(0).data())), glm::vec4(0.5, 2, 3, 1));
}

TEST_F(Containers, PunchThroughEtc2IsDescribedByTwoSamplesOfTheWholeBlock) {
    cook_file(Ktx2File{VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, 4, 4, 0, {"12345678"}});
    ASSERT_EQ(kiln({"extract", "out.kpack", "-o", "."}).status, 0);
    const std::string file = read("a.ktx.ktx2");
    const auto header = load<ktx2::Header>(bytes_of(file).data());
    ASSERT_EQ(header.descriptor_size, 4 + 24 + 2 * 16);
    EXPECT_EQ(file.substr(header.descriptor_offset + 28, 4), "\0\0\x3F\x02"s);
    EXPECT_EQ(file.substr(header.descriptor_offset + 44, 4), "\0\0\x3F\x0F"s);
}

TEST_F(Containers, BasisUniversalIsCookedLikeAnyImageOrNamesItsOption) {
    // UASTC's mode 8 is its code of five bits, and then one colour.
    const auto solid = [](Rgba8 color, std::uint32_t channels) {
        const std::array<std::uint64_t, 2> block = {0x17 | std::uint64_t{std::bit_cast<std::uint32_t>(color)} << 5};
        return Ktx2File{
            0,
            4,
            4,
            0,
            {std::string(as_text(bytes_of(block)))},
            {44, 0, 2 | 40 << 16, 166 | 1 << 8 | 2 << 16, 3 | 3 << 8, 16, 0, 127 << 16 | channels << 24, 0, 0, ~0U}};
    };
    const Ktx2File file = solid({200, 100, 50, 128}, 3);
    if (KILN_WITH_BASIS == 0) {
        write("a.ktx2", file.bytes());
        EXPECT_THAT(refusal({"a.ktx2"}), AllOf(HasSubstr("Basis Universal"), HasSubstr("-DKILN_WITH_BASIS=ON")));
        return;
    }
    EXPECT_THAT(shape(cook_file(file)), ElementsAre(VK_FORMAT_BC3_SRGB_BLOCK, 4, 4, 0, 3, 1));
    EXPECT_THAT(texels(cook_file(file, {"--textures", "rgba8"})), testing::Each(Rgba8(200, 100, 50, 128)));
    for (const std::uint32_t channels : {3, 5})
        EXPECT_EQ(glm::ivec2(texels(cook_file(solid({100, 100, 100, 150}, channels), {"--role", "normal"}))[0]),
                  glm::ivec2(100, 150));
    write("a.ktx2", file.bytes().substr(0, file.bytes().size() - 1));
    EXPECT_THAT(refusal({"a.ktx2"}), HasSubstr("image 'a.ktx2' is Basis Universal that is damaged"));
}

}  // namespace
}  // namespace kiln::test
