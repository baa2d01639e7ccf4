#include "cooker/generate/headers.hpp"
#include "cooker/generate/names.hpp"
#include "cooker/generate/structs.hpp"
#include "cooker/generate/system_names.hpp"

namespace kiln::cooker {
namespace {

std::string in_namespace(std::string_view name, const std::string& body) {
    return body.empty() ? "" : fmt::format("\nnamespace {0} {{\n{1}}}  // namespace {0}\n", name, body);
}

/// The game cannot spell an identifier that is a macro, so that gets a twin with a last `_`, which no name gives.
std::vector<std::string> with_safe_twins(std::vector<std::string> identifiers) {
    for (std::size_t at = 0, count = identifiers.size(); at < count; ++at) {
        if (is_system_macro(identifiers[at])) identifiers.push_back(identifiers[at] + "_");
    }
    return identifiers;
}

/// GCC's time to hash names grows with the square of their number, so a long list has the hashes themselves.
std::string id_initializer(std::string_view name, std::size_t list_size) {
    constexpr std::size_t max_hashed_by_compiler = 256;
    const std::string literal = cpp_string_literal(name);
    if (list_size <= max_hashed_by_compiler && name.find('\0') == std::string_view::npos)
        return fmt::format("{{{}}};", literal);
    return fmt::format("{{0x{:016x}u}};  // {}", hash_name(name), literal);
}

std::string id_constants(const Bundle& bundle, const Kind& kind) {
    const std::vector<std::string_view> names = asset_names(bundle, kind.id);
    const auto identifiers = asset_identifiers(names, kind.has_short_ids);
    std::string text;
    for (std::size_t at = 0; at < names.size(); ++at) {
        for (const std::string& identifier : with_safe_twins(identifiers[at]))
            text += fmt::format("inline constexpr ::kiln::{} {}{}\n", kind.id_type, identifier,
                                id_initializer(names[at], names.size()));
    }
    return text;
}

/// A namespace of `body` under an asset's first identifier, and aliases under its others.
std::string asset_namespace(const std::vector<std::string>& identifiers, const std::string& body) {
    if (body.empty()) return "";
    std::string text = in_namespace(identifiers[0], body);
    for (const std::string& alias : with_safe_twins(identifiers)) {
        if (alias != identifiers[0]) text += fmt::format("namespace {} = {};\n", alias, identifiers[0]);
    }
    return text;
}

std::string part_constants(const Bundle& bundle, const ModelPart& part, std::string_view pack) {
    const auto models = asset_identifiers(names_of<ModelRecord>(bundle, bundle.tables.models), true);
    std::string text;
    for (std::size_t model = 0; model < models.size(); ++model) {
        std::string body;
        std::uint32_t index = 0;
        for (const std::string& own : part.identifiers(bundle, bundle.tables.models[model])) {
            for (const std::string& name : with_safe_twins({own}))
                body += fmt::format("inline constexpr ::kiln::{} {}{{::{}::models::{}, {}}};\n", part.id_type, name,
                                    pack, models[model][0], index);
            ++index;
        }
        text += asset_namespace(models[model], body);
    }
    return text;
}

std::string layout_structs(const Bundle& bundle) {
    const auto identifiers = asset_identifiers(names_of<LayoutRecord>(bundle, bundle.tables.layouts), false);
    std::set<std::string> structs;
    for (std::size_t at = 0; at < identifiers.size(); ++at)
        structs.insert(layout_struct(bundle, bundle.tables.layouts[at], identifiers[at][0], {}));
    std::string text;
    for (const std::string& one : structs) text += one;
    return text;
}

/// A namespace for each shader, with what `body_of` gives for its index.
std::string for_each_shader(const Bundle& bundle, const auto& body_of) {
    const auto identifiers = asset_identifiers(names_of<ShaderRecord>(bundle, bundle.tables.shaders), false);
    std::string text;
    for (std::uint32_t at = 0; at < identifiers.size(); ++at) text += asset_namespace(identifiers[at], body_of(at));
    return text;
}

std::string shader_blocks(const Bundle& bundle) {
    return for_each_shader(bundle, [&](std::uint32_t shader) { return block_structs(bundle, shader, {}); });
}

std::string constant_ids(const Bundle& bundle) {
    return for_each_shader(bundle, [&](std::uint32_t shader) {
        std::string body;
        for (const auto& [own, id] : constant_identifiers(bundle, bundle.tables.shaders[shader])) {
            for (const std::string& name : with_safe_twins({own}))
                body += fmt::format("inline constexpr ::std::uint32_t {} = {};\n", name, id);
        }
        return body;
    });
}

/// Lets a pack go by a name that the system has too, unless that is already declared. A using-directive does not clash
/// with a later declaration, as an alias would.
std::string second_pack_name(std::string_view name, std::string_view pack) {
    const std::string alias = in_namespace("kiln_aliases", fmt::format("namespace {} = ::{};\n", name, pack)) +
                              "using namespace kiln_aliases;\n";
    const std::string is_taken = declared_by_system_if(name);
    return is_taken.empty() ? alias : fmt::format("\n#if !({}){}#endif\n", is_taken, alias);
}

}  // namespace

std::string generate_cpp_header(const Bundle& bundle, std::string_view name) {
    const std::string own_name = cpp_identifier(name);
    const bool is_system_name = is_system_macro(own_name) || !declared_by_system_if(own_name).empty();
    const std::string pack = is_system_name ? own_name + "_" : own_name;
    std::string body;
    for (const Kind* const kind : all_kinds()) {
        body += in_namespace(kind->plural, id_constants(bundle, *kind));
        if (kind->id != AssetKind::model) continue;
        for (const ModelPart& part : model_parts())
            body += in_namespace(part.plural, part_constants(bundle, part, pack));
    }
    body += in_namespace("layouts", layout_structs(bundle)) + in_namespace("blocks", shader_blocks(bundle)) +
            in_namespace("constants", constant_ids(bundle));
    std::string code = in_namespace(pack, body);
    if (is_system_name && !code.empty()) code += second_pack_name(own_name, pack);
    return "// Generated by kiln cook. Do not edit.\n#pragma once\n\n#include <array>\n#include <cstddef>\n#include "
           "<cstdint>\n\n"
           "#include <kiln/ids.hpp>\n" +
           hidden_from_macros(code);
}

}  // namespace kiln::cooker
