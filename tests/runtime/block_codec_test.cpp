#include <lz4.h>
#include <zstd.h>

#include <random>

#include "cooker/model/records.hpp"
#include "cooker/pack/codecs/block_encoder.hpp"
#include "runtime/pack/codecs/block_decoder.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using Numbers = std::vector<std::uint8_t>;

std::optional<Bytes> join(BlockChunkHeader header, ByteSpan streams, std::size_t size) {
    Bytes padded(streams.size() + 2 * block_stream_margin, std::byte{0xEE});
    std::ranges::copy(streams, &padded[block_stream_margin]);
    Bytes scratch(size);
    Bytes out(size);
    if (!join_blocks(header, std::span(padded).subspan(block_stream_margin, streams.size()), size, scratch.data(),
                     out.data()))
        return std::nullopt;
    return out;
}

std::pair<BlockChunkHeader, Bytes> split(ByteSpan blocks, BlockLayout layout, Compression compression) {
    const Bytes chunk = encode_blocks(blocks, {layout}, compression);
    Bytes streams(blocks.size() * 2);
    ByteSpan frames = std::span(chunk).subspan(sizeof(BlockChunkHeader));
    std::size_t size = 0;
    if (compression == Compression::fast) {
        for (int count = 0; take(frames, &count); frames = frames.subspan(count))
            size += LZ4_decompress_safe(as_text(frames).data(), reinterpret_cast<char*>(&streams[size]), count,
                                        static_cast<int>(streams.size() - size));
    } else {
        size = ZSTD_decompress(streams.data(), streams.size(), frames.data(), frames.size());
    }
    streams.resize(size);
    return {load<BlockChunkHeader>(chunk.data()), streams};
}

/// Random units, some of them in runs. With a narrow `mask`, they compress.
Bytes random_blocks(std::size_t count, std::uint64_t mask) {
    std::mt19937_64 chance(count);
    Bytes blocks;
    for (BlockUnit unit{}; blocks.size() < count * sizeof unit; append_value(blocks, unit)) {
        if (blocks.size() / 160 % 3 != 1) unit = {chance() & mask, chance() & mask};
    }
    return blocks;
}

// These are worked out from docs/pack-format.md.

TEST(BlockCodec, DecodesColoursWithARun) {
    const Numbers streams = {1, 0, 1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13, 14, 15, 16, 17, 18};
    Numbers blocks = {1, 2, 3, 4, 11, 12, 13, 14, 5, 6, 7, 8, 15, 16, 17, 18};
    add_rows(blocks, Numbers(blocks));
    EXPECT_EQ(join({BlockLayout::colors, {}, 1}, bytes_of(streams), 32), to_bytes(blocks));
}

TEST(BlockCodec, DecodesPairedChannels) {
    const Numbers streams = {1, 0, 0, 0, 200, 9, 100, 255, 0x3F, 0, 0, 0, 0, 0, 0, 0x21, 0, 1, 0, 0, 0, 0, 0, 0};
    EXPECT_EQ(join({BlockLayout::channel, ChannelIndices::paired, 1}, bytes_of(streams), 16),
              to_bytes(Numbers{200, 9, 0x3F, 0, 0, 0, 0, 0x84, 44, 8, 0x40, 0, 0, 0, 0, 0}));
    EXPECT_EQ(join({BlockLayout::two_channels, ChannelIndices::paired, 1}, bytes_of(streams), 16),
              to_bytes(Numbers{200, 9, 0x3F, 0, 0, 0, 0, 0x84, 100, 255, 0x40, 0, 0, 0, 0, 0}));
}

TEST(BlockCodec, DecodesBc7InOrderOfModes) {
    Numbers streams = {2, 0, 0, 0, 0x40, 0x10};
    for (std::uint8_t value = 1; value <= 30; ++value) streams.push_back(value);
    Numbers blocks = {0x40};
    blocks.insert(blocks.end(), streams.end() - 15, streams.end());
    blocks.push_back(0x10);
    blocks.insert(blocks.end(), streams.end() - 30, streams.end() - 15);
    EXPECT_EQ(join({BlockLayout::bc7, {}, 1}, bytes_of(streams), 32), to_bytes(blocks));
}

/// The counts leave every remainder for the plain loops that follow the vector ones.
TEST(BlockCodec, AnyBytesComeBackInEveryLayout) {
    std::set<ChannelIndices> forms;
    for (std::uint8_t layout = 0; layout <= static_cast<std::uint8_t>(BlockLayout::astc); ++layout) {
        for (const std::size_t count : {1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 20, 301, 302, 303, 16384}) {
            for (const std::uint64_t mask : {~std::uint64_t{0}, std::uint64_t{0x000100100001FFFF}, std::uint64_t{0}}) {
                const Bytes blocks = random_blocks(count, mask);
                const auto [header, streams] =
                    split(blocks, BlockLayout{layout}, count % 2 == 0 ? Compression::normal : Compression::fast);
                ASSERT_TRUE(join(header, streams, blocks.size()) == blocks)
                    << "layout " << int{layout} << ", count " << count;
                forms.insert(header.channel_indices);
            }
        }
    }
    EXPECT_EQ(forms.size(), 2);
}

TEST(BlockCodec, RefusesStreamsOfEveryOtherLengthAndWrongHeaders) {
    const Bytes blocks = random_blocks(25, ~std::uint64_t{0});
    for (const BlockLayout layout : {BlockLayout::channel_and_colors, BlockLayout::bc7}) {
        auto [header, streams] = split(blocks, layout, Compression::normal);
        for (std::size_t size = 0; size < streams.size(); ++size)
            ASSERT_FALSE(join(header, std::span(streams).first(size), blocks.size())) << size;
        EXPECT_FALSE(join(header, streams, blocks.size() - 16));
        EXPECT_FALSE(join({BlockLayout{6}, {}, header.run_count}, streams, blocks.size()));
        EXPECT_FALSE(join({layout, ChannelIndices{2}, header.run_count}, streams, blocks.size()));
        EXPECT_FALSE(join({layout, {}, 0xFFFF}, streams, blocks.size()));
        streams.push_back({});
        EXPECT_FALSE(join(header, streams, blocks.size()));
    }
    Numbers nothing_to_repeat = {0, 0, 1, 0, 1, 0, 0, 0};
    nothing_to_repeat.resize(24);
    EXPECT_FALSE(join({BlockLayout::colors, {}, 2}, bytes_of(nothing_to_repeat), 32));
}

}  // namespace
}  // namespace kiln::test
