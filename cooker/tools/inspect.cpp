// Gathers one JSON description of the pack. The tables for people are printed from that.
#include <meshoptimizer.h>

#include <nlohmann/json.hpp>

#include "cooker/layout/layout.hpp"
#include "cooker/pack/open_pack.hpp"
#include "cooker/shader/stages.hpp"
#include "cooker/texture/options.hpp"
#include "cooker/tools/tools.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln::cooker {
namespace {

using Json = nlohmann::ordered_json;

constexpr Names<4> kind_names = {"model", "texture", "shader", "program"};

/// The size of the first-in, first-out vertex cache that the figures assume.
constexpr unsigned cache_size = 16;

class Inspector {
public:
    explicit Inspector(const fs::path& path)
        : source_(path), data_(PackData::of(source_.pack)), tables_(source_.tables) {}

    [[nodiscard]] Json describe() const {
        std::multimap<std::pair<AssetKind, std::string_view>, const AssetRecord*> sorted;
        for (const AssetRecord& asset : tables_.assets) sorted.emplace(std::pair(asset.kind, text(asset.name)), &asset);
        Json assets = Json::array();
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
                {"assets", assets}};
    }

private:
    [[nodiscard]] std::string_view text(Text value) const { return source_.pack.text(value); }

    template <class Record>
    [[nodiscard]] Json describe_all(const Table<Record>& records) const {
        Json list = Json::array();
        for (const Record& record : records) list.push_back(describe(record));
        return list;
    }

    /// A shared chunk is charged to its blobs by their decoded sizes, and a shared blob in full to each asset.
    void add_costs(Json& json, const std::set<std::uint32_t>& blobs) const {
        double packed = 0;
        std::uint64_t device = 0;
        for (const std::uint32_t index : blobs) {
            if (index == no_index) continue;
            const BlobRecord& blob = tables_.blobs[index];
            device += data_.buffer_of(index).kind == BufferKind::host ? 0 : blob.size;
            for (const Piece& piece : data_.pieces_of(blob)) {
                const ChunkRecord& chunk = tables_.chunks[piece.chunk];
                const std::uint64_t part =
                    std::min(piece.end(), blob.offset + blob.size) - std::max(piece.offset, blob.offset);
                packed += static_cast<double>(part) *
                          (chunk.codec == Codec::stored
                               ? 1.0
                               : 1.0 * chunk.file_size / (chunk.places[0].size + chunk.places[1].size));
            }
        }
        json["packed_bytes"] = std::llround(packed);
        json["device_bytes"] = device;
    }

    [[nodiscard]] Json describe(const AssetRecord& asset) const {
        Json json = {
            {"name", text(asset.name)}, {"kind", name_in(kind_names, asset.kind)}, {"source_bytes", asset.source_size}};
        if (asset.kind == AssetKind::model) add_model(json, tables_.models[asset.index]);
        if (asset.kind == AssetKind::texture) add_texture(json, tables_.textures[asset.index]);
        if (asset.kind == AssetKind::shader) add_shader(json, tables_.shaders[asset.index]);
        if (asset.kind == AssetKind::program) {
            const ProgramRecord& program = tables_.programs[asset.index];
            add_costs(json, {});
            for (const StageRecord& stage : tables_.stages[program.stages])
                json["stages"].push_back(text(tables_.shaders[stage.shader].name));
            if (program.layout != no_index) json["layout"] = text(tables_.layouts[program.layout].name);
        }
        return json;
    }

    [[nodiscard]] Json describe(const LayoutRecord& layout) const {
        Json fields = Json::array();
        for (const FieldRecord& field : tables_.fields[layout.fields]) {
            fields.push_back({{"field", to_string(field)},
                              {"offset", field.offset},
                              {"location", field.location},
                              {"vk_format", vertex_format(field)}});
        }
        return {{"name", text(layout.name)}, {"stride", layout.stride}, {"fields", fields}};
    }

