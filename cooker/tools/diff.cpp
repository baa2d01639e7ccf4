// An asset is the same in two packs if its records say the same and its data decodes to the same. Where those lie, what
// they share with others and how they are compressed does not count.
#include <deque>

#include "cooker/kinds/kind.hpp"
#include "cooker/tools/costs.hpp"
#include "cooker/tools/tools.hpp"
#include "formats/references.hpp"

namespace kiln::cooker {
namespace {

/// Follows all references from an asset. Each index is replaced with a count of the records that were met before its
/// own.
class AssetSummary {
public:
    AssetSummary(const Pack& pack, AssetRecord asset) : pack_(pack), tables_(pack.tables()) {
        visit_references(asset, tables_, *this);
        for (; !waiting_.empty(); waiting_.pop_front()) waiting_.front()();
    }

    Bytes records;
    std::vector<std::uint32_t> blobs;
    std::set<std::uint32_t> triangle_lists;  ///< Some of those blobs.

    void text(Text& text) {
        append(records, bytes_of(pack_.text(text)));
        text.offset = 0;
    }

    template <class Record>
    void one(std::uint32_t& index, const Table<Record>& table) {
        const auto [entry, is_new] = numbers_.try_emplace(&table[index], count_of(numbers_));
        if (is_new) waiting_.emplace_back([this, index, &table] { add(index, table[index]); });
        index = entry->second;
    }

    void optional(std::uint32_t& index, const auto& table) {
        if (index != no_index) one(index, table);
    }

    void some(Range& range, const auto& table) {
        for (std::uint32_t at = range.first; at < range.end(); ++at) {
            std::uint32_t number = at;
            one(number, table);
            append_value(records, number);
        }
        range.first = 0;
    }

    void own(Range& range, const auto& table) { some(range, table); }

private:
    template <class Record>
    void add(std::uint32_t index, Record record) {
        constexpr bool is_asset = std::same_as<Record, TextureRecord> || std::same_as<Record, ShaderRecord>;
        if constexpr (std::same_as<Record, BlobRecord>) {
            blobs.push_back(index);
        } else if constexpr (is_asset) {
            // Another asset, such as a model's texture, answers for itself.
            numbers_.size() == 1 ? add_whole(index, record) : add_name(record.name);
        } else {
            add_whole(index, record);
        }
    }

    void add_name(Text name) { append_value(records, hash_name(pack_.text(name))); }

    /// Some records refer to their owners, and not the other way round.
    template <class Record>
    void add_whole(std::uint32_t index, Record record) {
        if constexpr (std::same_as<Record, MeshRecord>) {
            if (record.topology == Topology::triangles) triangle_lists.insert(record.index_blob);
        }
        visit_references(record, tables_, *this);
        append_value(records, record);
        if constexpr (std::same_as<Record, MaterialRecord>) add_owned(tables_.inputs, &InputRecord::material, index);
        if constexpr (std::same_as<Record, ModelRecord>) add_owned(tables_.variants, &VariantRecord::model, index);
        if constexpr (std::same_as<Record, ShaderRecord>) add_owned(tables_.pointees, &PointeeRecord::shader, index);
    }

    template <class Record>
    void add_owned(const Table<Record>& table, std::uint32_t Record::*owner, std::uint32_t index) {
        for (const Record& record : rows_within(table, owner, {index, 1})) add_whole(no_index, record);
    }

    const Pack& pack_;
    const Tables<Table>& tables_;
    std::map<const void*, std::uint32_t> numbers_;
    std::deque<std::function<void()>> waiting_;
};

struct Version {
    explicit Version(const fs::path& path) : pack(open_unmapped(path)), data(PackData::of(pack)), blobs(pack, path) {}

    Pack pack;
    const PackData& data;
    BlobReader blobs;

    /// Where the blob lies in which chunks. If two blobs agree in this, they need not be read.
    [[nodiscard]] Hash fingerprint(std::uint32_t index) const {
        const BlobRecord& blob = data.tables.blobs[index];
        Hasher hasher;
        for (const ChunkSegment& segment : data.segments_in(blob.offset, blob.offset + blob.size)) {
            const ChunkRecord& chunk = data.tables.chunks[segment.chunk];
            hasher.add(chunk.checksum, chunk.codec, segment.stream, segment.size, segment.offset - blob.offset);
        }
        return hasher.finish();
    }

