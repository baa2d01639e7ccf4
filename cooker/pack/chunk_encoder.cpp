#include "cooker/pack/chunk_encoder.hpp"

#include <meshoptimizer.h>
#include <zstd.h>

#include <stdexcept>

#include "cooker/pack/vertex_encoders.hpp"

namespace kiln::cooker {
namespace {

/// zstd's levels for each kind of data. Negative ones leave out entropy coding, which is most of its time to decode.
struct Levels {
    int plain, mesh, packed;
};

Levels levels_for(Compression compression) {
    if (compression == Compression::fast) return {1, -1000, -1000};
    return compression == Compression::normal ? Levels{6, 6, -1} : Levels{19, 19, 19};
}

std::size_t size_of(std::span<const Bytes> parts) {
    std::size_t size = 0;
    for (const Bytes& part : parts) size += part.size();
    return size;
}

/// One frame. Each part starts a new zstd block, and so gets entropy tables of its own.
Bytes zip(std::span<const ByteSpan> parts, int level) {
    thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), &ZSTD_freeCCtx);
    std::size_t size = 0;
    for (const ByteSpan part : parts) size += part.size();
    ZSTD_CCtx_reset(context.get(), ZSTD_reset_session_and_parameters);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, level);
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

Bytes zip(ByteSpan bytes, int level) {
    return bytes.empty() ? Bytes() : zip(std::span(&bytes, 1), level);
}

Bytes zip(const std::vector<Bytes>& parts, int level) {
    return zip(std::vector<ByteSpan>(parts.begin(), parts.end()), level);
}

/// Later versions of meshoptimizer default to formats that earlier ones cannot read.
void pin_codec_versions() {
    [[maybe_unused]] static const bool pinned = [] {
        meshopt_encodeVertexVersion(0);
        meshopt_encodeIndexVersion(1);
        return true;
    }();
}

Bytes encode_with_meshoptimizer(const VertexSlice& vertices) {
    if (vertices.bytes.empty()) return {};
    Bytes stream(meshopt_encodeVertexBufferBound(vertices.count(), vertices.stride));
    stream.resize(meshopt_encodeVertexBuffer(reinterpret_cast<unsigned char*>(stream.data()), stream.size(),
                                             vertices.bytes.data(), vertices.count(), vertices.stride));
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

VertexSlice vertices_of(const Block& block, const ChunkSlice& slice) {
    return {block.data[0].span.subspan(slice.offsets[0], slice.sizes[0]), block.types[0].stride, block.fields};
}

std::vector<Bytes> predict_vertices(const Block& block, const ChunkSlice& slice, ByteSpan index_stream,
                                    std::uint32_t base) {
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
    return encode_predicted(vertices_of(block, slice), indices, runs);
}

struct VertexFrame {
    Codec codec;
    Bytes bytes;
};

/// `mesh_packed` decodes quickest. meshoptimizer's stream suits any vertices, and shows zstd more of their repeats.
VertexFrame encode_vertices(const VertexSlice& vertices, Compression compression) {
    const Levels levels = levels_for(compression);
    const auto general = [&] {
        return VertexFrame{Codec::mesh, zip(encode_with_meshoptimizer(vertices), levels.mesh)};
    };
    if (vertices.fields.empty() || vertices.bytes.empty() || vertices.count() > max_coded_vertices) return general();
    const std::vector<Bytes> parts = encode_packed(vertices);
    if (parts.empty()) return general();

    VertexFrame packed{Codec::mesh_packed, zip(parts, levels.packed)};
    const bool is_small = compression == Compression::small;
    const auto is_worth_it = [&](std::size_t size, std::size_t other) {
        return size < (is_small ? other : other * 3 / 4);
    };
    if (is_worth_it(packed.bytes.size(), size_of(parts))) {
        if (VertexFrame other = general(); is_worth_it(other.bytes.size(), packed.bytes.size())) return other;
    }
    return packed;
}

EncodedChunk encode_mesh(const Block& block, const ChunkSlice& slice, Compression compression, EncodedChunk chunk) {
    pin_codec_versions();
    const auto base = static_cast<std::uint32_t>(slice.offsets[0] / block.types[0].stride);
    const Bytes index_stream =
        encode_indices(block.data[1].span.subspan(slice.offsets[1], slice.sizes[1]), block.types[1].stride, base);
    const Levels levels = levels_for(compression);
    const Bytes indices = zip(index_stream, levels.mesh);
    VertexFrame vertices = encode_vertices(vertices_of(block, slice), compression);
    if (compression == Compression::small && slice.sizes[0] != 0 && slice.sizes[1] != 0) {
        Bytes predicted = zip(predict_vertices(block, slice, index_stream, base), levels.mesh);
        if (predicted.size() < vertices.bytes.size()) vertices = {Codec::mesh_predicted, std::move(predicted)};
    }
    Bytes bytes;
    bytes.reserve(sizeof(MeshChunkHeader) + indices.size() + vertices.bytes.size());
    append_value(bytes, MeshChunkHeader{count_of(indices), base});
    append(bytes, indices);
    append(bytes, vertices.bytes);
    chunk.codec = vertices.codec;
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
    if (!block.fields.empty() || kind == BufferKind::vertices || kind == BufferKind::morphs)
        return encode_mesh(block, slice, compression, chunk);
    return {Codec::zstd, chunk.sizes, SharedBytes::take(zip(chunk.bytes.span, levels_for(compression).plain))};
}

}  // namespace kiln::cooker
