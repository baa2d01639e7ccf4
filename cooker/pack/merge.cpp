// Merges packs without decompressing their chunks: each pack is turned back into a bundle whose groups point into its
// file, and the bundles are joined as a cook joins its assets.
#include "cooker/pack/merge.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/pack/open_pack.hpp"
#include "formats/sections.hpp"
#include "runtime/pack/checksum.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln::cooker {
namespace {

/// Recovers groups from a pack's chunks: a group ends where no blob runs on into the next chunk.
class GroupFinder {
public:
    GroupFinder(const PackData& pack, const fs::path& path, Bundle& bundle)
        : blob_numbers(pack.tables.blobs.size()),
          pack_(pack),
          backing_file_(std::make_shared<BackingFile>(BackingFile{path})),
          bundle_(bundle) {}

    std::vector<std::uint32_t> blob_numbers;

    void add(const ChunkRecord& chunk) {
        EncodedChunk encoded{chunk.codec, {}, buffer_of(chunk), static_cast<std::uint32_t>(parent_distance(chunk))};
        for (std::uint32_t stream = 0; stream < 2; ++stream) {
            const ChunkPlace& place = chunk.places[stream];
            if (place.size == 0) continue;
            encoded.sizes[stream] = place.size;
            extend(stream, place);
        }
        hasher_.add(encoded.codec, encoded.parent_distance, encoded.sizes, encoded.bytes->size,
                    encoded.bytes->checksum);
        needed_chunks_ = std::max<std::size_t>(needed_chunks_, chunks_.size() + 1 + encoded.parent_distance);
        chunks_.push_back(std::move(encoded));
        if (chunks_.size() == needed_chunks_ &&
            std::ranges::all_of(streams_, [](const Stream& stream) { return stream.end == stream.blobs_end; }))
            finish();
    }

private:
    struct Stream {
        std::uint64_t start = 0;
        std::uint64_t end = 0;
        std::uint64_t blobs_end = 0;
    };

    /// The bytes stay in the pack's file. A stored chunk loses its padding.
    [[nodiscard]] SharedBuffer buffer_of(const ChunkRecord& chunk) const {
        EncodedBuffer bytes{chunk.file_size, chunk.checksum, {}, backing_file_, chunk.file_offset};
        if (chunk.codec == Codec::stored && chunk.file_size != chunk.places[0].size) {
            bytes.checksum = checksum(BufferReader().fetch(bytes).span.data(), chunk.places[0].size);
            bytes.size = chunk.places[0].size;
        }
        return std::make_shared<EncodedBuffer>(std::move(bytes));
    }

    void extend(std::uint32_t number, const ChunkPlace& place) {
        Stream& stream = streams_[number];
        if (stream.start == stream.end) {
            stream = {place.offset, place.offset, place.offset};
            group_.types[number] = {pack_.tables.buffers[place.buffer].kind, pack_.tables.buffers[place.buffer].stride};
        }
        const bool follows = place.offset == stream.end &&
                             group_.types[number].kind == pack_.tables.buffers[place.buffer].kind &&
                             group_.types[number].stride == pack_.tables.buffers[place.buffer].stride;
        stream.end += place.size;
        for (std::uint32_t index = pack_.blob_at(stream.blobs_end); follows && stream.blobs_end < stream.end; ++index) {
            const BlobRecord& blob = pack_.tables.blobs[index];
            if (blob.offset != stream.blobs_end) break;
            group_.blobs.push_back({blob.offset - stream.start, blob.size, number, blob.vertex_count});
            old_numbers_.push_back(index);
            stream.blobs_end += blob.size;
        }
        if (!follows || stream.blobs_end < stream.end)
            fail({backing_file_->path}, "cannot merge: the pack's chunks are not in the order that kiln writes");
    }

    void finish() {
        group_.contents = std::exchange(chunks_, {});
        group_.id = std::exchange(hasher_, {}).add(group_.types, group_.blobs).finish();
        std::uint32_t number = bundle_.add_group(std::exchange(group_, {}));
        for (const std::uint32_t old : std::exchange(old_numbers_, {})) blob_numbers[old] = number++;
        streams_ = {};
        needed_chunks_ = 0;
    }

    const PackData& pack_;
    std::shared_ptr<const BackingFile> backing_file_;
    Bundle& bundle_;
    BlobGroup group_;
    EncodedChunks chunks_;
    std::size_t needed_chunks_ = 0;  ///< A chunk and its parent stay in one group.
    Hasher hasher_;
    std::array<Stream, 2> streams_{};
    std::vector<std::uint32_t> old_numbers_;
};

Bundle read_bundle(const fs::path& path) {
    const Pack pack = open_unmapped(path);
    const PackData& data = PackData::of(pack);
    if (data.has_unknown_parts) fail({path}, "the pack has parts that this kiln would lose; merge it with a newer one");
    verify(pack, path);

    Bundle bundle;
    Tables<Table> records = data.tables;
    records.buffers = {};
    records.blobs = {};
    records.chunks = {};
    for_each_table(
        [](Section, auto& to, const auto& from) {
            for (const auto& record : from) to.push_back(record);
        },
        bundle.tables, records);
    GroupFinder finder(data, path, bundle);
    for (const ChunkRecord& chunk : data.tables.chunks) finder.add(chunk);
    renumber_blobs(bundle.tables, std::move(finder.blob_numbers));
    return bundle;
}

}  // namespace

Bundle merge_packs(std::span<const fs::path> paths) {
    std::vector<Bundle> bundles(paths.size());
    parallel_for(paths.size(), [&](std::size_t at) { bundles[at] = read_bundle(paths[at]); });

    std::map<std::pair<std::uint64_t, AssetKind>, const fs::path*> owners;
    std::vector<Diagnostic> errors;
    Bundle merged;
    for (std::size_t at = 0; at < paths.size(); ++at) {
        for (const AssetRecord& asset : bundles[at].tables.assets) {
            const auto [owner, is_new] = owners.try_emplace({asset.id, asset.kind}, &paths[at]);
            if (is_new) continue;
            errors.push_back({Severity::error,
                              {paths[at]},
                              fmt::format("'{}' is also in {}; an asset may be in only one of the packs",
                                          bundles[at].text(asset.name), to_utf8(*owner->second))});
        }
        merged.append(std::move(bundles[at]));
    }
    if (!errors.empty()) throw CookError(std::move(errors));
    return merged;
}

}  // namespace kiln::cooker
