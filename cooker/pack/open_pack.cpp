#include "cooker/pack/open_pack.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/file_system.hpp"

namespace kiln::cooker {
namespace {

Pack checked(Result<Pack> pack, const fs::path& path) {
    if (!pack) fail(path, pack.error());
    return *std::move(pack);
}

}  // namespace

Pack open_pack(const fs::path& path) {
    return checked(Pack::open(path), path);
}

Pack open_unmapped(const fs::path& path) {
    Result<File> opened = File::open(path);
    if (!opened) fail(path, opened.error());
    const auto file = std::make_shared<File>(*std::move(opened));
    const auto read = [file](std::uint64_t offset, std::span<std::byte> out) {
        return file->read(offset, out) ? out.size() : 0;
    };
    return checked(Pack::open_reader(to_utf8(path), file->size(), read), path);
}

void verify(const Pack& pack, const fs::path& path) {
    const std::uint64_t count = pack.tables().chunks.size();
    parallel_for(max_file_threads, [&](std::size_t part) {
        ChunkDecoder decoder;
        const std::uint64_t end = count * (part + 1) / max_file_threads;
        for (auto chunk = static_cast<std::uint32_t>(count * part / max_file_threads); chunk < end; ++chunk) {
            if (const Result<void> outcome = decoder.decode(PackData::of(pack), chunk, {}); !outcome)
                fail(path, outcome.error());
        }
    });
}

ByteSpan BlobReader::decoded(const ChunkSegment& segment) {
    if (segment.chunk != last_chunk_) {
        last_chunk_ = no_index;
        ChunkTargets targets{};
        for (std::size_t stream = 0; stream < streams_.size(); ++stream) {
            streams_[stream].resize(pack_.tables.chunks[segment.chunk].places[stream].size);
            targets[stream] = streams_[stream].empty() ? nullptr : streams_[stream].data();
        }
        if (const Result<void> outcome = decoder_.decode(pack_, segment.chunk, targets); !outcome)
            fail(path_, outcome.error());
        last_chunk_ = segment.chunk;
    }
    return streams_[segment.stream];
}

Bytes BlobReader::read(std::uint32_t blob, std::uint64_t offset, std::uint64_t size) {
    const BlobRecord& record = pack_.tables.blobs[blob];
    const std::uint64_t start = record.offset + offset;
    const std::uint64_t end = start + std::min(size, record.size - offset);
    Bytes bytes;
    for (const ChunkSegment& segment : pack_.segments_in(start, end)) {
        const std::uint64_t from = std::max(segment.offset, start);
        append(bytes, decoded(segment).subspan(from - segment.offset, std::min(segment.end(), end) - from));
    }
    return bytes;
}

std::vector<std::uint32_t> read_indices(ByteSpan bytes, std::size_t index_size) {
    std::vector<std::uint32_t> values(bytes.size() / index_size);
    for (std::size_t at = 0; at < values.size(); ++at)
        values[at] = index_size == 2 ? load<std::uint16_t>(&bytes[at * 2]) : load<std::uint32_t>(&bytes[at * 4]);
    return values;
}

std::vector<AssetRecord> assets_in_table_order(const Pack& pack) {
    std::vector<AssetRecord> assets(pack.tables().assets.begin(), pack.tables().assets.end());
    std::ranges::stable_sort(assets, {}, [](const AssetRecord& asset) { return std::pair(asset.kind, asset.index); });
    return assets;
}

}  // namespace kiln::cooker
