#include "examples/viewer/panel/asset_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace viewer {
namespace {

/// Spreads each chunk's bytes evenly over what it decodes to.
class PackedSizes {
public:
    explicit PackedSizes(const kiln::Tables<kiln::Table>& tables) : blobs_(tables.blobs) {
        for (const kiln::ChunkRecord& chunk : tables.chunks) {
            const double ratio = chunk.file_size / (1.0 * chunk.places[0].size + chunk.places[1].size);
            for (const kiln::ChunkPlace& place : chunk.places) {
                if (place.size != 0) places_[place.offset + place.size] = {place.offset, ratio};
            }
        }
    }

    [[nodiscard]] double of(std::uint32_t index) const {
        if (index == kiln::no_index) return 0;
        const std::uint64_t start = blobs_[index].offset;
        const std::uint64_t end = start + blobs_[index].size;
        double bytes = 0;
        for (auto at = places_.upper_bound(start); at != places_.end() && at->second.start < end; ++at)
            bytes +=
                static_cast<double>(std::min(end, at->first) - std::max(start, at->second.start)) * at->second.ratio;
        return bytes;
    }

private:
    struct Place {
        std::uint64_t start;
        double ratio;
    };

    kiln::Table<kiln::BlobRecord> blobs_;
    std::map<std::uint64_t, Place> places_;  ///< By their ends.
};

std::set<std::uint32_t> blobs_of(const kiln::Tables<kiln::Table>& tables, const kiln::AssetRecord& asset) {
    switch (asset.kind) {
        case kiln::AssetKind::texture: return {tables.textures[asset.index].blob};
        case kiln::AssetKind::shader: return {tables.shaders[asset.index].blob};
        case kiln::AssetKind::file: return {tables.files[asset.index].blob};
        case kiln::AssetKind::program: return {};
        case kiln::AssetKind::model: break;
    }
    const kiln::ModelRecord& model = tables.models[asset.index];
    std::set<std::uint32_t> blobs;
    for (const kiln::MeshRecord& mesh : tables.meshes[model.meshes])
        blobs.insert({mesh.vertex_blob, mesh.index_blob, mesh.meshlet_blob, mesh.morph_blob});
    for (const kiln::ClipRecord& clip : tables.clips[model.clips]) blobs.insert(clip.blob);
    for (const kiln::CollisionRecord& shape : tables.collisions[model.collisions]) blobs.insert(shape.blob);
    return blobs;
}

std::string quality_of(const kiln::Tables<kiln::Table>& tables, const kiln::AssetRecord& asset) {
    if (asset.kind == kiln::AssetKind::texture) {
        const kiln::TextureRecord& texture = tables.textures[asset.index];
        if (texture.dropped_levels != 0) return "capped";
        return texture.psnr == 0          ? "as given"
               : std::isinf(texture.psnr) ? "exact"
                                          : fmt::format("{:.1f} dB", texture.psnr);
    }
    if (asset.kind != kiln::AssetKind::model) return {};
    float error = 0;
    for (const kiln::MeshRecord& mesh : tables.meshes[tables.models[asset.index].meshes])
        error = std::max(error, mesh.error.position);
    return error == 0 ? "exact" : fmt::format("\xC2\xB1{:.1g}", error);
}

}  // namespace

std::vector<AssetRow> list_assets(const kiln::Pack& pack) {
    const PackedSizes sizes(pack.tables());
    std::vector<AssetRow> rows;
    for (const kiln::AssetRecord& asset : pack.tables().assets) {
        if (asset.kind == kiln::AssetKind::program) continue;
        double bytes = 0;
        for (const std::uint32_t blob : blobs_of(pack.tables(), asset)) bytes += sizes.of(blob);
        rows.push_back({asset.kind, std::string(pack.text(asset.name)), static_cast<std::uint64_t>(bytes),
                        quality_of(pack.tables(), asset)});
    }
    std::ranges::sort(rows, {}, [](const AssetRow& row) { return std::tie(row.kind, row.name); });
    return rows;
}

}  // namespace viewer
