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

#include <kiln/pose.hpp>

#include "cooker/layout/morphs.hpp"
#include "cooker/texture/blocks/decode.hpp"
#include "formats/encodings.hpp"
#include "formats/limits.hpp"
#include "formats/sections.hpp"
#include "formats/texel_formats.hpp"
#include "runtime/pack/pack_data.hpp"
#include "tests/support/pictures.hpp"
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
    constexpr std::uint32_t last_section = 31;
    std::set<Codec> codecs;
    std::set<std::uint64_t> payloads;
    for (const char* compression : {"none", "fast", "default", "small"}) {
        const DecodedPack pack(fmt::format(KILN_SOURCE_DIR "/tests/fixtures/v1-{}.kpack", compression));
        for (const ChunkRecord& chunk : pack.tables.chunks) codecs.insert(chunk.codec);
        for_each_table([](Section section,
                          const auto& table) { EXPECT_EQ(table.empty(), section.type > last_section) << section.name; },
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

// These hold a ring of radii 2 and 1, in the layouts `compact` and `standard`.
constexpr const char* ring_in_streams = KILN_SOURCE_DIR "/tests/fixtures/v2-geometry.kpack";

TEST(FormatVersion2, OpensStreamsAndTraversalsOfTheSameRing) {
    const DecodedPack streams(ring_in_streams);
    const DecodedPack traversal(KILN_SOURCE_DIR "/tests/fixtures/v2-traversal.kpack");
    const DecodedPack strips(KILN_SOURCE_DIR "/tests/fixtures/v2-strips.kpack");
    const auto kinds = load<MeshStreams>(&PackData::of(strips.pack).bytes_of(0)[0]);
    EXPECT_EQ(kinds.indices, IndexStream::strips);
    EXPECT_EQ(kinds.vertices, VertexStream::lanes);
    const auto count = [](const DecodedPack& pack, Codec codec) {
        return std::ranges::count(pack.tables.chunks, codec, &ChunkRecord::codec);
    };
    EXPECT_EQ(count(streams, Codec::mesh_streams), 2);
    EXPECT_EQ(count(traversal, Codec::mesh_traversal), 2);
    EXPECT_EQ(count(streams, Codec::keys) + count(streams, Codec::meshlets), 2);
    for (const std::uint32_t mesh : {0, 1}) {
        const auto all = {Attribute::position, Attribute::normal, Attribute::uv0, Attribute::uv1};
        EXPECT_TRUE(surface(streams, all, mesh) == surface(strips, all, mesh));
        EXPECT_TRUE(surface(streams, all, mesh) == surface(traversal, all, mesh));
        EXPECT_THAT(area_vector(streams, mesh), IsNear(glm::vec3(0), 1e-4));
        for (const glm::vec4 point : corners(streams, Attribute::position, mesh))
            EXPECT_NEAR(std::hypot(std::hypot(point.x, point.y) - 2, point.z), 1, 3e-4);
    }
}

void expect_meshlets_to_cover(const DecodedPack& pack, const MeshRecord& mesh) {
    const auto sorted = [](std::uint32_t a, std::uint32_t b, std::uint32_t c) { return std::multiset{a, b, c}; };
    std::multiset<std::multiset<std::uint32_t>> drawn;
    const std::vector<std::uint32_t> indices = pack.indices(mesh);
    for (std::size_t at = 0; at < indices.size(); at += 3)
        drawn.insert(sorted(indices[at], indices[at + 1], indices[at + 2]));
    for (std::size_t at = 0; at < pack.blob(mesh.meshlet_blob).size(); at += sizeof(Meshlet)) {
        const auto meshlet = load<Meshlet>(&pack.blob(mesh.meshlet_blob)[at]);
        for (const auto& [a, b, c] : std::span(meshlet.triangles).first(meshlet.triangle_count))
            EXPECT_EQ(drawn.erase(sorted(meshlet.vertices[a], meshlet.vertices[b], meshlet.vertices[c])), 1);
    }
    EXPECT_THAT(drawn, IsEmpty());
}

TEST(FormatVersion2, OpensTheRingsMeshletsMorphsAndKeys) {
    const DecodedPack pack(ring_in_streams);
    const MeshRecord& mesh = pack.tables.meshes[0];
    expect_meshlets_to_cover(pack, mesh);

    const std::vector<MorphDelta> deltas = read_sparse(pack.blob(mesh.morph_blob), mesh.vertex_count, 0, {});
    EXPECT_EQ(std::ranges::count(deltas, Float3{0, 0, 0.5}, &MorphDelta::position), 25);

    const ChannelRecord& channel = pack.tables.channels[0];
    const auto key = [&](std::size_t at) {
        return load<float>(&pack.blob(pack.tables.clips[0].blob)[at * sizeof(float)]);
    };
    for (std::size_t at = 0; at < channel.key_count; ++at) {
        const double half_angle = std::sin(3 * key(channel.first_time + at)) / 2;
        EXPECT_NEAR(key(channel.first_value + 4 * at + 1), std::sin(half_angle), 1e-3);
        EXPECT_NEAR(key(channel.first_value + 4 * at + 3), std::cos(half_angle), 1e-3);
    }
}

TEST(FormatVersion2, OpensTwoStreamsEntryPointsAndPointees) {
    const DecodedPack pack(KILN_SOURCE_DIR "/tests/fixtures/v2-small.kpack");
    EXPECT_EQ(pack.tables.layouts[0].position_size, 12);
    EXPECT_EQ(pack.tables.clips[0].duration, 2);
    EXPECT_THAT(asset_names(pack.pack, AssetKind::shader), ElementsAre("surface.spv#paint", "surface.spv#place"));
    ASSERT_EQ(pack.tables.pointees.size(), 2);
    EXPECT_EQ(pack.tables.pointees[0].size, 24);
    EXPECT_EQ(pack.tables.bindings[pack.tables.shaders[1].bindings][1].count_constant, 3);
}

// Each texture is the same ramp, which starts again every 32 texels.
TEST(FormatVersion2, OpensEachLayoutOfBlocksAndASwizzle) {
    const DecodedPack pack(KILN_SOURCE_DIR "/tests/fixtures/v2-textures.kpack");
    const Pixels<Rgba8> ramp =
        paint(256, 128, [](auto x, auto y) { return Rgba8(96 + 2 * (x % 32), 96 + 2 * (y % 32), 64, 255); });
    ASSERT_EQ(pack.tables.textures.size(), 6);
    for (const ChunkRecord& chunk : pack.tables.chunks) EXPECT_EQ(chunk.codec, Codec::blocks);
    for (const TextureRecord& texture : pack.tables.textures) {
        const int channels = texture.role == TextureRole::mask ? 1 : 2;
        EXPECT_GT(psnr_between(sample_bytes(texture, surface_of(texture, pack.blob(texture.blob))), ramp, channels), 38)
            << pack.pack.text(texture.name);
    }
}

TEST(FormatVersion3, OpensAVolume) {
    const DecodedPack pack(KILN_SOURCE_DIR "/tests/fixtures/v3-volume.kpack");
    const TextureRecord& texture = pack.tables.textures[0];
    EXPECT_THAT((std::array{texture.width, texture.height, texture.depth, texture.level_count}),
                ElementsAre(3, 2, 4, 2));
    EXPECT_EQ(sample_bytes(texture, surface_of(texture, pack.blob(texture.blob), 0, 3)).at(2, 1), Rgba8(2, 1, 3, 255));
    EXPECT_EQ(sample_bytes(texture, surface_of(texture, pack.blob(texture.blob), 1, 1)).at(0, 0), Rgba8(0, 0, 1, 255));
}

TEST(FormatVersion4, OpensFilesCollisionMeshesExtrasAndTheNewTextures) {
    const DecodedPack pack(KILN_SOURCE_DIR "/tests/fixtures/v4-game.kpack");
    EXPECT_EQ(PackData::of(pack.pack).header.version, 4);
    Bytes text(5);
    EXPECT_TRUE(pack.pack.read_file("packed.txt", 11, text));
    EXPECT_EQ(as_text(text), "again");
    EXPECT_EQ(as_text(*pack.pack.view_file("stored.txt")), "in place\n");
    EXPECT_EQ(pack.pack.file_size("empty.txt"), 0);

    std::array<Float3, 3> positions{};
    std::array<std::uint32_t, 3> indices{};
    EXPECT_TRUE(pack.pack.decode_collision(pack.tables.models[0].collisions.first, positions, indices));
    EXPECT_EQ(positions[indices[1]], (Float3{2, 0, 0}));
    EXPECT_EQ(pack.pack.text(pack.tables.meshes[0].extras), R"({"lightmap":3})");

    const auto texture = [&](std::string_view name) {
        return pack.tables.textures[pack.pack.find(TextureId(name)).value_or(no_index)];
    };
    EXPECT_EQ(texture("grade.cube").role, TextureRole::lut);
    EXPECT_EQ(texture("ground").array, 1);
    const TextureRecord sky = texture("sky.hdr#sky");
    EXPECT_EQ(sky.format, VK_FORMAT_E5B9G9R9_UFLOAT_PACK32);
    EXPECT_EQ(decode_to_floats(surface_of(sky, pack.blob(sky.blob))).texels[0], glm::vec4(2, 1, 0.5, 1));
}

// Both have the same waves in the red of BC1, BC3, BC5 and BC7, and a vase with meshlets.
TEST(FormatVersion4, OpensBlocksInRansAndLz4AndMeshlets) {
    const DecodedPack smallest(KILN_SOURCE_DIR "/tests/fixtures/v4-small.kpack");
    const DecodedPack fast(KILN_SOURCE_DIR "/tests/fixtures/v4-fast.kpack");
    EXPECT_EQ(std::ranges::count(smallest.tables.chunks, Codec::blocks_rans, &ChunkRecord::codec), 4);
    EXPECT_EQ(std::ranges::count(fast.tables.chunks, Codec::blocks_lz4, &ChunkRecord::codec), 4);
    EXPECT_EQ(std::ranges::count(fast.tables.chunks, Codec::meshlets_fifo, &ChunkRecord::codec), 1);
    for (const TextureRecord& texture : smallest.tables.textures) {
        const Pixels<Rgba8> waves = paint(texture.width, texture.height, [](auto x, auto y) {
            return Rgba8(static_cast<std::uint8_t>(128 + 90 * std::sin(x * x / 700.0 + y / 5.0)));
        });
        const ByteSpan blocks = smallest.blob(texture.blob);
        EXPECT_TRUE(std::ranges::equal(blocks, fast.blob(texture.blob)));
        EXPECT_GT(psnr_between(sample_bytes(texture, surface_of(texture, blocks)), waves, 1), 30);
    }
    expect_meshlets_to_cover(fast, fast.tables.meshes[0]);
}

TEST(FormatVersion4, OpensEightWeightsAndRootMotion) {
    const DecodedPack pack(KILN_SOURCE_DIR "/tests/fixtures/v4-character.kpack");
    EXPECT_EQ(pack.fields(pack.tables.meshes[0].layout).back().attribute, Attribute::weights1);
    const Result<pose::Clip> walk = pose::Clip::load(*pose::Skeleton::create(pack.pack, "hero.gltf"), "walk");
    ASSERT_TRUE(walk);
    EXPECT_NEAR(walk->root_motion(0, 2, pose::Playback::looped).angle, glm::radians(90.0), 1e-3);
}

}  // namespace
}  // namespace kiln::test