    /// Each starts at the same corner, whichever a codec chose.
    std::vector<std::uint32_t> triangles(std::uint32_t blob) {
        std::vector<std::uint32_t> indices = read_indices(blobs.read(blob), data.buffer_of(blob).stride);
        for (std::size_t at = 0; at + 3 <= indices.size(); at += 3) {
            const std::uint32_t* const corner = &indices[at];
            using Triangle = std::array<std::uint32_t, 3>;
            std::ranges::copy(
                std::min({Triangle{corner[0], corner[1], corner[2]}, Triangle{corner[1], corner[2], corner[0]},
                          Triangle{corner[2], corner[0], corner[1]}}),
                &indices[at]);
        }
        return indices;
    }

    [[nodiscard]] std::int64_t packed_size(const AssetRecord* asset) const {
        std::set<std::uint32_t> own;
        if (asset != nullptr) add_blobs_of(*asset, data, own);
        return costs_of(own, data).packed;
    }
};

bool have_same_blob(Version& before, std::uint32_t old_blob, Version& after, std::uint32_t new_blob,
                    bool has_triangles) {
    if (before.data.tables.blobs[old_blob].size != after.data.tables.blobs[new_blob].size) return false;
    if (before.fingerprint(old_blob) == after.fingerprint(new_blob)) return true;
    if (has_triangles) return before.triangles(old_blob) == after.triangles(new_blob);
    constexpr std::uint64_t step = BlobReader::batch_size;
    for (std::uint64_t at = 0; at < before.data.tables.blobs[old_blob].size; at += step) {
        if (before.blobs.read(old_blob, at, step) != after.blobs.read(new_blob, at, step)) return false;
    }
    return true;
}

bool have_same_asset(Version& before, const AssetRecord& old_asset, Version& after, const AssetRecord& new_asset) {
    const AssetSummary old_summary(before.pack, old_asset);
    const AssetSummary new_summary(after.pack, new_asset);
    return old_summary.records == new_summary.records &&
           std::ranges::equal(old_summary.blobs, new_summary.blobs,
                              [&](std::uint32_t old_blob, std::uint32_t new_blob) {
                                  return have_same_blob(before, old_blob, after, new_blob,
                                                        old_summary.triangle_lists.contains(old_blob));
                              });
}

}  // namespace

std::string diff(const fs::path& old_pack, const fs::path& new_pack) {
    Version before(old_pack);
    Version after(new_pack);
    std::map<std::pair<std::string_view, AssetKind>, std::pair<const AssetRecord*, const AssetRecord*>> assets;
    for (const AssetRecord& asset : before.data.tables.assets)
        assets[{before.pack.text(asset.name), asset.kind}].first = &asset;
    for (const AssetRecord& asset : after.data.tables.assets)
        assets[{after.pack.text(asset.name), asset.kind}].second = &asset;

    std::string text;
    std::map<std::string_view, std::size_t> counts;
    for (const auto& [key, versions] : assets) {
        const auto [old_asset, new_asset] = versions;
        const char* const change = old_asset == nullptr ? "added" : new_asset == nullptr ? "removed" : "changed";
        if (old_asset != nullptr && new_asset != nullptr && have_same_asset(before, *old_asset, after, *new_asset))
            continue;
        ++counts[change];
        text += fmt::format("{:<7}  {:<7}  {:>10} -> {:>10} bytes  {}\n", change, kind_of(key.second).name,
                            before.packed_size(old_asset), after.packed_size(new_asset), printable(key.first));
    }
    const std::size_t same = assets.size() - counts["added"] - counts["removed"] - counts["changed"];
    return text + fmt::format("{} new, {} gone, {} different, {} the same; {} -> {} bytes\n", counts["added"],
                              counts["removed"], counts["changed"], same, before.data.header.file_size,
                              after.data.header.file_size);
}

}  // namespace kiln::cooker