    [[nodiscard]] Json describe(const MeshRecord& mesh) const {
        const bool has_triangles = mesh.topology == Topology::triangles;
        const std::vector<std::uint32_t> indices = has_triangles ? source_.indices(mesh) : std::vector<std::uint32_t>();
        const meshopt_VertexCacheStatistics cache =
            meshopt_analyzeVertexCache(indices.data(), indices.size(), mesh.vertex_count, cache_size, 0, 0);
        Json json = {
            {"name", text(mesh.name)},
            {"layout", text(tables_.layouts[mesh.layout].name)},
            {"topology", name_in(Names<3>{"points", "lines", "triangles"}, mesh.topology)},
            {"vertices", mesh.vertex_count},
            {"indices", mesh.index_count},
            {"triangles", indices.size() / 3},
            {"index_bits", source_.index_size(mesh) * 8},
            {"acmr", cache.acmr},
            {"atvr", cache.atvr},
            {"position_error", mesh.error.position},
            {"normal_error", mesh.error.normal},
            {"uv_error", mesh.error.uv},
            {"box", {mesh.box.min, mesh.box.max}},
            {"morph_targets", mesh.morph_targets.count},
            {"meshlets", mesh.meshlet_blob == no_index ? 0 : tables_.blobs[mesh.meshlet_blob].size / sizeof(Meshlet)},
            {"lods", Json::array()}};
        for (const LodRecord& lod : tables_.lods[mesh.lods])
            json["lods"].push_back({{"triangles", lod.index_count / 3}, {"error", lod.error}});
        return json;
    }

    void add_model(Json& json, const ModelRecord& model) const {
        std::set<std::uint32_t> blobs;
        for (const MeshRecord& mesh : tables_.meshes[model.meshes])
            blobs.insert({mesh.vertex_blob, mesh.index_blob, mesh.meshlet_blob, mesh.morph_blob});
        for (const ClipRecord& clip : tables_.clips[model.clips]) blobs.insert(clip.blob);
        add_costs(json, blobs);

        Json meshes = describe_all(tables_.meshes[model.meshes]);
        std::uint64_t vertices = 0;
        std::uint64_t triangles = 0;
        double transformed = 0;
        for (const Json& mesh : meshes) {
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
            for (const Json& mesh : meshes) json[error] = std::max(json[error], mesh[error]);
        }
        json["meshes"] = std::move(meshes);
    }

    void add_texture(Json& json, const TextureRecord& texture) const {
        add_costs(json, {texture.blob});
        json.update({{"width", texture.width},
                     {"height", texture.height},
                     {"levels", texture.level_count},
                     {"layers", texture.layer_count},
                     {"role", name_in(texture_role_names, texture.role)},
                     {"vk_format", texture.format}});
    }

    [[nodiscard]] Json describe(const BindingRecord& binding) const {
        return {{"name", text(binding.name)}, {"set", binding.set},
                {"binding", binding.binding}, {"vk_descriptor_type", binding.descriptor_type},
                {"count", binding.count},     {"size", binding.size}};
    }

    [[nodiscard]] Json describe(const ConstantRecord& constant) const {
        return {{"name", text(constant.name)},
                {"id", constant.id},
                {"type", glsl_name(constant.type)},
                {"default_bits", std::uint64_t{constant.default_bits[1]} << 32 | constant.default_bits[0]}};
    }

