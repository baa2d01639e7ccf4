// What each `--compression` does with a texture's blocks.
#include <random>

#include "formats/limits.hpp"
#include "runtime/pack/pack_data.hpp"
#include "tests/support/gltf_file.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/reseal.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

/// As in a photograph, no two blocks are alike.
Pixels<Rgba8> grainy(std::uint32_t width, std::uint32_t height, bool has_alpha = false) {
    std::mt19937 random(1);
    return each_texel(scenery(width, height, has_alpha), [&](Rgba8 texel) {
        return Rgba8(glm::ivec3(texel) * 7 / 8 + static_cast<int>(random() % 5), texel.a);
    });
}

class TextureCompression : public Workspace {
protected:
    DecodedPack cooked(const char* compression, Arguments options = {}) {
        fs::remove("out.kpack");
        options.insert(options.end(), {"a.png", "--compression", compression});
        return cook(options);
    }

    static Bytes texels_of(const DecodedPack& pack) { return to_bytes(pack.blob(pack.tables.textures[0].blob)); }

    static auto count(const DecodedPack& pack, Codec codec) {
        return std::ranges::count(pack.tables.chunks, codec, &ChunkRecord::codec);
    }
};

TEST_F(TextureCompression, EachGivesTheSameBlocksAndSmallTheFewestBytes) {
    for (const auto& [options, has_alpha] : {std::pair(Arguments{"--role", "color"}, false),
                                             {{"--role", "color"}, true},
                                             {{"--role", "mask"}, false},
                                             {{"--role", "data", "--channels", "rg"}, false},
                                             {{"--textures", "bc7"}, true}}) {
        SCOPED_TRACE(options[1]);
        write("a.png", as_png(grainy(293, 245, has_alpha)));
        const Bytes stored = texels_of(cooked("none", options));
        std::uintmax_t size = fs::file_size("out.kpack");
        for (const auto& [compression, codec] :
             {std::pair("fast", Codec::blocks_lz4), {"default", Codec::blocks}, {"small", Codec::blocks_rans}}) {
            const DecodedPack pack = cooked(compression, options);
            EXPECT_TRUE(texels_of(pack) == stored) << compression;
            EXPECT_EQ(pack.tables.chunks[0].codec, codec);
            EXPECT_LT(fs::file_size("out.kpack"), std::exchange(size, fs::file_size("out.kpack"))) << compression;
        }
    }
}

TEST_F(TextureCompression, APatternIsLeftToZstd) {
    const Pixels<Rgba8> tile = scenery(32, 32);
    write("a.png", as_png(paint(256, 256, [&](auto x, auto y) { return tile.at(x % 32, y % 32); })));
    EXPECT_EQ(count(cooked("small"), Codec::blocks_rans), 0);
    EXPECT_TRUE(texels_of(cooked("small", {"--rdo", "1"})) == texels_of(cooked("default", {"--rdo", "1"})));
}

TEST_F(TextureCompression, PredictedChunksSurviveTheCacheAndAMerge) {
    write("a.png", as_png(grainy(512, 300)));
    const Bytes texels = texels_of(cooked("small", {"--cache", "cache"}));
    const std::string first = read("out.kpack");
    EXPECT_GT(parent_distance(cooked("small", {"--cache", "cache"}).tables.chunks[0]), 0);
    EXPECT_TRUE(read("out.kpack") == first);

    write("b.png", as_png(scenery(300, 256)));
    kiln({"cook", "b.png", "-o", "b.kpack", "--compression", "small"});
    ASSERT_EQ(kiln({"merge", "b.kpack", "out.kpack", "-o", "both.kpack"}).status, 0);
    const DecodedPack both("both.kpack");
    const std::uint32_t texture = both.pack.find(TextureId("a.png")).value_or(no_index);
    EXPECT_TRUE(std::ranges::equal(both.blob(both.tables.textures[texture].blob), texels));
}

