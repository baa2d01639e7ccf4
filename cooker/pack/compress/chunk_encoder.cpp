// Chooses a chunk's codec by what its buffer holds.
#include "cooker/pack/compress/chunk_encoder.hpp"

#include "cooker/pack/codecs/block_encoder.hpp"
#include "cooker/pack/codecs/meshlet_encoder.hpp"
#include "cooker/pack/codecs/zstd.hpp"
#include "cooker/pack/compress/mesh_chunk.hpp"

namespace kiln::cooker {
namespace {

/// Shorter matches in a meshlet's codes save little, and slow its decoding.
constexpr int meshlet_min_match = 5;

ChunkFrame encode_frame(const BlobGroup& group, const ChunkSlice& slice, std::size_t stream, Compression compression) {
    const RawStreams& raw = std::get<RawStreams>(group.contents);
    const auto [kind, stride] = group.types[stream];
    const bool has_deltas = kind == BufferKind::morphs && stride == sizeof(MorphDelta);
    if (!raw.fields.empty() || kind == BufferKind::vertices || has_deltas)
        return encode_mesh(group, slice, compression);

    const ByteSpan bytes = raw.bytes[stream].span.subspan(slice.offsets[stream], slice.sizes[stream]);
    if (raw.texel_coding) return {Codec::blocks, encode_blocks(bytes, *raw.texel_coding, compression)};
    if (compression == Compression::fast) return {Codec::zstd, zstd_compress(bytes, {zstd_fast})};

    const int level = compression == Compression::small ? zstd_smallest : zstd_default;
    if (const std::vector<Bytes> parts = kind == BufferKind::meshlets ? encode_meshlets(bytes) : std::vector<Bytes>();
        !parts.empty())
        return {Codec::meshlets,
                zstd_compress(std::vector<ByteSpan>(parts.begin(), parts.end()), {level, meshlet_min_match})};

    ChunkFrame frame{Codec::zstd, zstd_compress(bytes, {level})};
    if (raw.key_runs.empty()) return frame;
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
    return {frame.codec, sizes, make_buffer(SharedBytes::take(std::move(frame.bytes)))};
}

}  // namespace kiln::cooker
