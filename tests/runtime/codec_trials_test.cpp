#include "tests/support/codec_trials.hpp"

#include "cooker/pack/codecs/entropy_encoder.hpp"
#include "runtime/pack/blocks_rans/decoder.hpp"
#include "runtime/pack/codecs/entropy_decoder.hpp"
#include "runtime/pack/codecs/lane_decoder.hpp"
#include "runtime/pack/codecs/lz4_decoder.hpp"
#include "runtime/pack/codecs/meshlet_decoder.hpp"
#include "runtime/pack/codecs/strip_decoder.hpp"
#include "runtime/pack/legacy/meshlet_decoder.hpp"
#include "tests/support/gltf_file.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using EachCodec = testing::TestWithParam<std::string_view>;
INSTANTIATE_TEST_SUITE_P(Own, EachCodec, testing::ValuesIn(trial_codecs),
                         [](const auto& each) { return std::string(each.param); });

TEST_P(EachCodec, GivesBackItsSourceWithPlainAndVectorInstructions) {
    for (std::uint32_t seed = 0; seed < 60; ++seed) {
        const CodecTrial trial = make_trial(GetParam(), seed);
        ASSERT_TRUE(trial.decode(trial.stream, Instructions::plain) == trial.source) << seed;
        ASSERT_TRUE(trial.decode(trial.stream, Instructions::best) == trial.source) << seed;
    }
}

TEST_P(EachCodec, RefusesAStreamOfEveryOtherLength) {
    for (std::uint32_t seed = 0, tried = 0; tried < 2; ++seed) {
        const CodecTrial trial = make_trial(GetParam(), seed);
        if (trial.stream.size() < 100 || trial.stream.size() > 600) continue;
        ++tried;
        for (std::size_t size = 0; size < trial.stream.size() + 20; ++size) {
            Bytes other = trial.stream;
            other.resize(size);
            other.shrink_to_fit();
            ASSERT_EQ(trial.decode(other, Instructions::best).has_value(), size == trial.stream.size())
                << seed << ' ' << size;
        }
    }
}

TEST_P(EachCodec, MakesTheSameOfDamageWithPlainAndVectorInstructions) {
    std::mt19937 random(1);
    int refused = 0;
    for (std::uint32_t seed = 0; seed < 20; ++seed) {
        CodecTrial trial = make_trial(GetParam(), seed);
        for (int change = 0; change < 5; ++change) {
            trial.stream[random() % trial.stream.size()] = static_cast<std::byte>(random());
            const std::optional<Bytes> decoded = trial.decode(trial.stream, Instructions::best);
            ASSERT_TRUE(decoded == trial.decode(trial.stream, Instructions::plain)) << seed;
            refused += decoded ? 0 : 1;
        }
    }
    EXPECT_GT(refused, 10);
}

// The streams of these tests are worked out from docs/pack-format.md.

TEST(StripCodec, DecodesAStreamWrittenFromTheSpecification) {
    const Bytes stream = to_bytes(std::vector<std::uint8_t>{
        1,    0,    0,    0, 3, 0, 0,  0,  // One run and three distances.
        0,    0,    1,    0, 5, 0, 20, 0,  // From 65,536: five triangles, and 20 is fresh.
        0x08, 0x17, 0x0D,  // All fresh; fresh; named from the left; after that; the first and third named.
        14,   1,    4,    0, 0, 0});
    std::vector<std::uint32_t> indices(15 + 4);
    ASSERT_TRUE(
        std::make_unique<StripDecoder>()->decode(stream, std::as_writable_bytes(std::span(indices).first(15)), 4));
    indices.resize(15);
    for (std::uint32_t& index : indices) index -= 65536;
    EXPECT_THAT(indices, ElementsAre(20, 21, 22, 22, 21, 23, 22, 23, 10, 10, 23, 11, 23, 24, 20));
}

TEST(LaneCodec, DecodesAStreamWrittenFromTheSpecification) {
    constexpr std::uint8_t none = 0x80;
    Bytes stream = to_bytes(std::vector<std::uint8_t>{
        1,    0,    0,    0x77, 0,  // One column, and the template.
        0,    1,    2,    3,    none, 0,    none, none, none, none, none, none, none,
        none, none, none, none, none, 0xF3, 0,    0,    0,    0x20, 0,    0,    0,  // Widths of 3 and 16; of 0 and 2.
        0x00, 0,    1,                                                              // The choices, and the entries.
        0xA1, 0x91, 0x04,                                                           // Residuals -3 and 0x1234.
        0x00});                                                                     // 0 and -2.
    stream.resize(stream.size() + lane_padding);
    std::array<std::uint32_t, 2 + 4> scratch{};
    ASSERT_TRUE(std::make_unique<LaneDecoder>()->decode(stream, std::as_writable_bytes(std::span(scratch).first(2)), 4,
                                                        nullptr));
    EXPECT_EQ(scratch[0], 0xFD771234);
    EXPECT_EQ(scratch[1], 0xFD771232);
}

