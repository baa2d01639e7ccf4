#include <array>
#include <cstdint>
#include <string_view>

// Padding that the compiler adds would put arbitrary bytes into packs.
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
#include <kiln/format/tables.hpp>
#pragma GCC diagnostic pop

#include <vulkan/vulkan_core.h>

#include <fstream>
#include <sstream>

#include "formats/encodings.hpp"
#include "formats/sections.hpp"
#include "formats/texel_formats.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

TEST(Records, SectionsAreAsTheFormatDocumentSays) {
    const std::string document =
        (std::ostringstream() << std::ifstream(KILN_SOURCE_DIR "/docs/pack-format.md").rdbuf()).str();
    const Tables<Table> tables;
    for_each_table(
        [&]<class Record>(Section section, const Table<Record>&) {
            EXPECT_THAT(document,
                        HasSubstr(fmt::format("| {} | {} | {} |", section.type, section.name, sizeof(Record))));
        },
        tables);
}

TEST(Records, NamesHashAsFnv1a) {
    EXPECT_EQ(hash_name(""), 0xCBF29CE484222325);
    EXPECT_EQ(hash_name("foobar"), 0x85944171F73967E8);
}

TEST(Records, EncodingsHaveTheirVulkanFormats) {
    const auto format = [](Encoding encoding, std::uint8_t count) {
        return vertex_format({.encoding = encoding, .count = count});
    };
#define EXPECT_FAMILY(encoding, n, kind)                              \
    EXPECT_EQ(format(encoding, 1), VK_FORMAT_R##n##kind);             \
    EXPECT_EQ(format(encoding, 2), VK_FORMAT_R##n##G##n##kind);       \
    EXPECT_EQ(format(encoding, 3), VK_FORMAT_R##n##G##n##B##n##kind); \
    EXPECT_EQ(format(encoding, 4), VK_FORMAT_R##n##G##n##B##n##A##n##kind)
    using enum Encoding;
    EXPECT_FAMILY(f32, 32, _SFLOAT);
    EXPECT_FAMILY(f16, 16, _SFLOAT);
    EXPECT_FAMILY(unorm8, 8, _UNORM);
    EXPECT_FAMILY(snorm8, 8, _SNORM);
    EXPECT_FAMILY(unorm16, 16, _UNORM);
    EXPECT_FAMILY(snorm16, 16, _SNORM);
    EXPECT_FAMILY(u8, 8, _UINT);
    EXPECT_FAMILY(i8, 8, _SINT);
    EXPECT_FAMILY(u16, 16, _UINT);
    EXPECT_FAMILY(i16, 16, _SINT);
    EXPECT_FAMILY(u32, 32, _UINT);
    EXPECT_FAMILY(i32, 32, _SINT);
    EXPECT_EQ(format(oct8, 2), VK_FORMAT_R8G8_SNORM);
    EXPECT_EQ(format(oct16, 2), VK_FORMAT_R16G16_SNORM);
    EXPECT_EQ(format(unorm10, 4), VK_FORMAT_A2B10G10R10_UNORM_PACK32);
    EXPECT_EQ(format(snorm10, 4), VK_FORMAT_A2B10G10R10_SNORM_PACK32);
}

TEST(Records, MipLevelsAreWholeBlocksPaddedTo16Bytes) {
    const TextureRecord texture{.format = VK_FORMAT_BC1_RGB_SRGB_BLOCK, .width = 10, .height = 5, .level_count = 4};
    EXPECT_EQ(level_size(texture, 0), 3 * 2 * 8);
    EXPECT_EQ(level_offset(texture, 4), 48 + 16 + 16 + 16);
    EXPECT_EQ(texel_block(VK_FORMAT_BC7_SRGB_BLOCK).size, 16);
    EXPECT_EQ(texel_block(VK_FORMAT_BC4_UNORM_BLOCK).size, 8);
}

// These packs are never cooked again: they stand for what users have shipped.
TEST(FormatVersion1, OpensWholeInEveryCodec) {
    std::set<Codec> codecs;
    std::set<std::uint64_t> payloads;
    for (const char* compression : {"none", "fast", "default", "small"}) {
        const DecodedPack pack(fmt::format(KILN_SOURCE_DIR "/tests/fixtures/v1-{}.kpack", compression));
        for (const ChunkRecord& chunk : pack.tables.chunks) codecs.insert(chunk.codec);
        for_each_table([](Section section, const auto& table) { EXPECT_FALSE(table.empty()) << section.name; },
                       pack.tables);
        EXPECT_THAT(asset_names(pack.pack, AssetKind::model),
                    ElementsAre("arm.gltf", "crate.obj", "stage.gltf", "vase.obj"));

        const std::uint32_t crate = pack.pack.find(MeshId{"crate.obj"}).value_or(no_index);
        ASSERT_EQ(corners(pack, Attribute::position, crate).size(), 36);
        for (const glm::vec4& corner : corners(pack, Attribute::position, crate))
            EXPECT_EQ(glm::abs(corner), glm::vec4(1, 1, 1, 0));
        const std::uint32_t vase = pack.pack.find(MeshId{"vase.obj"}).value_or(no_index);
        EXPECT_THAT(area_vector(pack, vase), IsNear(glm::vec3(0), 1e-4)) << "the vase is closed";
        payloads.insert(hash_bytes(pack.blob(pack.tables.meshes[vase].vertex_blob))[0]);
        EXPECT_EQ(pack.tables.textures[0].width, 16);
        EXPECT_EQ(pack.tables.clips[0].duration, 2);
        EXPECT_EQ(pack.tables.lights[0].intensity, 40);
        EXPECT_EQ(load<std::uint32_t>(pack.blob(pack.tables.shaders[0].blob).data()), 0x07230203);
    }
    EXPECT_EQ(codecs.size(), 5);
    EXPECT_EQ(payloads.size(), 1);
}

// One mesh over many chunks with 32-bit indices, and small meshes that share a chunk. All lie over whole squares.
void expect_sloping_squares(const char* file, Codec codec) {
    const DecodedPack pack(fs::path(KILN_SOURCE_DIR "/tests/fixtures") / file);
    ASSERT_EQ(pack.tables.meshes.size(), 5);
    EXPECT_EQ(pack.index_size(pack.tables.meshes[0]), 4);
    for (const ChunkRecord& chunk : pack.tables.chunks) EXPECT_EQ(chunk.codec, codec);
    for (std::uint32_t mesh = 0; mesh < 5; ++mesh) {
        EXPECT_EQ(area_vector(pack, mesh).z, mesh == 0 ? 256 * 256 : 16 * 16);
        EXPECT_TRUE(std::ranges::all_of(corners(pack, Attribute::position, mesh), [&](glm::vec4 point) {
            return point.z == static_cast<float>(mesh) + point.x / 4;
        }));
    }
}

TEST(FormatVersion1, OpensSplitAndSharedPredictedChunks) {
    expect_sloping_squares("v1-split.kpack", Codec::mesh_predicted);
}

TEST(FormatVersion1, OpensPackedChunksOfFloats) {
    expect_sloping_squares("v1-floats.kpack", Codec::mesh_packed);
}

}  // namespace
}  // namespace kiln::test
