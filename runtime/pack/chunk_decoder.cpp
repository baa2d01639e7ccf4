#include "runtime/pack/chunk_decoder.hpp"

#include <meshoptimizer.h>
#include <zstd.h>

#include <algorithm>

#include "formats/unaligned.hpp"
#include "runtime/pack/checksum.hpp"
#include "runtime/pack/packed_decoder.hpp"
#include "runtime/pack/predicted_decoder.hpp"

namespace kiln {
namespace {

constexpr const char* undecodable = "does not decode";
constexpr const char* past_last_vertex = "refers past the last vertex";

template <class Index>
bool indices_are_below(std::span<const std::byte> bytes, std::uint32_t vertex_count) {
    if (vertex_count == 0) return false;
    const auto last = static_cast<Index>(std::min<std::uint32_t>(vertex_count - 1, static_cast<Index>(-1)));
    Index beyond = 0;
    for (std::size_t at = 0; at < bytes.size() / sizeof(Index); ++at) {
        beyond |= static_cast<Index>(load<Index>(bytes.data() + at * sizeof(Index)) > last);
    }
    return beyond == 0;
}

template <class Index>
void rebase(std::span<std::byte> bytes, std::uint32_t base) {
    for (Index& index : std::span(reinterpret_cast<Index*>(bytes.data()), bytes.size() / sizeof(Index))) {
        index = static_cast<Index>(index + base);
    }
}

bool meshlets_are_below(std::span<const std::byte> bytes, std::uint32_t vertex_count) {
    for (std::size_t at = 0; at < bytes.size(); at += sizeof(Meshlet)) {
        const auto meshlet = load<Meshlet>(bytes.data() + at);
        if (meshlet.vertex_count > Meshlet::max_vertices || meshlet.triangle_count > Meshlet::max_triangles ||
            !indices_are_below<std::uint32_t>(std::as_bytes(std::span(meshlet.vertices)), vertex_count) ||
            !indices_are_below<std::uint8_t>(std::as_bytes(std::span(meshlet.triangles)), meshlet.vertex_count)) {
            return false;
        }
    }
    return true;
}

/// Checks the vertex numbers in decoded data against the blobs that it is part of.
bool stays_within_vertices(const PackData& pack, const ChunkPlace& place, const std::byte* data) {
    const BufferRecord& buffer = pack.tables.buffers[place.buffer];
    if (buffer.kind != BufferKind::indices && buffer.kind != BufferKind::meshlets) return true;
    const auto check = buffer.kind == BufferKind::meshlets ? meshlets_are_below
                       : buffer.stride == 2                ? indices_are_below<std::uint16_t>
                                                           : indices_are_below<std::uint32_t>;
    const std::uint64_t end = place.offset + place.size;
    std::uint64_t from = place.offset;
    for (std::uint32_t index = pack.blob_at(from); from < end; ++index) {
        const BlobRecord& blob = pack.tables.blobs[index];
        const std::uint64_t to = std::min(end, blob.offset + blob.size);
        if (!check({data + (from - place.offset), static_cast<std::size_t>(to - from)}, blob.vertex_count))
            return false;
        from = to;
    }
    return true;
}

}  // namespace

struct ChunkDecoder::Scratch {
    std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> zstd{ZSTD_createDCtx(), &ZSTD_freeDCtx};
    alignas(16) std::array<std::byte, max_chunk_size + 32> decoded;
    alignas(16) std::array<std::byte, max_stream_size> stream;
    PackedDecoder packed;
    PredictedDecoder predicted;
};

// Default-initialised, so that pages which a codec never uses are never touched.
ChunkDecoder::ChunkDecoder() : scratch_(new(std::nothrow) Scratch) {}
ChunkDecoder::~ChunkDecoder() = default;

Result<void> ChunkDecoder::decode(const PackData& pack, std::uint32_t chunk, ChunkTargets targets) {
    if (!scratch_ || !scratch_->zstd) return pack.error(ErrorCode::out_of_memory, "no memory to decode in");
    const ChunkRecord& record = pack.tables.chunks[chunk];
    const Bytes bytes = pack.bytes_of(chunk);
    if (checksum(bytes.data(), bytes.size()) != record.checksum)
        return pack.damaged("chunks", chunk, "fails its checksum");

    const char* const fault = record.codec <= Codec::zstd ? decode_plain(pack, record, bytes, targets[0])
                                                          : decode_mesh(pack, record, bytes, targets);
    if (fault != nullptr) return pack.damaged("chunks", chunk, fault);
    return {};
}

/// The part of `out` that was filled, which is empty on failure.
ChunkDecoder::Bytes ChunkDecoder::unzip(Bytes frame, std::span<std::byte> out) {
    const std::size_t size =
        ZSTD_decompressDCtx(scratch_->zstd.get(), out.data(), out.size(), frame.data(), frame.size());
    return out.first(ZSTD_isError(size) != 0 ? 0 : size);
}

const char* ChunkDecoder::decode_plain(const PackData& pack, const ChunkRecord& chunk, Bytes bytes, std::byte* target) {
    const ChunkPlace& place = chunk.places[0];
    const Bytes data = chunk.codec == Codec::zstd ? unzip(bytes, scratch_->decoded) : bytes.first(place.size);
    if (data.size() != place.size) return undecodable;
    if (!stays_within_vertices(pack, place, data.data())) return past_last_vertex;
    if (target != nullptr) std::memcpy(target, data.data(), data.size());
    return nullptr;
}

const char* ChunkDecoder::decode_mesh(const PackData& pack, const ChunkRecord& chunk, Bytes bytes,
                                      ChunkTargets targets) {
    MeshChunkHeader header;
    if (!take(bytes, &header) || header.index_stream_size > bytes.size()) return undecodable;

    const auto& [vertex_place, index_place] = chunk.places;
    const std::uint32_t index_size = pack.tables.buffers[index_place.buffer].stride;
    const std::span<std::byte> indices(scratch_->decoded.data(), index_place.size);
    if (!indices.empty()) {
        const Bytes stream = unzip(bytes.first(header.index_stream_size), scratch_->stream);
        if (meshopt_decodeIndexBuffer(indices.data(), indices.size() / index_size, index_size, as_uchars(stream),
                                      stream.size()) != 0) {
            return undecodable;
        }
        if (header.index_base != 0)
            (index_size == 2 ? rebase<std::uint16_t> : rebase<std::uint32_t>)(indices, header.index_base);
        if (!stays_within_vertices(pack, index_place, indices.data())) return past_last_vertex;
        if (targets[1] != nullptr) std::memcpy(targets[1], indices.data(), indices.size());
    }
    if (vertex_place.size == 0) return nullptr;

    const Bytes stream = unzip(bytes.subspan(header.index_stream_size), scratch_->stream);
    const std::uint32_t stride = pack.tables.buffers[vertex_place.buffer].stride;
    const std::span<std::byte> spare(scratch_->decoded.data() + align_up(indices.size(), 16), vertex_place.size);
    if (chunk.codec == Codec::mesh) {
        // meshoptimizer's vertex decoder never reads its output, so it can write to the target itself.
        std::byte* const out = targets[0] != nullptr ? targets[0] : spare.data();
        const int status =
            meshopt_decodeVertexBuffer(out, spare.size() / stride, stride, as_uchars(stream), stream.size());
        return status == 0 ? nullptr : undecodable;
    }
    const bool decodes = chunk.codec == Codec::mesh_packed
                             ? scratch_->packed.decode(stream, spare, stride)
                             : scratch_->predicted.decode(stream, indices, index_size, spare, stride);
    if (!decodes) return undecodable;
    if (targets[0] != nullptr) std::memcpy(targets[0], spare.data(), spare.size());
    return nullptr;
}

}  // namespace kiln