TEST(LegacyMeshletCodec, DecodesAStreamWrittenFromTheSpecification) {
    Bytes stream;
    append(stream, bytes_of(std::array{2, 4}));
    append(stream, bytes_of(std::array<float, 8>{1, 2, 3, 4, 5, 6, 7, 8}));
    append(stream,
           bytes_of(std::vector<std::uint8_t>{
               2, 252, 13,    // Two triangles: one with no gate, and one on the second newest edge, turned by one.
               254, 4, 4, 3,  // Steps: far; 1; 1; -1 from the lower.
               0, 0xD8, 4, 0, 0}));  // Fresh, by 300; fresh; fresh.
    Meshlet meshlet;
    ASSERT_TRUE(legacy::decode_meshlets(stream, std::as_writable_bytes(std::span(&meshlet, 1))));
    EXPECT_EQ(meshlet.sphere.radius, 4);
    EXPECT_THAT(std::span(meshlet.vertices).first(meshlet.vertex_count), ElementsAre(300, 301, 302, 300));
    EXPECT_THAT(meshlet.triangles[0], ElementsAre(0, 1, 2));
    EXPECT_THAT(meshlet.triangles[1], ElementsAre(1, 3, 2));
}

TEST(MeshletCodec, DecodesAStreamWrittenFromTheSpecification) {
    Bytes stream = to_bytes(std::array{3, 1, 4});
    stream.push_back(std::byte{3});  // The one reference.
    append(stream, bytes_of(std::array<float, 8>{1, 2, 3, 4, 5, 6, 7, 8}));
    append(stream,
           bytes_of(std::vector<std::uint8_t>{3, 216, 26, 27,    // Three triangles, and their codes.
                                              0x80, 2, 2, 0xFB,  // Steps: far; 1; 1; -3 from the one before last.
                                              0xD8, 4}));        // 300.
    for (const Instructions instructions : {Instructions::plain, Instructions::best}) {
        Meshlet meshlet;
        ASSERT_TRUE(decode_meshlets(stream, std::as_writable_bytes(std::span(&meshlet, 1)), instructions));
        EXPECT_EQ(meshlet.sphere.radius, 4);
        EXPECT_THAT(std::span(meshlet.vertices).first(meshlet.vertex_count), ElementsAre(300, 301, 302, 298));
        EXPECT_THAT(std::span(meshlet.triangles).first(meshlet.triangle_count),
                    ElementsAre(ElementsAre(0, 1, 2), ElementsAre(2, 1, 3), ElementsAre(3, 1, 1)));
    }
}

TEST(Lz4Decoder, DecodesAStreamWrittenFromTheSpecification) {
    const Bytes stream =
        to_bytes(std::vector<std::uint8_t>{7, 0, 0, 0, 0x23, 'a', 'b', 2, 0, 0x10, 'c', 2, 0, 0, 0, 0x10, 'd'});
    Bytes out(11 + lz4_margin);
    EXPECT_EQ(as_text(decode_lz4_blocks(stream, out)), "ababababacd");
    EXPECT_THAT(decode_lz4_blocks(stream, std::span(out).subspan(1)), IsEmpty());
}

TEST(RansCodec, DecodesAStreamWrittenFromTheSpecification) {
    Bytes stream = to_bytes(std::vector<std::uint16_t>{1, 2, 1, 0, 0, 0, 2, 0});
    stream.resize(stream.size() + 180 + 36);
    stream.resize(stream.size() + 64, std::byte{127});
    std::array<std::uint16_t, 32> lower = {0x2BB7, 0xFF01};
    std::array<std::uint16_t, 32> upper = {0xE55A, 0x0001};
    std::fill(upper.begin() + 2, upper.end(), 1);
    append(stream, bytes_of(lower));
    append(stream, bytes_of(upper));
    append(stream, bytes_of(std::vector<std::uint16_t>{0x00ED}));
    stream.resize(stream.size() + 66);
    for (const Instructions instructions : {Instructions::plain, Instructions::best}) {
        std::array<std::array<std::uint8_t, 8>, 2> blocks{};
        ASSERT_TRUE(blocks_rans::decode(stream, {}, std::as_writable_bytes(std::span(blocks)),
                                        *std::make_unique<blocks_rans::Workspace>(), instructions));
        EXPECT_THAT(blocks, testing::Each(ElementsAre(107, 100, 0xB6, 0x6D, 0xDB, 0xB6, 0x6D, 0xDB)));
    }
}

