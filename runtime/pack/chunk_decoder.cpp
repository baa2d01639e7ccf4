// A chunk is checked, decoded into this thread's scratch memory, validated and only then copied out. Its target may be
// write-combined memory, which is very slow to read, so only the decoders that never read their output write there
// directly.
#include "runtime/pack/chunk_decoder.hpp"

#include <meshoptimizer.h>
#include <zstd.h>

#include <algorithm>

#include "formats/unaligned.hpp"
#include "runtime/pack/blocks_rans/decoder.hpp"
#include "runtime/pack/checksum.hpp"
#include "runtime/pack/codecs/block_decoder.hpp"
#include "runtime/pack/codecs/keys_decoder.hpp"
#include "runtime/pack/codecs/lane_decoder.hpp"
#include "runtime/pack/codecs/lz4_decoder.hpp"
#include "runtime/pack/codecs/meshlet_decoder.hpp"
#include "runtime/pack/codecs/packed_decoder.hpp"
#include "runtime/pack/codecs/strip_decoder.hpp"
#include "runtime/pack/codecs/traversal_decoder.hpp"
#include "runtime/pack/legacy/meshlet_decoder.hpp"
#include "runtime/pack/legacy/predicted_decoder.hpp"
#include "runtime/pack/validate_indices.hpp"

namespace kiln {
namespace {

/// More than any chunk needs: two streams that did not compress, or stored bytes with their padding.
constexpr std::size_t max_read_size = 2 * max_stream_size + stored_alignment;

/// Aligns the vertices that follow the indices, and takes the last stores of the vector decoders.
constexpr std::size_t decoded_margin = 3 * vector_size;

constexpr std::size_t max_block_streams_size = max_stream_size - 2 * block_stream_margin;

constexpr const char* undecodable = "does not decode";
constexpr const char* past_last_vertex = "refers past the last vertex or move";

template <class Index>
void rebase(std::span<std::byte> bytes, std::uint32_t base) {
    for (Index& index : std::span(reinterpret_cast<Index*>(bytes.data()), bytes.size() / sizeof(Index))) {
        index = static_cast<Index>(index + base);
    }
}

const char* validate_and_copy(const PackData& pack, const ChunkPlace& place, const std::byte* data, std::byte* target) {
    if (!has_valid_indices(pack, place, data)) return past_last_vertex;
    if (target != nullptr) std::memcpy(target, data, place.size);
    return nullptr;
}

/// A pack's checksum, and a chunk's number in it. A decoder may outlive a pack, and meet another at the same address.
using ChunkId = std::pair<std::uint64_t, std::uint64_t>;

/// Codecs that are not at work together share their memory. This starts the life of one, and clears nothing.
template <class Member>
Member& construct(Member& member) {
    return *new (&member) Member;
}

}  // namespace

struct ChunkDecoder::Scratch {
    /// What zstd unpacks, and the codec that it is for.
    struct ZstdStage {
        ZstdStage() {}  // NOLINT(*-use-equals-default): that would be deleted, because of the union.

        alignas(vector_size) std::array<std::byte, max_stream_size> stream;
        union {
            StripDecoder strips;
            LaneDecoder lanes;
            PackedDecoder packed;
            PredictedDecoder predicted;
        };
    };

    Scratch() {}  // NOLINT(*-use-equals-default): as above.

    std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> zstd{ZSTD_createDCtx(), &ZSTD_freeDCtx};
    alignas(vector_size) std::array<std::byte, max_chunk_size + decoded_margin> decoded;
    HeapBytes read;  ///< A chunk as it is in the file, for a pack that is not in memory.
    union {
        ZstdStage zstd_stage;
        TraversalDecoder traversal;
        KeysDecoder keys;
        blocks_rans::Workspace rans;
    };

    /// The last chunk that was, or may become, the parent of another.
    std::array<std::byte, blocks_rans::max_parent_size> parent;
    std::optional<ChunkId> parent_id;

