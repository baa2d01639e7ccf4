// A kind of asset is one file in this folder and one case in `kind.cpp`. The planner, the manifest, the cache's key,
// the generated headers, `inspect`, `diff` and `extract` all work from these descriptions.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "cooker/assets/job.hpp"
#include "cooker/assets/texture_asset.hpp"
#include "cooker/files/output.hpp"
#include "cooker/pack/open_pack.hpp"

namespace kiln::cooker {

using OrderedJson = nlohmann::ordered_json;

struct CookInput {
    const Job& job;
    const SourceFile& file;
    Sources& sources;
    TextureCooker& textures;
    Compression compression;
    SpillStore& spill_store;
};

/// An asset in an open pack.
struct PackedAsset {
    const Pack& pack;
    std::uint32_t index;  ///< In its kind's table.
    BlobReader* blobs;    ///< Null if only the tables may be read.
};

/// Writes one of an asset's files. The extension has its dot.
using ExtractFile = std::function<void(std::string_view name, std::string_view extension, const FileFiller& contents)>;

/// Of the table that `inspect` prints. `key` is a key of the asset's description.
struct ReportColumn {
    const char* key;
    const char* heading;
    bool needs_blobs = false;  ///< Then it is shown only with `--analyze`.
};

inline constexpr ReportColumn source_column{"source_bytes", "source"};
inline constexpr ReportColumn packed_column{"packed_bytes", "packed"};
inline constexpr ReportColumn device_column{"device_bytes", "device"};

/// A function that is null does not apply to the kind.
struct Kind {
    AssetKind id;
    std::string_view name;
    std::string_view plural;   ///< Its entries in a manifest, and its namespace in generated headers.
    std::string_view id_type;  ///< In <kiln/ids.hpp>.
    bool has_short_ids;        ///< Whether the headers also name it without its file's extension.
    std::span<const OptionGroup> option_groups{};
    bool reads_own_source = false;  ///< It may be too large for memory, so `cook` gets only its path and its hash.

    /// By the file's name.
    bool (*is_source)(const fs::path& path) = nullptr;

    /// Adds what decides the result, beyond the files that are read and the options in `option_groups`.
    void (*add_to_key)(Hasher& hasher, const Job& job, const FileRules& rules) = nullptr;

    /// Gives records and raw blob groups.
    Bundle (*cook)(const CookInput& input) = nullptr;

    /// Those that are the asset's own. A model's textures are assets by themselves.
    std::vector<std::uint32_t> (*blobs_of)(const Tables<Table>& tables, std::uint32_t index) = nullptr;

    void (*extract)(const PackedAsset& asset, const ExtractFile& write) = nullptr;

    /// Adds to what `inspect --json` says of every asset.
    void (*describe)(const PackedAsset& asset, OrderedJson& json) = nullptr;
    std::span<const ReportColumn> columns{};
};

/// In the order of `AssetKind`.
std::span<const Kind* const> all_kinds();

const Kind& kind_of(AssetKind id);

/// Null if the name of the file says nothing.
const Kind* kind_of_source(const fs::path& path);

}  // namespace kiln::cooker
