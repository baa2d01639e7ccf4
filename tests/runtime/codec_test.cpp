#include <random>

#include "cooker/layout/layout.hpp"
#include "cooker/pack/codecs/mesh_encoders.hpp"
#include "runtime/pack/codecs/packed_decoder.hpp"
#include "tests/support/codec_trials.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

std::optional<Bytes> unpack(const Bytes& stream, std::size_t count, std::uint32_t stride) {
    Bytes vertices(count * stride + 4);
    if (!std::make_unique<PackedDecoder>()->decode(stream, std::span(vertices).first(count * stride), stride))
        return std::nullopt;
    vertices.resize(count * stride);
    return vertices;
}

Bytes pack(ByteSpan vertices, std::size_t stride, std::span<const FieldRecord> fields) {
    Bytes stream;
    for (const Bytes& part : encode_packed({vertices, stride, fields})) append(stream, part);
    return stream;
}

Bytes pack_floats(const std::vector<float>& values) {
    return pack(bytes_of(values), 4, std::array{FieldRecord{.encoding = Encoding::f32, .count = 1}});
}

/// Three vertices of two u16 and a float, worked out from docs/pack-format.md.
Bytes stream_from_the_specification() {
    return to_bytes(std::vector<std::uint8_t>{
        0,    0,    0x34, 0x12, 0, 0, 0, 0x4B,                           // The template: 0, 0x1234 and 2^23.
        0,    0,    0,    0,    2, 0, 0, 0x4B,                           // The offsets: 0 and 2^23 + 2.
        0x30, 0,                                                         // The choices: 0, 0 and 3.
        0,    0,    0,    0,    4, 8, 0, 0,    0, 0, 32, 4, 1, 0, 0, 0,  // Lanes of 8 bits from 4, and 4 bits from 32.
        0x04, 0x22, 0x10,                                                // Lengths 4 and 0, 2 and 3, 0 and 2.
        0xCD, 0x03,                                                      // Residuals 5; -2 and 3; -1.
        0,    0,    0,    0,    0, 0, 0, 0});
}

TEST(PackedCodec, DecodesAStreamWrittenFromTheSpecification) {
    const std::vector<std::uint32_t> vertices = {0x12340050, std::bit_cast<std::uint32_t>(-2.0F),
                                                 0x12340030, std::bit_cast<std::uint32_t>(1.0F),
                                                 0x12340010, std::bit_cast<std::uint32_t>(3.0F)};
    EXPECT_EQ(unpack(stream_from_the_specification(), 3, 8), to_bytes(vertices));
}

TEST(PackedCodec, RefusesAStreamOfTheWrongSizeOrWithWrongLanes) {
    const Bytes good = stream_from_the_specification();
    constexpr std::size_t column = 18;
    for (std::size_t size = 0; size < good.size() + 20; ++size) {
        Bytes other = good;
        other.resize(size);
        other.shrink_to_fit();
        const bool has_whole_columns =
            size == good.size() || size == column + packed_padding || size == good.size() + 19;
        EXPECT_EQ(unpack(other, 3, 8).has_value(), has_whole_columns) << size;
    }
    for (const auto& [at, value] : {std::pair(column, 5),
                                    {column, 4},
                                    {column + 7, 64},
                                    {column + 5, 54},
                                    {column + 10, 11},
                                    {column + 10, 61},
                                    {column + 18, 0xFF}}) {
        Bytes other = good;
        other[at] = static_cast<std::byte>(value);
        EXPECT_FALSE(unpack(other, 3, 8)) << at;
    }
}

TEST(PackedCodec, GivesBackEveryBitOfAnyLayoutAndSurvivesDamage) {
    std::mt19937 random(1);
    int refused = 0;
    for (int round = 0; round < 200; ++round) {
        const RandomVertices vertices(random, 4);
        Bytes stream = pack(vertices.bytes, vertices.stride, vertices.fields);
        ASSERT_EQ(unpack(stream, vertices.count, vertices.stride), vertices.bytes) << round;
        for (int change = 0; change < 8; ++change) {
            stream[random() % stream.size()] = static_cast<std::byte>(random());
            refused += unpack(stream, vertices.count, vertices.stride) ? 0 : 1;
        }
    }
    EXPECT_GT(refused, 200);
}

TEST(PackedCodec, LeavesFloatsThatLieOnNoGridToAnotherCodec) {
    for (const float odd : {-0.0F, 1e-40F, 1e-9F, 1e9F, HUGE_VALF, NAN})
        EXPECT_THAT(pack_floats({1, odd}), IsEmpty()) << odd;
    for (const std::vector<float>& values : {std::vector{-0.0F, -0.0F}, {0.1F, 0.1F}, {-4194303, 0, 4194303}})
        EXPECT_EQ(unpack(pack_floats(values), values.size(), 4), to_bytes(values));
}

using CodecChoice = Workspace;

TEST_F(CodecChoice, GeometryThatRepeatsItselfIsNotPaidForAgain) {
    const auto copies_of_a_strip = [](int copies) {
        std::string text;
        for (int copy = 0; copy < copies; ++copy) {
            std::mt19937 random(1);
            for (int at = 0; at < 301; ++at) {
                text += fmt::format("v {} {} {}\n", at, random() % 200, copy * 256UL + random() % 200);
                if (at >= 2) text += at % 2 == 0 ? "f -3 -2 -1\n" : "f -2 -3 -1\n";
            }
        }
        return text;
    };
    const auto payload_size = [&](int copies) {
        write("a.obj", "s 1\n" + copies_of_a_strip(copies));
        std::size_t size = 0;
        for (const DecodedPack pack = cook({"a.obj", "--layout", "compact"});
             const ChunkRecord& chunk : pack.tables.chunks)
            size += chunk.file_size;
        return size;
    };
    EXPECT_LT(payload_size(30), 6 * payload_size(1));
}

}  // namespace
}  // namespace kiln::test