    /// Where a mesh codec puts vertices, after the indices.
    std::span<std::byte> vertex_scratch(const ChunkRecord& chunk) {
        return std::span(decoded).subspan(static_cast<std::size_t>(align_up(chunk.places[1].size, vector_size)),
                                          chunk.places[0].size);
    }
};

// Pages which a codec never uses are never touched.
ChunkDecoder::ChunkDecoder() : scratch_(new(std::nothrow) Scratch) {}
ChunkDecoder::~ChunkDecoder() = default;

Result<void> ChunkDecoder::decode(const PackData& pack, std::uint32_t chunk, ChunkTargets targets) {
    if (!scratch_ || !scratch_->zstd) return pack.error(ErrorCode::out_of_memory, "no memory to decode in");
    const ChunkRecord& record = pack.tables.chunks[chunk];
    const Result<Bytes> parent = decode_parent(pack, chunk);
    if (!parent) return parent.error();
    const Result<Bytes> bytes = fetch(pack, chunk);
    if (!bytes) return bytes.error();
    if (checksum(bytes->data(), bytes->size()) != record.checksum)
        return pack.damaged("chunks", chunk, "fails its checksum");

    const char* const fault = record.codec == Codec::blocks_rans ? decode_rans(pack, chunk, *bytes, *parent, targets[0])
                                                                 : decode_checked(pack, record, *bytes, targets);
    if (fault != nullptr) return pack.damaged("chunks", chunk, fault);
    return {};
}

/// Empty for a chunk that has none.
Result<ChunkDecoder::Bytes> ChunkDecoder::decode_parent(const PackData& pack, std::uint32_t chunk) {
    const auto parent = static_cast<std::uint32_t>(chunk + parent_distance(pack.tables.chunks[chunk]));
    if (parent == chunk) return Bytes();
    if (const ChunkId id(pack.header.checksum, parent); scratch_->parent_id != id) {
        KILN_TRY(decode(pack, parent, {scratch_->parent.data()}));
        scratch_->parent_id = id;
    }
    return Bytes(scratch_->parent.data(), pack.tables.chunks[parent].places[0].size);
}

Result<ChunkDecoder::Bytes> ChunkDecoder::fetch(const PackData& pack, std::uint32_t chunk) {
    if (!pack.reader) return pack.bytes_of(chunk);
    const ChunkRecord& record = pack.tables.chunks[chunk];
    if (record.file_size > max_read_size) return pack.damaged("chunks", chunk, "is too large");
    if (!scratch_->read) scratch_->read = allocate_bytes(max_read_size);
    if (!scratch_->read) return pack.error(ErrorCode::out_of_memory, "no memory to read into");
    const std::span<std::byte> bytes(scratch_->read.get(), record.file_size);
    KILN_TRY(pack.read(record.file_offset, bytes));
    return Bytes(bytes);
}

const char* ChunkDecoder::decode_checked(const PackData& pack, const ChunkRecord& chunk, Bytes bytes,
                                         ChunkTargets targets) {
    if (chunk.codec == Codec::mesh_traversal) return decode_traversal(pack, chunk, bytes, targets);
    if (is_mesh_codec(chunk.codec)) return decode_mesh(pack, chunk, bytes, targets);
    if (chunk.codec == Codec::blocks || chunk.codec == Codec::blocks_lz4)
        return decode_blocks(chunk, bytes, targets[0]);
    const Bytes data = decode_plain(chunk, bytes);
    return data.size() == chunk.places[0].size ? validate_and_copy(pack, chunk.places[0], data.data(), targets[0])
                                               : undecodable;
}

/// The part of `out` that was filled, which is empty on failure.
ChunkDecoder::Bytes ChunkDecoder::zstd_decompress(Bytes frame, std::span<std::byte> out) {
    const std::size_t size =
        ZSTD_decompressDCtx(scratch_->zstd.get(), out.data(), out.size(), frame.data(), frame.size());
    return out.first(ZSTD_isError(size) != 0 ? 0 : size);
}

/// Empty on failure.
ChunkDecoder::Bytes ChunkDecoder::decode_plain(const ChunkRecord& chunk, Bytes bytes) {
    const std::span<std::byte> out(scratch_->decoded.data(), chunk.places[0].size);
    const auto decompressed = [&] { return zstd_decompress(bytes, construct(scratch_->zstd_stage).stream); };
    switch (chunk.codec) {
        case Codec::zstd: return zstd_decompress(bytes, scratch_->decoded);
        case Codec::keys: return construct(scratch_->keys).decode(bytes, out) ? out : Bytes();
        case Codec::meshlets: return legacy::decode_meshlets(decompressed(), out) ? out : Bytes();
        case Codec::meshlets_fifo: return decode_meshlets(decompressed(), out) ? out : Bytes();
        default: return bytes.first(out.size());
    }
}

const char* ChunkDecoder::decode_blocks(const ChunkRecord& chunk, Bytes bytes, std::byte* target) {
    BlockChunkHeader header;
    if (!take(bytes, &header)) return undecodable;
    const std::span buffer =
        std::span(construct(scratch_->zstd_stage).stream).subspan(block_stream_margin, max_block_streams_size);
    const Bytes streams =
        chunk.codec == Codec::blocks ? zstd_decompress(bytes, buffer) : decode_lz4_blocks(bytes, buffer);
    return join_blocks(header, streams, chunk.places[0].size, scratch_->decoded.data(), target) ? nullptr : undecodable;
}

const char* ChunkDecoder::decode_rans(const PackData& pack, std::uint32_t chunk, Bytes bytes, Bytes parent,
                                      std::byte* target) {
    const std::span blocks(scratch_->decoded.data(), pack.tables.chunks[chunk].places[0].size);
    if (!blocks_rans::decode(bytes, parent, blocks, construct(scratch_->rans))) return undecodable;
    if (target != nullptr) std::memcpy(target, blocks.data(), blocks.size());
    if (blocks.size() <= scratch_->parent.size()) {
        std::memcpy(scratch_->parent.data(), blocks.data(), blocks.size());
        scratch_->parent_id = ChunkId(pack.header.checksum, chunk);
    }
    return nullptr;
}

const char* ChunkDecoder::decode_traversal(const PackData& pack, const ChunkRecord& chunk, Bytes bytes,
                                           ChunkTargets targets) {
    const auto& [vertex_place, index_place] = chunk.places;
    const std::span<std::byte> indices(scratch_->decoded.data(), index_place.size);
    const std::span<std::byte> vertices = scratch_->vertex_scratch(chunk);
    if (!construct(scratch_->traversal)
             .decode(bytes, indices, pack.tables.buffers[index_place.buffer].stride, vertices,
                     pack.tables.buffers[vertex_place.buffer].stride))
        return undecodable;
    const char* const fault = validate_and_copy(pack, index_place, indices.data(), targets[1]);
    return fault != nullptr ? fault : validate_and_copy(pack, vertex_place, vertices.data(), targets[0]);
}

const char* ChunkDecoder::decode_mesh(const PackData& pack, const ChunkRecord& chunk, Bytes bytes,
                                      ChunkTargets targets) {
    MeshStreams kinds;
    if (chunk.codec == Codec::mesh_packed) kinds.vertices = VertexStream::packed;
    if (chunk.codec == Codec::mesh_predicted) kinds.vertices = VertexStream::predicted;
    if (chunk.codec == Codec::mesh_streams && !take(bytes, &kinds)) return undecodable;
    MeshChunkHeader header;
    if (!take(bytes, &header) || header.index_stream_size > bytes.size()) return undecodable;

    const std::span<std::byte> buffer = construct(scratch_->zstd_stage).stream;
    const auto decompressed = [&](Bytes stream, std::uint8_t is_compressed) {
        return is_compressed != 0 ? zstd_decompress(stream, buffer) : stream;
    };
    if (const ChunkPlace& place = chunk.places[1]; place.size != 0) {
        const Bytes stream = decompressed(bytes.first(header.index_stream_size), kinds.has_zstd_indices);
        if (!decode_indices(kinds.indices, stream, place.size, pack.tables.buffers[place.buffer].stride,
                            header.index_base))
            return undecodable;
        if (const char* const fault = validate_and_copy(pack, place, scratch_->decoded.data(), targets[1]))
            return fault;
    }
    if (chunk.places[0].size == 0) return nullptr;
    const Bytes stream = decompressed(bytes.subspan(header.index_stream_size), kinds.has_zstd_vertices);
    return decode_vertices(kinds.vertices, stream, pack, chunk, targets[0]) ? nullptr : undecodable;
}

bool ChunkDecoder::decode_indices(IndexStream kind, Bytes stream, std::size_t size, std::uint32_t index_size,
                                  std::uint32_t base) {
    const std::span<std::byte> indices(scratch_->decoded.data(), size);
    if (kind == IndexStream::strips) return construct(scratch_->zstd_stage.strips).decode(stream, indices, index_size);
    if (kind != IndexStream::meshoptimizer ||
        meshopt_decodeIndexBuffer(indices.data(), size / index_size, index_size, as_uchars(stream), stream.size()) != 0)
        return false;
    if (base != 0) (index_size == 2 ? rebase<std::uint16_t> : rebase<std::uint32_t>)(indices, base);
    return true;
}

bool ChunkDecoder::decode_vertices(VertexStream kind, Bytes stream, const PackData& pack, const ChunkRecord& chunk,
                                   std::byte* target) {
    const std::uint32_t stride = pack.tables.buffers[chunk.places[0].buffer].stride;
    const std::span<std::byte> vertices = scratch_->vertex_scratch(chunk);
    Scratch::ZstdStage& decoders = scratch_->zstd_stage;
    if (kind == VertexStream::lanes) return construct(decoders.lanes).decode(stream, vertices, stride, target);
    if (kind == VertexStream::meshoptimizer) {
        // Its vertex decoder never reads its output, so it can write to the target itself.
        return meshopt_decodeVertexBuffer(target != nullptr ? target : vertices.data(), vertices.size() / stride,
                                          stride, as_uchars(stream), stream.size()) == 0;
    }
    const Bytes indices(scratch_->decoded.data(), chunk.places[1].size);
    const std::uint32_t index_size = pack.tables.buffers[chunk.places[1].buffer].stride;
    const bool decodes = kind == VertexStream::packed
                             ? construct(decoders.packed).decode(stream, vertices, stride)
                             : kind == VertexStream::predicted &&
                                   construct(decoders.predicted).decode(stream, indices, index_size, vertices, stride);
    if (decodes && target != nullptr) std::memcpy(target, vertices.data(), vertices.size());
    return decodes;
}

}  // namespace kiln
