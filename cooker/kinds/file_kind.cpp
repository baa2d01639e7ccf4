#include <nlohmann/json.hpp>

#include "cooker/assets/file_asset.hpp"
#include "cooker/kinds/kind.hpp"

namespace kiln::cooker {
namespace {

constexpr auto file_columns = std::to_array<ReportColumn>({source_column, packed_column, {"stored", "stored"}});

void add_file_to_key(Hasher& hasher, const Job& job, const FileRules& /*rules*/) {
    hasher.add(job.options.file_compression.has_value(), job.options.file_compression.value_or(Compression::none));
}

Bundle cook_file_job(const CookInput& input) {
    const Compression compression = input.job.options.file_compression.value_or(input.compression);
    return cook_file(input.file, {input.job.name, compression, compression == input.compression, input.spill_store});
}

std::vector<std::uint32_t> blobs_of_file(const Tables<Table>& tables, std::uint32_t index) {
    if (tables.files[index].blob == no_index) return {};
    return {tables.files[index].blob};
}

void extract_file(const PackedAsset& asset, const ExtractFile& write) {
    const FileRecord& record = asset.pack.tables().files[asset.index];
    write(asset.pack.text(record.name), "", [&](const File& file) -> Result<void> {
        for (std::uint64_t at = 0; at < record.size; at += BlobReader::batch_size)
            KILN_TRY(
                file.write(at, asset.blobs->read(record.blob, at, std::min(BlobReader::batch_size, record.size - at))));
        return {};
    });
}

void describe_file(const PackedAsset& asset, OrderedJson& json) {
    const PackData& pack = PackData::of(asset.pack);
    const FileRecord& record = pack.tables.files[asset.index];
    const std::uint64_t start = record.size == 0 ? 0 : pack.tables.blobs[record.blob].offset;
    const auto is_stored = [&](const ChunkSegment& segment) {
        return pack.tables.chunks[segment.chunk].codec == Codec::stored;
    };
    json.update({{"size", record.size},
                 {"stored", std::ranges::all_of(pack.segments_in(start, start + record.size), is_stored)}});
}

}  // namespace

const Kind& file_kind() {
    static constexpr Kind kind{.id = AssetKind::file,
                               .name = "file",
                               .plural = "files",
                               .id_type = "FileId",
                               .has_short_ids = true,
                               .reads_own_source = true,
                               .add_to_key = add_file_to_key,
                               .cook = cook_file_job,
                               .blobs_of = blobs_of_file,
                               .extract = extract_file,
                               .describe = describe_file,
                               .columns = file_columns};
    return kind;
}

}  // namespace kiln::cooker
