// Chooses a chunk's codec by what its buffer holds.
#include "cooker/pack/compress/chunk_encoder.hpp"

#include "cooker/pack/blocks_rans/encoder.hpp"
#include "cooker/pack/codecs/block_encoder.hpp"
#include "cooker/pack/codecs/meshlet_encoder.hpp"
#include "cooker/pack/codecs/zstd.hpp"
#include "cooker/pack/compress/mesh_chunk.hpp"

namespace kiln::cooker {
namespace {

/// Shorter matches in a meshlet's codes save little, and slow its decoding.
constexpr int meshlet_min_match = 5;

/// What rANS must save on each block, or each sub-block of BC1 to BC5.
constexpr std::size_t min_saved_bits = 4;

/// zstd finds what a pattern repeats, and decodes several times as fast. rANS must save enough to be worth its time.
ChunkFrame encode_smallest_blocks(ByteSpan bytes, const TexelCoding& coding, const SlicePrediction& prediction) {
    ChunkFrame rans{Codec::blocks_rans, blocks_rans::encode(prediction.header, bytes, prediction.parent)};
    const std::size_t blocks = bytes.size() / (coding.layout == BlockLayout::bc7 ? bc7_size : sub_block_size);
    const std::size_t cost = rans.bytes.empty() ? SIZE_MAX : rans.bytes.size() + blocks * min_saved_bits / 8;
    // zstd's highest level is slow, and seldom gains a fifth on its default.
    if (cost < encode_blocks(bytes, {coding.layout}, Compression::normal).size() * 4 / 5) return rans;
    ChunkFrame zstd{Codec::blocks, encode_blocks(bytes, coding, Compression::small)};
    return std::move(cost < zstd.bytes.size() ? rans : zstd);
}

ChunkFrame encode_frame(const BlobGroup& group, const ChunkSlice& slice, std::size_t stream, Compression compression) {
    const RawStreams& raw = std::get<RawStreams>(group.contents);
    const auto [kind, stride] = group.types[stream];
    const bool has_deltas = kind == BufferKind::morphs && stride == sizeof(MorphDelta);
    if (!raw.fields.empty() || kind == BufferKind::vertices || has_deltas)
        return encode_mesh(group, slice, compression);

    const ByteSpan bytes = raw.bytes[stream].span.subspan(slice.offsets[stream], slice.sizes[stream]);
    if (slice.prediction) return encode_smallest_blocks(bytes, *raw.texel_coding, *slice.prediction);
    if (raw.texel_coding) {
        return {compression == Compression::fast ? Codec::blocks_lz4 : Codec::blocks,
                encode_blocks(bytes, *raw.texel_coding, compression)};
    }

    const int level = compression == Compression::small  ? zstd_smallest
                      : compression == Compression::fast ? zstd_fast
                                                         : zstd_default;
    if (const std::vector<Bytes> parts = kind == BufferKind::meshlets ? encode_meshlets(bytes) : std::vector<Bytes>();
        !parts.empty())
        return {Codec::meshlets_fifo,
                zstd_compress(std::vector<ByteSpan>(parts.begin(), parts.end()), {level, meshlet_min_match})};

    ChunkFrame frame{Codec::zstd, zstd_compress(bytes, {level})};
    if (raw.key_runs.empty() || compression == Compression::fast) return frame;
    ChunkFrame keys{Codec::keys, encode_keys(bytes, raw.key_runs, slice.offsets[0] / sizeof(float))};
    return std::move(keys.bytes.size() < frame.bytes.size() ? keys : frame);
}

/// Empty if that saves too little to be worth decoding, as for most sounds and videos.
std::optional<Bytes> compress_part_of_file(ByteSpan bytes, Compression compression) {
    const auto saves = [&](const Bytes& frame, std::size_t share) {
        return frame.size() < bytes.size() - bytes.size() / share;
    };
    Bytes frame = zstd_compress(bytes, {compression == Compression::fast ? zstd_fast : zstd_default});
    // The highest level is slowest where there is least to find.
    if (compression == Compression::small && saves(frame, 100)) frame = zstd_compress(bytes, {zstd_smallest});
    return saves(frame, 16) ? std::optional(std::move(frame)) : std::nullopt;
}

}  // namespace

EncodedChunk encode_chunk(const BlobGroup& group, const ChunkSlice& slice, Compression compression) {
    const RawStreams& raw = std::get<RawStreams>(group.contents);
    const std::size_t stream = slice.sizes[0] != 0 ? 0 : 1;
    const std::array sizes = {static_cast<std::uint32_t>(slice.sizes[0]), static_cast<std::uint32_t>(slice.sizes[1])};
    const auto plain = [&] { return raw.bytes[stream].part(slice.offsets[stream], slice.sizes[stream]); };
    if (compression == Compression::none) return {Codec::stored, sizes, make_buffer(plain())};
    if (group.types[stream] == file_buffer) {
        // A copy, so that a stored chunk does not keep its neighbours' raw bytes in memory.
        std::optional<Bytes> frame = compress_part_of_file(plain().span, compression);
        const Codec codec = frame ? Codec::zstd : Codec::stored;
        return {codec, sizes, make_buffer(SharedBytes::take(frame ? *std::move(frame) : to_bytes(plain().span)))};
    }
    ChunkFrame frame = encode_frame(group, slice, stream, compression);
    return {frame.codec, sizes, make_buffer(SharedBytes::take(std::move(frame.bytes))),
            frame.codec == Codec::blocks_rans ? slice.prediction->parent_distance : 0};
}

}  // namespace kiln::cooker
