#include <nlohmann/json.hpp>

#include "cooker/assets/shader_asset.hpp"
#include "cooker/kinds/kind.hpp"
#include "cooker/shader/external/compiler.hpp"

namespace kiln::cooker {
namespace {

constexpr std::array shader_option_groups = {OptionGroup::shader};

constexpr auto shader_columns = std::to_array<ReportColumn>({
    {"stage", "stage"},
    {"inputs", "inputs"},
    {"outputs", "outputs"},
    {"bindings", "bindings"},
    source_column,
    packed_column,
    {"spirv_bytes", "SPIR-V"},
});

void add_shader_to_key(Hasher& hasher, const Job& job, const FileRules& rules) {
    const ShaderOptions& options = job.options.shader;
    hasher.add(options.definitions.size());
    for (const auto& [name, value] : options.definitions) hasher.add(name, value);
    for (const auto& [name, text] : *options.includes) hasher.add(name, text);
    if (!options.compiler) return;
    hasher.add(options.compiler->name, options.compiler->version);
    for (const std::string& argument : portable_command(job.path, rules, options)) hasher.add(argument);
}

Bundle cook_shader_job(const CookInput& input) {
    return cook_shader(input.job.name, input.file, input.sources, input.job.options.shader);
}

std::vector<std::uint32_t> blobs_of_shader(const Tables<Table>& tables, std::uint32_t index) {
    return {tables.shaders[index].blob};
}

void extract_shader(const PackedAsset& asset, const ExtractFile& write) {
    const ShaderRecord& shader = asset.pack.tables().shaders[asset.index];
    write(asset.pack.text(shader.name), ".spv", filler_of(asset.blobs->read(shader.blob)));
}

OrderedJson describe_record(const Pack& pack, const BindingRecord& binding) {
    return {{"name", pack.text(binding.name)}, {"set", binding.set},
            {"binding", binding.binding},      {"vk_descriptor_type", binding.descriptor_type},
            {"count", binding.count},          {"size", binding.size}};
}

OrderedJson describe_record(const Pack& pack, const ConstantRecord& constant) {
    return {{"name", pack.text(constant.name)},
            {"id", constant.id},
            {"type", glsl_name(constant.type)},
            {"default_bits", std::uint64_t{constant.default_bits[1]} << 32 | constant.default_bits[0]}};
}

template <class Record>
OrderedJson describe_all(const Pack& pack, const Table<Record>& records) {
    OrderedJson list = OrderedJson::array();
    for (const Record& record : records) list.push_back(describe_record(pack, record));
    return list;
}

void describe_shader(const PackedAsset& asset, OrderedJson& json) {
    const Pack& pack = asset.pack;
    const Tables<Table>& tables = pack.tables();
    const ShaderRecord& shader = tables.shaders[asset.index];
    const Stage* const stage = stage_with_bit(shader.stage);
    json.update({{"stage", stage != nullptr ? stage->name : "unknown"},
                 {"entry_point", pack.text(shader.entry_point)},
                 {"spirv_bytes", tables.blobs[shader.blob].size},
                 {"inputs", OrderedJson::array()},
                 {"outputs", OrderedJson::array()},
                 {"bindings", describe_all(pack, tables.bindings[shader.bindings])},
                 {"push_constants", {{"offset", shader.push_offset}, {"size", shader.push_size}}},
                 {"specialization_constants", describe_all(pack, tables.constants[shader.constants])},
                 {"workgroup_size", shader.workgroup_size}});
    for (const VariableRecord& variable : tables.variables[shader.variables]) {
        json[variable.is_output != 0 ? "outputs" : "inputs"].push_back({{"name", pack.text(variable.name)},
                                                                        {"location", variable.location},
                                                                        {"component", variable.component},
                                                                        {"type", glsl_name(variable.type)}});
    }
}

}  // namespace

const Kind& shader_kind() {
    static constexpr Kind kind{.id = AssetKind::shader,
                               .name = "shader",
                               .plural = "shaders",
                               .id_type = "ShaderId",
                               .has_short_ids = false,
                               .option_groups = shader_option_groups,
                               .is_source = is_shader_file,
                               .add_to_key = add_shader_to_key,
                               .cook = cook_shader_job,
                               .blobs_of = blobs_of_shader,
                               .extract = extract_shader,
                               .describe = describe_shader,
                               .columns = shader_columns};
    return kind;
}

}  // namespace kiln::cooker
