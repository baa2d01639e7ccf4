#include <meshoptimizer.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "cooker/assets/model_asset.hpp"
#include "cooker/kinds/kind.hpp"

namespace kiln::cooker {
namespace {

constexpr std::array model_option_groups = {OptionGroup::model, OptionGroup::format, OptionGroup::image};

constexpr auto model_columns = std::to_array<ReportColumn>({
    {"meshes", "meshes"},
    {"vertices", "vertices"},
    {"triangles", "triangles"},
    {"collisions", "collision"},
    source_column,
    packed_column,
    device_column,
    {"acmr", "ACMR", true},
    {"atvr", "ATVR", true},
    {"position_error", "position error"},
    {"normal_error", "normal (deg)"},
    {"uv_error", "UV error"},
    {"clip_error", "clip error"},
});

void add_model_to_key(Hasher& hasher, const Job& job, const FileRules& /*rules*/) {
    hash_texture_encoder(hasher, job.options.texture.storage);
    if (job.clips) {
        hasher.add(job.clips->target->name, job.clips->root_motion);
    } else {
        hasher.add(job.options.model.keeps_clips);
    }
}

Bundle cook_model_job(const CookInput& input) {
    const AssetOptions& options = input.job.options;
    if (input.job.clips) return cook_clips(input.file, *input.job.clips, options.model, input.sources);
    return cook_model(input.file,
                      {input.job.name, options.model, options.texture.storage, input.sources, input.textures});
}

std::vector<std::uint32_t> blobs_of_model(const Tables<Table>& tables, std::uint32_t index) {
    std::vector<std::uint32_t> blobs;
    for (const MeshRecord& mesh : tables.meshes[tables.models[index].meshes])
        blobs.insert(blobs.end(), {mesh.vertex_blob, mesh.index_blob, mesh.meshlet_blob, mesh.morph_blob});
    for (const ClipRecord& clip : tables.clips[tables.models[index].clips]) blobs.push_back(clip.blob);
    for (const CollisionRecord& collision : tables.collisions[tables.models[index].collisions])
        blobs.push_back(collision.blob);
    std::erase(blobs, no_index);
    return blobs;
}

void extract_model(const PackedAsset& asset, const ExtractFile& write) {
    const ModelRecord& model = asset.pack.tables().models[asset.index];
    for (std::uint32_t number = 0; number < model.meshes.count; ++number) {
        const MeshRecord& mesh = asset.pack.tables().meshes[model.meshes.first + number];
        const std::string name =
            std::string(asset.pack.text(model.name)) + (model.meshes.count > 1 ? fmt::format(".{}", number) : "");
        write(name, ".vertices", filler_of(asset.blobs->read(mesh.vertex_blob)));
        const std::size_t index_size = PackData::of(asset.pack).buffer_of(mesh.index_blob).stride;
        write(name, ".indices", filler_of(asset.blobs->read(mesh.index_blob, 0, mesh.index_count * index_size)));
    }
    for (std::uint32_t number = 0; number < model.collisions.count; ++number) {
        const CollisionRecord& collision = asset.pack.tables().collisions[model.collisions.first + number];
        write(fmt::format("{}.{}", asset.pack.text(model.name), number), ".collision",
              filler_of(asset.blobs->read(collision.blob)));
    }
}

/// Zeros for points and lines.
meshopt_VertexCacheStatistics analyze_vertex_cache(const Pack& pack, const MeshRecord& mesh, BlobReader& blobs) {
    constexpr unsigned fifo_size = 16;
    if (mesh.topology != Topology::triangles) return {};
    const std::vector<std::uint32_t> indices =
        read_indices(blobs.read(mesh.index_blob), PackData::of(pack).buffer_of(mesh.index_blob).stride);
    return meshopt_analyzeVertexCache(indices.data(), mesh.index_count, mesh.vertex_count, fifo_size, 0, 0);
}

OrderedJson describe_mesh(const Pack& pack, const MeshRecord& mesh, const meshopt_VertexCacheStatistics& cache) {
    const Tables<Table>& tables = pack.tables();
    OrderedJson json = {
        {"name", pack.text(mesh.name)},
        {"layout", pack.text(tables.layouts[mesh.layout].name)},
        {"topology", name_in(Names<3>{"points", "lines", "triangles"}, mesh.topology)},
        {"vertices", mesh.vertex_count},
        {"indices", mesh.index_count},
        {"triangles", mesh.topology == Topology::triangles ? mesh.index_count / 3 : 0},
        {"index_bits", PackData::of(pack).buffer_of(mesh.index_blob).stride * 8},
        {"acmr", cache.acmr},
        {"atvr", cache.atvr},
        {"position_error", mesh.error.position},
        {"normal_error", mesh.error.normal},
        {"uv_error", mesh.error.uv},
        {"box", {mesh.box.min, mesh.box.max}},
        {"morph_targets", mesh.morph_targets.count},
        {"meshlets", mesh.meshlet_blob == no_index ? 0 : tables.blobs[mesh.meshlet_blob].size / sizeof(Meshlet)},
        {"lods", OrderedJson::array()}};
    for (const LodRecord& lod : tables.lods[mesh.lods])
        json["lods"].push_back({{"triangles", lod.index_count / 3}, {"error", lod.error}});
    return json;
}

/// Meshes are decoded in the order of their blobs, so that a shared chunk is decoded once.
OrderedJson describe_meshes(const PackedAsset& asset, const Table<MeshRecord>& meshes) {
    std::vector<std::uint32_t> order(meshes.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::uint32_t mesh) { return meshes[mesh].index_blob; });
    std::vector<OrderedJson> described(meshes.size());
    for (const std::uint32_t at : order) {
        const meshopt_VertexCacheStatistics cache = asset.blobs != nullptr
                                                        ? analyze_vertex_cache(asset.pack, meshes[at], *asset.blobs)
                                                        : meshopt_VertexCacheStatistics();
        described[at] = describe_mesh(asset.pack, meshes[at], cache);
    }
    OrderedJson list = OrderedJson::array();
    for (OrderedJson& mesh : described) list.push_back(std::move(mesh));
    return list;
}

OrderedJson describe_collisions(const Pack& pack, const ModelRecord& model) {
    OrderedJson list = OrderedJson::array();
    for (const CollisionRecord& collision : pack.tables().collisions[model.collisions])
        list.push_back({{"node", pack.text(pack.tables().nodes[collision.node].name)},
                        {"vertices", collision.vertex_count},
                        {"triangles", collision.index_count / 3}});
    return list;
}

void describe_model(const PackedAsset& asset, OrderedJson& json) {
    const Tables<Table>& tables = asset.pack.tables();
    const ModelRecord& model = tables.models[asset.index];
    OrderedJson meshes = describe_meshes(asset, tables.meshes[model.meshes]);
    std::uint64_t vertices = 0;
    std::uint64_t triangles = 0;
    double transformed = 0;
    for (const OrderedJson& mesh : meshes) {
        vertices += mesh["vertices"].get<std::uint64_t>();
        triangles += mesh["triangles"].get<std::uint64_t>();
        transformed += mesh["acmr"].get<double>() * mesh["triangles"].get<double>();
    }
    json.update({{"vertices", vertices},
                 {"triangles", triangles},
                 {"acmr", transformed / std::max(static_cast<double>(triangles), 1.0)},
                 {"atvr", transformed / std::max(static_cast<double>(vertices), 1.0)},
                 {"nodes", model.nodes.count},
                 {"materials", model.materials.count},
                 {"skins", model.skins.count},
                 {"clips", model.clips.count},
                 {"collisions", describe_collisions(asset.pack, model)}});
    for (const char* error : {"position_error", "normal_error", "uv_error"}) {
        json[error] = 0.0;
        for (const OrderedJson& mesh : meshes) json[error] = std::max(json[error], mesh[error]);
    }
    float clip_error = 0;
    for (const ClipRecord& clip : tables.clips[model.clips]) clip_error = std::max(clip_error, clip.error);
    json["clip_error"] = clip_error;
    json["meshes"] = std::move(meshes);
}

}  // namespace

const Kind& model_kind() {
    static constexpr Kind kind{.id = AssetKind::model,
                               .name = "model",
                               .plural = "models",
                               .id_type = "ModelId",
                               .has_short_ids = true,
                               .option_groups = model_option_groups,
                               .is_source = is_model_file,
                               .add_to_key = add_model_to_key,
                               .cook = cook_model_job,
                               .blobs_of = blobs_of_model,
                               .extract = extract_model,
                               .describe = describe_model,
                               .columns = model_columns};
    return kind;
}

}  // namespace kiln::cooker
