// Chunks must fill the file, and both chunks and blobs must fill the buffers. So no byte escapes a checksum, no two
// threads write one byte, and nothing that was never decoded reaches the device.
#include <algorithm>

#include "formats/blocks_rans/chunk.hpp"
#include "formats/limits.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln {
namespace {

bool has_valid_stride(const BufferRecord& buffer) {
    switch (buffer.kind) {
        case BufferKind::vertices: return buffer.stride - 1 < max_vertex_stride && buffer.stride % 4 == 0;
        case BufferKind::indices: return buffer.stride == 2 || buffer.stride == 4;
        case BufferKind::meshlets: return buffer.stride == sizeof(Meshlet);
        case BufferKind::morphs: return buffer.stride == sizeof(MorphDelta) || buffer.stride == sparse_morph_stride;
        case BufferKind::texels: return buffer.stride == buffer_alignment;
        case BufferKind::host: return buffer.stride == 4 || buffer.stride == file_stride;
    }
    return false;
}

Result<void> validate_buffers(const PackData& pack) {
    const std::uint64_t largest = std::uint64_t{pack.tables.chunks.size()} * max_chunk_size;
    std::uint64_t end = 0;
    for (std::uint32_t index = 0; index < pack.tables.buffers.size(); ++index) {
        const BufferRecord& buffer = pack.tables.buffers[index];
        if (!has_valid_stride(buffer)) return pack.damaged("buffers", index, "has a wrong kind or stride");
        if (buffer.offset != align_up(end, buffer_alignment) || buffer.size == 0 || buffer.size > largest) {
            return pack.damaged("buffers", index, "is out of place");
        }
        end = buffer.offset + buffer.size;
    }
    return {};
}

/// Follows ranges that must fill every buffer, in order and in whole elements.
class CoverageCheck {
public:
    explicit CoverageCheck(const Table<BufferRecord>& buffers) : buffers_(buffers) {}

    bool add(std::uint32_t buffer, std::uint64_t offset, std::uint64_t size) {
        if (full() || buffer != buffer_) return false;
        const BufferRecord& record = buffers_[buffer];
        if (offset != record.offset + filled_ || size - 1 >= record.size - filled_ || size % record.stride != 0) {
            return false;
        }
        filled_ += size;
        if (filled_ == record.size) {
            ++buffer_;
            filled_ = 0;
        }
        return true;
    }

    [[nodiscard]] bool full() const { return buffer_ == buffers_.size(); }

private:
    Table<BufferRecord> buffers_;
    std::uint32_t buffer_ = 0;
    std::uint64_t filled_ = 0;
};

bool is_valid_for_codec(const ChunkRecord& chunk, const Table<BufferRecord>& buffers) {
    const auto& [first, second] = chunk.places;
    const std::uint64_t size = std::uint64_t{first.size} + second.size;
    if (size == 0 || size > max_chunk_size || first.buffer >= buffers.size() || second.buffer >= buffers.size()) {
        return false;
    }
    if (chunk.codec == Codec::stored) return second.size == 0 && chunk.file_size >= first.size;
    if (chunk.codec == Codec::zstd) return second.size == 0;

    const BufferKind kind = buffers[first.buffer].kind;
    if (chunk.codec == Codec::blocks || chunk.codec == Codec::blocks_rans || chunk.codec == Codec::blocks_lz4)
        return second.size == 0 && kind == BufferKind::texels;
    if (chunk.codec == Codec::keys) return second.size == 0 && kind == BufferKind::host;
    if (chunk.codec == Codec::meshlets || chunk.codec == Codec::meshlets_fifo)
        return second.size == 0 && kind == BufferKind::meshlets;
    const BufferRecord& indices = buffers[second.buffer];
    const bool has_deltas = kind == BufferKind::morphs && !has_sparse_morphs(buffers[first.buffer]);
    return (first.size == 0 || kind == BufferKind::vertices || has_deltas) &&
           (second.size == 0 || (indices.kind == BufferKind::indices && second.size % (3 * indices.stride) == 0));
}

/// A decoder holds one parent at a time, and follows only a few.
bool has_valid_ancestors(const Table<ChunkRecord>& chunks, std::uint32_t index) {
    for (std::uint32_t count = 0; parent_distance(chunks[index]) != 0; ++count) {
        const ChunkRecord& child = chunks[index];
        if (count == blocks_rans::max_ancestors || parent_distance(child) >= chunks.size() - index) return false;
        index += static_cast<std::uint32_t>(parent_distance(child));
        const ChunkPlace& place = chunks[index].places[0];
        if (place.buffer != child.places[0].buffer || place.size - 1 >= blocks_rans::max_parent_size) return false;
    }
    return true;
}

Result<void> validate_chunks(PackData& pack) {
    std::uint64_t file_end = pack.header.payload_offset;
    pack.segments.reserve(pack.tables.chunks.size());
    for (std::uint32_t index = 0; index < pack.tables.chunks.size(); ++index) {
        const ChunkRecord& chunk = pack.tables.chunks[index];
        if (chunk.codec > Codec::meshlets_fifo) {
            return pack.error(ErrorCode::newer_format, "the pack uses an unknown codec; a newer runtime is needed");
        }
        if (chunk.file_offset != file_end || !is_valid_for_codec(chunk, pack.tables.buffers)) {
            return pack.damaged("chunks", index, "has a wrong place or size");
        }
        if (!has_valid_ancestors(pack.tables.chunks, index)) return pack.damaged("chunks", index, "has a wrong parent");
        file_end += chunk.file_size;
        for (std::uint32_t stream = 0; stream < 2; ++stream) {
            const ChunkPlace& place = chunk.places[stream];
            if (place.size != 0) pack.segments.push_back({place.offset, place.size, index, stream});
        }
    }
    std::ranges::sort(pack.segments, {}, &ChunkSegment::offset);

    CoverageCheck coverage(pack.tables.buffers);
    for (const ChunkSegment& segment : pack.segments) {
        if (!coverage.add(pack.tables.chunks[segment.chunk].places[segment.stream].buffer, segment.offset,
                          segment.size)) {
            return pack.damaged("chunks", segment.chunk, "overlaps another or leaves a gap");
        }
    }
    if (!coverage.full() || file_end != pack.header.file_size) {
        return pack.error(ErrorCode::damaged, "the pack is damaged: its chunks do not fill the file and the buffers");
    }
    return {};
}

}  // namespace

Result<void> validate_payload(PackData& pack) {
    KILN_TRY(validate_buffers(pack));
    KILN_TRY(validate_chunks(pack));
    CoverageCheck coverage(pack.tables.buffers);
    for (std::uint32_t index = 0; index < pack.tables.blobs.size(); ++index) {
        const BlobRecord& blob = pack.tables.blobs[index];
        if (!coverage.add(blob.buffer, blob.offset, blob.size)) return pack.damaged("blobs", index, "is out of place");
    }
    if (!coverage.full())
        return pack.error(ErrorCode::damaged, "the pack is damaged: its blobs do not fill the buffers");
    return {};
}

}  // namespace kiln
