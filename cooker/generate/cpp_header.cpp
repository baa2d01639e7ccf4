#include "cooker/generate/cpp_header.hpp"

#include "cooker/generate/identifiers.hpp"

namespace kiln::cooker {
namespace {

template <class Record>
std::vector<std::string_view> names_of(const Bundle& bundle, std::span<const Record> records) {
    std::vector<std::string_view> names;
    for (const Record& record : records) names.push_back(bundle.text(record.name));
    return names;
}

std::string in_namespace(std::string_view name, const std::string& body) {
    return body.empty() ? "" : fmt::format("\nnamespace {0} {{\n{1}}}  // namespace {0}\n", name, body);
}

template <class Record>
std::string id_constants(const Bundle& bundle, const Rows<Record>& records, std::string_view type,
                         bool drop_extensions) {
    const std::vector<std::string_view> names = names_of<Record>(bundle, records);
    const auto identifiers = asset_identifiers(names, drop_extensions);
    std::string text;
    for (std::size_t at = 0; at < names.size(); ++at) {
        const std::string literal = cpp_string_literal(names[at]);
        const std::string value = names[at].find('\0') == std::string_view::npos
                                      ? literal
                                      : fmt::format("::std::string_view({}, {})", literal, names[at].size());
        for (const std::string& identifier : identifiers[at])
            text += fmt::format("inline constexpr ::kiln::{} {}{{{}}};\n", type, identifier, value);
    }
    return text;
}

/// A namespace of `body` under an asset's first identifier, and an alias under its second.
std::string asset_namespace(std::span<const std::string> identifiers, const std::string& body) {
    if (body.empty()) return "";
    return in_namespace(identifiers[0], body) +
           (identifiers.size() > 1 ? fmt::format("namespace {} = {};\n", identifiers[1], identifiers[0]) : "");
}

std::string mesh_constants(const Bundle& bundle, std::string_view pack) {
    const auto models = asset_identifiers(names_of<ModelRecord>(bundle, bundle.tables.models), true);
    std::string text;
    for (std::size_t model = 0; model < models.size(); ++model) {
        Scope scope;
        std::string body;
        std::uint32_t index = 0;
        for (const std::string_view name :
             names_of(bundle, rows(bundle.tables.meshes, bundle.tables.models[model].meshes))) {
            const std::string spelling = name.empty()                          ? "mesh"
                                         : std::ranges::any_of(name, is_lower) ? std::string(name)
                                                                               : to_lower(name);
            body += fmt::format("inline constexpr ::kiln::MeshId {}{{::{}::models::{}, {}}};\n", scope.claim(spelling),
                                pack, models[model][0], index++);
        }
        text += asset_namespace(models[model], body);
    }
    return text;
}

std::string layout_structs(const Bundle& bundle) {
    const auto identifiers = asset_identifiers(names_of<LayoutRecord>(bundle, bundle.tables.layouts), false);
    std::set<std::string> structs;
    for (std::size_t at = 0; at < identifiers.size(); ++at)
        structs.insert(layout_struct(bundle, bundle.tables.layouts[at], identifiers[at][0]));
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
    return for_each_shader(bundle, [&](std::uint32_t shader) {
        const auto pointees = std::ranges::equal_range(bundle.tables.pointees, shader, {}, &PointeeRecord::shader);
        return block_structs(bundle, bundle.tables.shaders[shader], {pointees.begin(), pointees.end()});
    });
}

std::string constant_ids(const Bundle& bundle) {
    return for_each_shader(bundle, [&](std::uint32_t shader) {
        Scope scope;
        std::string body;
        for (const ConstantRecord& constant : rows(bundle.tables.constants, bundle.tables.shaders[shader].constants)) {
            if (constant.name.size == 0) continue;
            body += fmt::format("inline constexpr ::std::uint32_t {} = {};\n", scope.claim(bundle.text(constant.name)),
                                constant.id);
        }
        return body;
    });
}

/// The words of generated code that start with a capital, less those in literals and kiln's own.
std::set<std::string_view> capitalised_names(std::string_view code) {
    const auto is_in_word = [](char letter) { return is_alphanumeric(letter) || letter == '_'; };
    std::set<std::string_view> names;
    for (std::size_t at = 0, end = 1; at < code.size(); at = end++) {
        if (code[at] == '"') end = code.find('"', end) + 1;
        while (is_in_word(code[at]) && end < code.size() && is_in_word(code[end])) ++end;
        if (is_upper(code[at]) && !code.substr(0, at).ends_with("::kiln::")) names.insert(code.substr(at, end - at));
    }
    return names;
}

/// Any such name may be a macro in the game, as X11's `None` and Windows' `DELETE` are.
std::string hidden_from_macros(const std::string& code) {
    std::string before;
    std::string after;
    for (const std::string_view name : capitalised_names(code)) {
        before += fmt::format("#pragma push_macro(\"{0}\")\n#undef {0}\n", name);
        after += fmt::format("#pragma pop_macro(\"{}\")\n", name);
    }
    return before.empty() ? code : fmt::format("\n{}{}\n{}", before, code, after);
}

}  // namespace

std::string generate_header(const Bundle& bundle, std::string_view name) {
    const Tables<Rows>& tables = bundle.tables;
    const std::string pack = cpp_identifier(name);
    const std::string body = in_namespace("models", id_constants(bundle, tables.models, "ModelId", true)) +
                             in_namespace("meshes", mesh_constants(bundle, pack)) +
                             in_namespace("textures", id_constants(bundle, tables.textures, "TextureId", true)) +
                             in_namespace("shaders", id_constants(bundle, tables.shaders, "ShaderId", false)) +
                             in_namespace("programs", id_constants(bundle, tables.programs, "ProgramId", false)) +
                             in_namespace("layouts", layout_structs(bundle)) +
                             in_namespace("blocks", shader_blocks(bundle)) +
                             in_namespace("constants", constant_ids(bundle));
    return "// Generated by kiln cook. Do not edit.\n#pragma once\n\n#include <array>\n#include <cstddef>\n#include "
           "<cstdint>\n\n"
           "#include <kiln/ids.hpp>\n" +
           hidden_from_macros(in_namespace(pack, body));
}

}  // namespace kiln::cooker