    void add_shader(Json& json, const ShaderRecord& shader) const {
        add_costs(json, {shader.blob});
        const Stage* const stage = stage_with_bit(shader.stage);
        json.update({{"stage", stage != nullptr ? stage->name : "unknown"},
                     {"entry_point", text(shader.entry_point)},
                     {"spirv_bytes", tables_.blobs[shader.blob].size},
                     {"inputs", Json::array()},
                     {"outputs", Json::array()},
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

    DecodedPack source_;
    const PackData& data_;
    const Tables<Table>& tables_;
};

struct Column {
    const char* key;
    const char* heading;
};

/// Lists show their length, except lists of names.
std::string cell(const Json& value) {
    if (value.is_number_float()) return fmt::format("{:.3g}", value.get<double>());
    if (value.is_array() && (value.empty() || !value[0].is_string())) return std::to_string(value.size());
    std::string text;
    for (const Json& item : value)
        text += (text.empty() ? "" : " ") + (item.is_string() ? item.get<std::string>() : item.dump());
    std::ranges::replace_if(
        text, [](unsigned char letter) { return letter < ' '; }, '?');
    return text;
}

std::string table(const Json& assets, const char* kind, const std::vector<Column>& columns) {
    std::vector<std::vector<std::string>> lines = {{kind}};
    for (const Column& column : columns) lines[0].emplace_back(column.heading);
    for (const Json& asset : assets) {
        if (asset["kind"] != kind) continue;
        std::vector<std::string>& line = lines.emplace_back(std::vector{cell(asset["name"])});
        for (const Column& column : columns) line.push_back(cell(asset.value(column.key, Json())));
    }
    if (lines.size() == 1) return "";
    std::vector<std::size_t> widths(lines[0].size());
    for (const std::vector<std::string>& line : lines) {
        for (std::size_t at = 0; at < line.size(); ++at) widths[at] = std::max(widths[at], line[at].size());
    }
    std::string text = "\n";
    for (const std::vector<std::string>& line : lines) {
        text += fmt::format("{:<{}}", line[0], widths[0]);
        for (std::size_t at = 1; at < line.size(); ++at) text += fmt::format("  {:>{}}", line[at], widths[at]);
        text += '\n';
    }
    return text;
}

std::string as_tables(const Json& pack) {
    std::string text = fmt::format("{} bytes, of which {} are tables; {} bytes on the device; format version {}\n",
                                   cell(pack["file_bytes"]), cell(pack["table_bytes"]), cell(pack["device_bytes"]),
                                   cell(pack["format_version"]));
    const Column source{"source_bytes", "source"};
    const Column packed{"packed_bytes", "packed"};
    const Column device{"device_bytes", "device"};
    const Json& assets = pack["assets"];
    text += table(assets, "model",
                  {{"meshes", "meshes"},
                   {"vertices", "vertices"},
                   {"triangles", "triangles"},
                   source,
                   packed,
                   device,
                   {"acmr", "ACMR"},
                   {"atvr", "ATVR"},
                   {"position_error", "position error"},
                   {"normal_error", "normal (deg)"},
                   {"uv_error", "UV error"}});
    text += table(assets, "texture",
                  {{"width", "width"},
                   {"height", "height"},
                   {"levels", "levels"},
                   {"role", "role"},
                   {"vk_format", "VkFormat"},
                   source,
                   packed,
                   device});
    text += table(assets, "shader",
                  {{"stage", "stage"},
                   {"inputs", "inputs"},
                   {"outputs", "outputs"},
                   {"bindings", "bindings"},
                   source,
                   packed,
                   {"spirv_bytes", "SPIR-V"}});
    text += table(assets, "program", {{"stages", "stages"}, {"layout", "layout"}});
    for (const Json& layout : pack["layouts"]) {
        text += fmt::format("\nlayout {}, {} bytes\n", cell(layout["name"]), cell(layout["stride"]));
        for (const Json& field : layout["fields"])
            text += fmt::format("  location {}  offset {:>3}  {}\n", cell(field["location"]), cell(field["offset"]),
                                cell(field["field"]));
    }
    return text;
}

}  // namespace

std::string inspect(const fs::path& pack, bool as_json) {
    const Json description = Inspector(pack).describe();
    return as_json ? description.dump(2, ' ', false, Json::error_handler_t::replace) + "\n" : as_tables(description);
}

}  // namespace kiln::cooker
