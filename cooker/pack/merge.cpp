#include "cooker/pack/merge.hpp"

#include "cooker/base/parallel.hpp"
#include "cooker/pack/open_pack.hpp"
#include "formats/sections.hpp"
#include "runtime/pack/checksum.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln::cooker {
namespace {

/// Recovers blocks from a pack's chunks: a block ends where no blob runs on into the next chunk.
class BlockFinder {
public:
    BlockFinder(const PackData& pack, const fs::path& path, Bundle& bundle)
        : blob_numbers(pack.tables.blobs.size()),
          pack_(pack),
          depot_(std::make_shared<Depot>(Depot{path})),
          bundle_(bundle) {}

    std::vector<std::uint32_t> blob_numbers;

    void add(const ChunkRecord& chunk) {
        EncodedChunk encoded{chunk.codec, {}, parcel_of(chunk)};
        for (std::uint32_t side = 0; side < 2; ++side) {
            const ChunkPlace& place = chunk.places[side];
            if (place.size == 0) continue;
            encoded.sizes[side] = place.size;
            extend(side, place);
        }
        hasher_.add(encoded.codec, encoded.sizes, encoded.bytes->size, encoded.bytes->checksum);
        block_.chunks.push_back(std::move(encoded));
        if (std::ranges::all_of(sides_, [](const Side& side) { return side.end == side.blobs_end; })) finish();
    }

private:
    struct Side {
        std::uint64_t start = 0;
        std::uint64_t end = 0;
        std::uint64_t blobs_end = 0;
    };

    /// The bytes stay in the pack's file. A stored chunk loses its padding.
    [[nodiscard]] SharedParcel parcel_of(const ChunkRecord& chunk) const {
        Parcel parcel{chunk.file_size, chunk.checksum, {}, depot_, chunk.file_offset};
        if (chunk.codec == Codec::stored && chunk.file_size != chunk.places[0].size) {
            parcel.checksum = checksum(ParcelReader().fetch(parcel).span.data(), chunk.places[0].size);
            parcel.size = chunk.places[0].size;
        }
        return std::make_shared<Parcel>(std::move(parcel));
    }

    void extend(std::uint32_t number, const ChunkPlace& place) {
        Side& side = sides_[number];
        if (side.start == side.end) {
            side = {place.offset, place.offset, place.offset};
            block_.types[number] = {pack_.tables.buffers[place.buffer].kind, pack_.tables.buffers[place.buffer].stride};
        }
        const bool follows = place.offset == side.end &&
                             block_.types[number].kind == pack_.tables.buffers[place.buffer].kind &&
                             block_.types[number].stride == pack_.tables.buffers[place.buffer].stride;
        side.end += place.size;
        for (std::uint32_t index = pack_.blob_at(side.blobs_end); follows && side.blobs_end < side.end; ++index) {
            const BlobRecord& blob = pack_.tables.blobs[index];
            if (blob.offset != side.blobs_end) break;
            block_.blobs.push_back({blob.offset - side.start, blob.size, number, blob.vertex_count});
            old_numbers_.push_back(index);
            side.blobs_end += blob.size;
        }
        if (!follows || side.blobs_end < side.end)
            fail({depot_->path}, "cannot merge: the pack's chunks are not in the order that kiln writes");
    }

    void finish() {
        block_.id = std::exchange(hasher_, {}).add(block_.types, block_.blobs).finish();
        std::uint32_t number = bundle_.add_block(std::exchange(block_, {}));
        for (const std::uint32_t old : std::exchange(old_numbers_, {})) blob_numbers[old] = number++;
        sides_ = {};
    }

    const PackData& pack_;
    std::shared_ptr<const Depot> depot_;
    Bundle& bundle_;
    Block block_;
    Hasher hasher_;
    std::array<Side, 2> sides_{};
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
    BlockFinder finder(data, path, bundle);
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