TEST(EntropyCoder, GivesBackNumbersOfEverySizeAndComesNearTheEntropy) {
    std::vector<std::uint32_t> numbers;
    for (std::uint32_t power = 1; power != 0; power *= 2)
        numbers.insert(numbers.end(), {power - 1, power, power + 1, 0 - power, ~power, 1 - power});
    std::mt19937 random(1);
    for (int at = 0; at < 8000; ++at) numbers.push_back(std::array{0U, 0U, 1U, 0U - 1}[random() % 4]);
    EntropyEncoder out;
    SymbolModel model;
    for (const std::uint32_t number : numbers) out.number(model, number);
    const Bytes stream = out.finish();
    EXPECT_LT(stream.size(), 600 + 8000 * 1.55 / 8);

    EntropyDecoder in(stream);
    model = {};
    for (const std::uint32_t number : numbers) ASSERT_EQ(in.number(model), number);
    EXPECT_TRUE(in.is_at_end());
}

class CookedCodecs : public Workspace {
protected:
    static std::size_t size_of(const DecodedPack& pack, Codec codec) {
        std::size_t size = 0;
        for (const ChunkRecord& chunk : pack.tables.chunks) size += chunk.codec == codec ? chunk.file_size : 0;
        return size;
    }
};

TEST_F(CookedCodecs, EachCompressionGivesTheSameVerticesLevelsAndMeshlets) {
    write("a.obj", grid_obj(32));
    for (const char* layout : {"compact", "standard", "exact"}) {
        const auto cooked = [&](const char* compression) {
            fs::remove("out.kpack");
            return cook({"a.obj", "--layout", layout, "--meshlets", "--lods", "1", "--compression", compression});
        };
        const DecodedPack stored = cooked("none");
        const MeshRecord& mesh = stored.tables.meshes[0];
        for (const char* compression : {"fast", "default", "small"}) {
            const DecodedPack pack = cooked(compression);
            const MeshRecord& own = pack.tables.meshes[0];
            EXPECT_TRUE(std::ranges::equal(pack.blob(own.vertex_blob), stored.blob(mesh.vertex_blob)));
            EXPECT_TRUE(std::ranges::equal(pack.blob(own.meshlet_blob), stored.blob(mesh.meshlet_blob)));
            for (const std::uint32_t lod : {0, 1}) {
                const std::vector<std::uint32_t> got = pack.indices(own, lod);
                const std::vector<std::uint32_t> wanted = stored.indices(mesh, lod);
                ASSERT_EQ(got.size(), wanted.size());
                for (std::size_t at = 0; at < got.size(); at += 3) {
                    const std::size_t turn = got[at] == wanted[at] ? 0 : got[at] == wanted[at + 1] ? 1 : 2;
                    for (std::size_t corner = 0; corner < 3; ++corner)
                        ASSERT_EQ(got[at + corner], wanted[at + (corner + turn) % 3]);
                }
            }
        }
    }
}

TEST_F(CookedCodecs, LinesKeepTheirOrderBesideTrianglesWithTheSameBytes) {
    GltfFile file;
    file.attribute("POSITION") = file.accessor<float>({0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0}, 3);
    file.primitive()["indices"] = file.accessor<std::uint16_t>({0, 1, 2, 2, 3, 0}, 1);
    GltfFile::Json lines = file.primitive();
    lines["mode"] = 1;
    file.json["meshes"][0]["primitives"].push_back(lines);
    write("a.glb", file.glb());
    const DecodedPack pack = cook({"a.glb", "--layout", "position:f32x3"});
    EXPECT_THAT(pack.indices(pack.tables.meshes[1]), ElementsAre(0, 1, 2, 2, 3, 0));
}

TEST_F(CookedCodecs, ASmoothSurfaceTakesFewBitsForEachTriangle) {
    write("a.obj", grid_obj(60));
    constexpr std::size_t triangles = std::size_t{2} * 60 * 60;
    const DecodedPack pack = cook({"a.obj", "--layout", "compact", "--meshlets", "--compression", "small"});
    EXPECT_THAT(size_of(pack, Codec::mesh_traversal) * 8 / triangles, AllOf(testing::Gt(0), testing::Lt(12)));
    EXPECT_THAT(size_of(pack, Codec::meshlets_fifo) * 8 / triangles, AllOf(testing::Gt(0), testing::Lt(12)));
}

}  // namespace
}  // namespace kiln::test
