#include "cooker/pack/chunk_encoder.hpp"

#include <meshoptimizer.h>
#include <zstd.h>

#include <bit>
#include <stdexcept>

namespace kiln::cooker {
namespace {

int zstd_level(Compression compression) {
    return compression == Compression::fast ? 1 : compression == Compression::normal ? 6 : 19;
}

/// One frame. Each part starts a new zstd block, and so gets entropy tables of its own.
Bytes zip(std::span<const ByteSpan> parts, Compression compression) {
    thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), &ZSTD_freeCCtx);
    std::size_t size = 0;
    for (const ByteSpan part : parts) size += part.size();
    ZSTD_CCtx_reset(context.get(), ZSTD_reset_session_and_parameters);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, zstd_level(compression));
    ZSTD_CCtx_setPledgedSrcSize(context.get(), size);

    Bytes frame(ZSTD_compressBound(size) + parts.size() * 8);
    ZSTD_outBuffer out{frame.data(), frame.size(), 0};
    for (const ByteSpan& part : parts) {
        ZSTD_inBuffer in{part.data(), part.size(), 0};
        const std::size_t left =
            ZSTD_compressStream2(context.get(), &out, &in, &part == &parts.back() ? ZSTD_e_end : ZSTD_e_flush);
        if (left != 0) throw std::runtime_error(std::string("zstd failed: ") + ZSTD_getErrorName(left));
    }
    return to_bytes(std::span(frame).first(out.pos));
}

Bytes zip(ByteSpan bytes, Compression compression) {
    return bytes.empty() ? Bytes() : zip(std::span(&bytes, 1), compression);
}

/// Later versions of meshoptimizer default to formats that earlier ones cannot read.
void pin_codec_versions() {
    [[maybe_unused]] static const bool pinned = [] {
        meshopt_encodeVertexVersion(0);
        meshopt_encodeIndexVersion(1);
        return true;
    }();
}

std::uint32_t carried_words_of(const Block& block) {
    std::uint32_t words = 0;
    for (const PredictionLane& lane : block.lanes)
        words |= lane.across != 0 && lane.offset < sizeof(Words) ? 1U << lane.offset / 2 : 0;
    // It costs the decoder a pass, which pays only where most of those words take part.
    return block.types[0].stride >= sizeof(Words) && std::popcount(words) >= 4 ? words : 0;
}

Bytes encode_vertices(Bytes vertices, std::size_t stride, std::uint32_t carried_words) {
    if (vertices.empty()) return {};
    if (carried_words != 0) convert_carries<false>(vertices, stride, carried_words);
    Bytes stream(meshopt_encodeVertexBufferBound(vertices.size() / stride, stride));
    stream.resize(meshopt_encodeVertexBuffer(reinterpret_cast<unsigned char*>(stream.data()), stream.size(),
                                             vertices.data(), vertices.size() / stride, stride));
    return stream;
}

/// The codec expects new vertices to count up from zero, so `base`, the first new one, is taken off.
Bytes encode_indices(ByteSpan bytes, std::size_t index_size, std::uint32_t base) {
    if (bytes.empty()) return {};
    std::vector<std::uint32_t> indices(bytes.size() / index_size);
    for (std::size_t at = 0; at < indices.size(); ++at) {
        indices[at] =
            (index_size == 2 ? load<std::uint16_t>(&bytes[at * 2]) : load<std::uint32_t>(&bytes[at * 4])) - base;
    }
    Bytes stream(meshopt_encodeIndexBufferBound(indices.size(), no_index));
    stream.resize(meshopt_encodeIndexBuffer(reinterpret_cast<unsigned char*>(stream.data()), stream.size(),
                                            indices.data(), indices.size()));
    return stream;
}

Bytes predict_vertices(const Block& block, const ChunkSlice& slice, ByteSpan index_stream, std::uint32_t base) {
    const std::size_t stride = block.types[0].stride;
    const std::size_t index_size = block.types[1].stride;
    // The index codec may rotate triangles, and the prediction must walk them as the decoder will.
    std::vector<std::uint32_t> indices(slice.sizes[1] / index_size);
    if (meshopt_decodeIndexBuffer(indices.data(), indices.size(), 4, as_uchars(index_stream), index_stream.size()) !=
        0) {
        throw std::logic_error("an index stream does not decode");
    }
    for (std::uint32_t& index : indices) index += base;

    std::vector<PredictionRun> runs;
    for (std::size_t blob = 0; blob < block.blobs.size(); blob += 2) {
        const std::size_t size = std::min<std::size_t>(block.blobs[blob + 1].size, slice.sizes[1]);
        runs.push_back({static_cast<std::uint32_t>(size / index_size / 3),
                        static_cast<std::uint32_t>(block.blobs[blob].offset / stride) - base});
    }
    const std::vector<Bytes> parts = encode_predicted(
        {block.data[0].span.subspan(slice.offsets[0], slice.sizes[0]), stride, block.lanes, indices, runs});
    return zip(std::vector<ByteSpan>(parts.begin(), parts.end()), Compression::small);
}

EncodedChunk encode_mesh(const Block& block, const ChunkSlice& slice, Compression compression, EncodedChunk chunk) {
    pin_codec_versions();
    const auto base = static_cast<std::uint32_t>(slice.offsets[0] / block.types[0].stride);
    const Bytes index_stream =
        encode_indices(block.data[1].span.subspan(slice.offsets[1], slice.sizes[1]), block.types[1].stride, base);
    // `fast` is for the quickest load, so it leaves the carries in.
    const std::uint32_t carried_words = compression == Compression::fast ? 0 : carried_words_of(block);
    Bytes vertices = encode_vertices(to_bytes(block.data[0].span.subspan(slice.offsets[0], slice.sizes[0])),
                                     block.types[0].stride, carried_words);
    chunk.codec = compression == Compression::fast ? Codec::mesh : Codec::mesh_zstd;
    const Bytes indices = chunk.codec == Codec::mesh ? index_stream : zip(index_stream, compression);
    if (chunk.codec != Codec::mesh) vertices = zip(vertices, compression);
    if (compression == Compression::small && !indices.empty() && !vertices.empty()) {
        if (Bytes predicted = predict_vertices(block, slice, index_stream, base); predicted.size() < vertices.size()) {
            vertices = std::move(predicted);
            chunk.codec = Codec::mesh_predicted;
        }
    }
    Bytes bytes;
    bytes.reserve(sizeof(MeshChunkHeader) + indices.size() + vertices.size());
    append_value(bytes,
                 MeshChunkHeader{count_of(indices), base, chunk.codec == Codec::mesh_predicted ? 0 : carried_words});
    append(bytes, indices);
    append(bytes, vertices);
    chunk.bytes = SharedBytes::take(std::move(bytes));
    return chunk;
}

}  // namespace

EncodedChunk encode_chunk(const Block& block, const ChunkSlice& slice, Compression compression) {
    const std::size_t side = slice.sizes[0] != 0 ? 0 : 1;
    EncodedChunk chunk{Codec::stored,
                       {static_cast<std::uint32_t>(slice.sizes[0]), static_cast<std::uint32_t>(slice.sizes[1])},
                       block.data[side].part(slice.offsets[side], slice.sizes[side])};
    if (compression == Compression::none) return chunk;
    const BufferKind kind = block.types[side].kind;
    if (!block.lanes.empty() || kind == BufferKind::vertices || kind == BufferKind::morphs)
        return encode_mesh(block, slice, compression, chunk);
    return {Codec::zstd, chunk.sizes, SharedBytes::take(zip(chunk.bytes.span, compression))};
}

}  // namespace kiln::cooker