/// The first level has two chunks here.
TEST_F(TextureCompression, AnEditChangesOnlyTheChunksOfItsBand) {
    Pixels<Rgba8> pixels = grainy(512, 1024);
    const auto checksums = [&] {
        write("a.png", as_png(pixels));
        const DecodedPack pack = cooked("small", {"--role", "data", "--channels", "rg"});
        EXPECT_GE(count(pack, Codec::blocks_rans), 4);
        return std::pair(pack.tables.chunks[0].checksum, pack.tables.chunks[1].checksum);
    };
    const std::pair before = checksums();
    pixels.at(100, 1000) = {255, 0, 255, 255};
    const std::pair after = checksums();
    EXPECT_EQ(after.first, before.first);
    EXPECT_NE(after.second, before.second);
}

TEST_F(TextureCompression, AWrongParentIsDamage) {
    write("a.png", as_png(grainy(512, 300)));
    const std::uint32_t chunk_count = cooked("small").tables.chunks.size();
    for (const std::uint64_t distance : {std::uint64_t{0}, std::uint64_t{2}, std::uint64_t{chunk_count}, UINT64_MAX}) {
        Bytes file = to_bytes(read("out.kpack"));
        const_cast<ChunkRecord&>(Pack::view(file)->tables().chunks[0]).places[1].offset = distance;
        reseal(file);
        const Result<Pack> pack = Pack::view(file);
        EXPECT_EQ((pack ? pack->verify().error() : pack.error()).code, ErrorCode::damaged) << distance;
    }
}

TEST_F(TextureCompression, RdoMakesSmallSmallerStill) {
    write("a.png", as_png(grainy(256, 200)));
    for (const char* role : {"color", "mask"}) {
        const float best = cooked("small", {"--role", role}).tables.textures[0].psnr;
        const std::uintmax_t size = fs::file_size("out.kpack");
        EXPECT_GT(cooked("small", {"--role", role, "--rdo", "2"}).tables.textures[0].psnr, best - 6);
        EXPECT_LT(fs::file_size("out.kpack"), size * 95 / 100) << role;
        EXPECT_EQ(warnings, "");
    }
}

TEST_F(TextureCompression, OneNoteSaysWhereRdoDoesNothing) {
    write("a.png", as_png(scenery(16, 16)));
    write("b.png", as_png(scenery(20, 16)));
    cook({"a.png", "b.png", "--rdo", "1", "--textures", "astc", "--strict"});
    EXPECT_THAT(warnings,
                AllOf(HasSubstr("a.png: note: --rdo does nothing for 'a.png' and 1 more"), HasSubstr("is ASTC")));
    cook({source_file("tests/fixtures/images/bc7.ktx2"), "--rdo", "1"});
    EXPECT_THAT(warnings, HasSubstr("keeps its file's BC7"));
}

TEST_F(TextureCompression, PackedOrmKeepsOneTextureForBothMaps) {
    write("orm.png", as_png(scenery(16, 16)));
    write("ao.png", as_png(scenery(20, 16)));
    GltfFile file = GltfFile::triangle();
    file.attribute("TEXCOORD_0") = file.accessor<float>({0, 0, 1, 0, 0, 1}, 2);
    file.json.update(GltfFile::Json::parse(R"({"images": [{"uri": "orm.png"}, {"uri": "ao.png"}],
        "textures": [{"source": 0}, {"source": 1}],
        "materials": [{"occlusionTexture": {"index": 0}, "pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 0}}},
                      {"occlusionTexture": {"index": 1}}]})"));
    file.primitive()["material"] = 0;
    file.json["meshes"][0]["primitives"].push_back(file.primitive());
    file.primitive()["material"] = 1;
    write("a.glb", file.glb());
    EXPECT_EQ(cook({"a.glb"}).tables.textures.size(), 3);
    const DecodedPack pack = cook({"a.glb", "--packed-orm"});
    const auto role_of = [&](std::uint32_t material) {
        const std::uint32_t map = pack.tables.materials[material].maps[static_cast<int>(MapSlot::occlusion)];
        return pack.tables.textures[pack.tables.maps[map].texture].role;
    };
    EXPECT_EQ(pack.tables.textures.size(), 2);
    EXPECT_THAT((std::array{role_of(0), role_of(1)}), UnorderedElementsAre(TextureRole::data, TextureRole::mask));
}

}  // namespace
}  // namespace kiln::test
