// Gathers one JSON description of the pack. The tables for people are printed from that.

#include <numeric>

#include <meshoptimizer.h>

#include "cooker/layout/layout.hpp"
#include "cooker/pack/open_pack.hpp"
#include "cooker/shader/stages.hpp"
#include "cooker/texture/format_names.hpp"
#include "cooker/texture/options.hpp"
#include "cooker/tools/costs.hpp"
#include "cooker/tools/inspect_tables.hpp"
#include "cooker/tools/tools.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln::cooker {
namespace {

using OrderedJson = nlohmann::ordered_json;

/// The size of the first-in, first-out vertex cache that the figures assume.
constexpr unsigned cache_size = 16;

/// For each mesh.
std::vector<meshopt_VertexCacheStatistics> analyze_meshes(const Pack& pack, const fs::path& path) {
    const Table<MeshRecord>& meshes = pack.tables().meshes;
    std::vector<std::uint32_t> order(meshes.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::uint32_t mesh) { return meshes[mesh].index_blob; });
    std::vector<meshopt_VertexCacheStatistics> figures(meshes.size());
    BlobReader blobs(pack, path);
    for (const std::uint32_t at : order) {
        const MeshRecord& mesh = meshes[at];
        if (mesh.topology != Topology::triangles) continue;
        const std::vector<std::uint32_t> indices =
            read_indices(blobs.read(mesh.index_blob), PackData::of(pack).buffer_of(mesh.index_blob).stride);
        figures[at] = meshopt_analyzeVertexCache(indices.data(), mesh.index_count, mesh.vertex_count, cache_size, 0, 0);
    }
    return figures;
}

class Inspector {
public:
    Inspector(const fs::path& path, bool analyzes)
        : pack_(open_unmapped(path)), data_(PackData::of(pack_)), tables_(data_.tables) {
        vertex_caches_.resize(tables_.meshes.size());
        if (analyzes) vertex_caches_ = analyze_meshes(pack_, path);
    }

    [[nodiscard]] OrderedJson describe() const {
        std::multimap<std::pair<AssetKind, std::string_view>, const AssetRecord*> sorted;
        for (const AssetRecord& asset : tables_.assets) sorted.emplace(std::pair(asset.kind, text(asset.name)), &asset);
        OrderedJson assets = OrderedJson::array();
        for (const auto& [key, asset] : sorted) assets.push_back(describe(*asset));
        std::uint64_t device_bytes = 0;
        for (const BufferRecord& buffer : tables_.buffers)
            device_bytes += buffer.kind == BufferKind::host ? 0 : buffer.size;
        return {{"format_version", data_.header.version},
                {"file_bytes", data_.header.file_size},
                {"table_bytes", data_.header.payload_offset},
                {"device_bytes", device_bytes},
                {"chunks", tables_.chunks.size()},
                {"layouts", describe_all(tables_.layouts)},
                {"assets", std::move(assets)},
                {"totals", totals()}};
    }

private:
    [[nodiscard]] std::string_view text(Text value) const { return pack_.text(value); }

    template <class Record>
    [[nodiscard]] OrderedJson describe_all(const Table<Record>& records) const {
        OrderedJson list = OrderedJson::array();
        for (const Record& record : records) list.push_back(describe(record));
        return list;
    }

    /// A shared blob is charged in full to each asset.
    void add_costs(OrderedJson& json, const std::set<std::uint32_t>& blobs) const {
        const Costs costs = costs_of(blobs, data_);
        json["packed_bytes"] = costs.packed;
        json["device_bytes"] = costs.device;
    }

    /// For each kind of asset that the pack has. Here a shared blob counts once.
    [[nodiscard]] OrderedJson totals() const {
        std::map<AssetKind, std::pair<std::size_t, std::set<std::uint32_t>>> kinds;
        for (const AssetRecord& asset : tables_.assets) {
            auto& [count, blobs] = kinds[asset.kind];
            ++count;
            add_blobs_of(asset, data_, blobs);
        }
        OrderedJson list = OrderedJson::array();
        for (const auto& [kind, contents] : kinds) {
            list.push_back({{"kind", name_in(kind_names, kind)}, {"assets", contents.first}});
            add_costs(list.back(), contents.second);
        }
        return list;
    }

    [[nodiscard]] OrderedJson describe(const AssetRecord& asset) const {
        OrderedJson json = {
            {"name", text(asset.name)}, {"kind", name_in(kind_names, asset.kind)}, {"source_bytes", asset.source_size}};
        std::set<std::uint32_t> blobs;
        add_blobs_of(asset, data_, blobs);
        add_costs(json, blobs);
        if (asset.kind == AssetKind::model) add_model(json, tables_.models[asset.index]);
        if (asset.kind == AssetKind::texture) add_texture(json, tables_.textures[asset.index]);
        if (asset.kind == AssetKind::shader) add_shader(json, tables_.shaders[asset.index]);
        if (asset.kind == AssetKind::program) {
            const ProgramRecord& program = tables_.programs[asset.index];
            for (const StageRecord& stage : tables_.stages[program.stages])
                json["stages"].push_back(text(tables_.shaders[stage.shader].name));
            if (program.layout != no_index) json["layout"] = text(tables_.layouts[program.layout].name);
        }
        return json;
    }

