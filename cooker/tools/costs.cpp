#include "cooker/tools/costs.hpp"

#include <cmath>

#include "cooker/kinds/kind.hpp"

namespace kiln::cooker {

void add_blobs_of(const AssetRecord& asset, const PackData& pack, std::set<std::uint32_t>& blobs) {
    const Kind& kind = kind_of(asset.kind);
    if (kind.blobs_of == nullptr) return;
    for (const std::uint32_t blob : kind.blobs_of(pack.tables, asset.index)) blobs.insert(blob);
}

Costs costs_of(const std::set<std::uint32_t>& blobs, const PackData& pack) {
    double packed = 0;
    std::uint64_t device = 0;
    for (const std::uint32_t index : blobs) {
        const BlobRecord& blob = pack.tables.blobs[index];
        device += pack.buffer_of(index).kind == BufferKind::host ? 0 : blob.size;
        for (const ChunkSegment& segment : pack.segments_in(blob.offset, blob.offset + blob.size)) {
            const ChunkRecord& chunk = pack.tables.chunks[segment.chunk];
            const std::uint64_t part =
                std::min(segment.end(), blob.offset + blob.size) - std::max(segment.offset, blob.offset);
            const double ratio = chunk.codec == Codec::stored
                                     ? 1.0
                                     : 1.0 * chunk.file_size / (chunk.places[0].size + chunk.places[1].size);
            packed += static_cast<double>(part) * ratio;
        }
    }
    return {std::llround(packed), device};
}

}  // namespace kiln::cooker
