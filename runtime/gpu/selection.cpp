// From a list of asset ids to the models and textures to load. A model brings the textures of its materials.
#include <algorithm>

#include "runtime/gpu/gpu_pack_data.hpp"

namespace kiln {
namespace {

void sort_unique(std::vector<std::uint32_t>& indices) {
    std::ranges::sort(indices);
    indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
}

void add_textures_of(const ModelRecord& model, const Tables<Table>& tables, std::vector<std::uint32_t>& textures) {
    const auto add = [&](std::uint32_t map) {
        if (map != no_index) textures.push_back(tables.maps[map].texture);
    };
    for (const MaterialRecord& material : tables.materials[model.materials]) std::ranges::for_each(material.maps, add);
    for (const InputRecord& input : rows_within(tables.inputs, &InputRecord::material, model.materials)) add(input.map);
}

}  // namespace

Result<void> select(GpuPackData& gpu, const std::optional<std::vector<AssetId>>& assets, const LoadOptions& options) {
    const Tables<Table>& tables = gpu.pack.tables();
    std::vector<std::uint32_t> models;
    std::vector<std::uint32_t> textures;
    if (assets) {
        for (std::size_t at = 0; at < assets->size(); ++at) {
            const AssetId id = (*assets)[at];
            const std::optional<std::uint32_t> index = gpu.pack.find(id);
            if (!index) {
                return PackData::of(gpu.pack).error(
                    ErrorCode::not_found, "entry " + std::to_string(at) + " of the asset list is not in the pack");
            }
            switch (id.kind) {
                case AssetKind::model: models.push_back(*index); break;
                case AssetKind::texture: textures.push_back(*index); break;
                case AssetKind::shader:
                case AssetKind::program:  // `Loader::load_program` loads these.
                case AssetKind::file: break;
            }
        }
        sort_unique(models);
        for (const std::uint32_t model : models) add_textures_of(tables.models[model], tables, textures);
        sort_unique(textures);
    } else {
        for (std::uint32_t model = 0; model < tables.models.size(); ++model) models.push_back(model);
        for (std::uint32_t texture = 0; texture < tables.textures.size(); ++texture) textures.push_back(texture);
    }

    for (const std::uint32_t model : models) gpu.models.push_back({model});
    for (const std::uint32_t texture : textures) {
        if (!options.skip_unsupported_textures || can_sample(*gpu.device, tables.textures[texture].format))
            gpu.textures.push_back({texture});
    }
    return {};
}

}  // namespace kiln