    [[nodiscard]] OrderedJson describe(const LayoutRecord& layout) const {
        OrderedJson fields = OrderedJson::array();
        for (const FieldRecord& field : tables_.fields[layout.fields]) {
            fields.push_back({{"field", to_string(field)},
                              {"offset", field.offset},
                              {"location", field.location},
                              {"vk_format", vertex_format(field)}});
        }
        return {{"name", text(layout.name)},
                {"stride", layout.stride},
                {"position_size", layout.position_size},
                {"fields", fields}};
    }

    [[nodiscard]] OrderedJson describe(const MeshRecord& mesh, const meshopt_VertexCacheStatistics& cache) const {
        OrderedJson json = {
            {"name", text(mesh.name)},
            {"layout", text(tables_.layouts[mesh.layout].name)},
            {"topology", name_in(Names<3>{"points", "lines", "triangles"}, mesh.topology)},
            {"vertices", mesh.vertex_count},
            {"indices", mesh.index_count},
            {"triangles", mesh.topology == Topology::triangles ? mesh.index_count / 3 : 0},
            {"index_bits", data_.buffer_of(mesh.index_blob).stride * 8},
            {"acmr", cache.acmr},
            {"atvr", cache.atvr},
            {"position_error", mesh.error.position},
            {"normal_error", mesh.error.normal},
            {"uv_error", mesh.error.uv},
            {"box", {mesh.box.min, mesh.box.max}},
            {"morph_targets", mesh.morph_targets.count},
            {"meshlets", mesh.meshlet_blob == no_index ? 0 : tables_.blobs[mesh.meshlet_blob].size / sizeof(Meshlet)},
            {"lods", OrderedJson::array()}};
        for (const LodRecord& lod : tables_.lods[mesh.lods])
            json["lods"].push_back({{"triangles", lod.index_count / 3}, {"error", lod.error}});
        return json;
    }

    void add_model(OrderedJson& json, const ModelRecord& model) const {
        OrderedJson meshes = OrderedJson::array();
        for (std::uint32_t at = model.meshes.first; at < model.meshes.end(); ++at)
            meshes.push_back(describe(tables_.meshes[at], vertex_caches_[at]));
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
                     {"clips", model.clips.count}});
        for (const char* error : {"position_error", "normal_error", "uv_error"}) {
            json[error] = 0.0;
            for (const OrderedJson& mesh : meshes) json[error] = std::max(json[error], mesh[error]);
        }
        float clip_error = 0;
        for (const ClipRecord& clip : tables_.clips[model.clips]) clip_error = std::max(clip_error, clip.error);
        json["clip_error"] = clip_error;
        json["meshes"] = std::move(meshes);
    }

    void add_texture(OrderedJson& json, const TextureRecord& texture) const {
        json.update({{"width", texture.width},
                     {"height", texture.height},
                     {"levels", texture.level_count},
                     {"layers", texture.layer_count},
                     {"role", name_in(texture_role_names, texture.role)},
                     {"vk_format", texture.format},
                     {"format", format_name(texture.format)},
                     {"lossless", std::isinf(texture.psnr)},
                     {"psnr", std::isnormal(texture.psnr) ? OrderedJson(std::round(texture.psnr * 100.0) / 100)
                                                          : OrderedJson()}});
    }

    [[nodiscard]] OrderedJson describe(const BindingRecord& binding) const {
        return {{"name", text(binding.name)}, {"set", binding.set},
                {"binding", binding.binding}, {"vk_descriptor_type", binding.descriptor_type},
                {"count", binding.count},     {"size", binding.size}};
    }

    [[nodiscard]] OrderedJson describe(const ConstantRecord& constant) const {
        return {{"name", text(constant.name)},
                {"id", constant.id},
                {"type", glsl_name(constant.type)},
                {"default_bits", std::uint64_t{constant.default_bits[1]} << 32 | constant.default_bits[0]}};
    }

    void add_shader(OrderedJson& json, const ShaderRecord& shader) const {
        const Stage* const stage = stage_with_bit(shader.stage);
        json.update({{"stage", stage != nullptr ? stage->name : "unknown"},
                     {"entry_point", text(shader.entry_point)},
                     {"spirv_bytes", tables_.blobs[shader.blob].size},
                     {"inputs", OrderedJson::array()},
                     {"outputs", OrderedJson::array()},
                     {"bindings", describe_all(tables_.bindings[shader.bindings])},
                     {"push_constants", {{"offset", shader.push_offset}, {"size", shader.push_size}}},
                     {"specialization_constants", describe_all(tables_.constants[shader.constants])},
                     {"workgroup_size", shader.workgroup_size}});
        for (const VariableRecord& variable : tables_.variables[shader.variables]) {
            json[variable.is_output != 0 ? "outputs" : "inputs"].push_back({{"name", text(variable.name)},
                                                                            {"location", variable.location},
                                                                            {"component", variable.component},
                                                                            {"type", glsl_name(variable.type)}});
        }
    }

    Pack pack_;
    const PackData& data_;
    const Tables<Table>& tables_;
    std::vector<meshopt_VertexCacheStatistics> vertex_caches_;
};

}  // namespace

std::string inspect(const fs::path& pack, InspectOptions options) {
    const OrderedJson description = Inspector(pack, options.as_json || options.analyzes).describe();
    if (!options.as_json) return as_tables(description, options.analyzes);
    return description.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + "\n";
}

}  // namespace kiln::cooker
