#include "cooker/generate/names.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/generate/identifiers.hpp"
#include "cooker/generate/system_names.hpp"
#include "formats/references.hpp"

namespace kiln::cooker {
namespace {

/// The words of generated code that may be macros, less those in literals and kiln's own.
std::set<std::string_view> possible_macros(std::string_view code) {
    const auto is_in_word = [](char letter) { return is_alphanumeric(letter) || letter == '_'; };
    std::set<std::string_view> names;
    for (std::size_t at = 0, end = 1; at < code.size(); at = end++) {
        if (code[at] == '"') end = code.find('"', end) + 1;
        while (is_in_word(code[at]) && end < code.size() && is_in_word(code[end])) ++end;
        const std::string_view word = code.substr(at, end - at);
        const bool may_be_macro = is_upper(word[0]) || (is_lower(word[0]) && is_system_macro(word));
        if (may_be_macro && !code.substr(0, at).ends_with("::kiln::")) names.insert(word);
    }
    return names;
}

/// `names` share a scope in the header, and `owner` is the asset that has them.
void note_taken_spellings(std::span<const std::string_view> names, std::string (*identifier_of)(std::string_view),
                          std::string_view owner, const fs::path& header, Warnings& notes) {
    std::map<std::string, std::string_view, std::less<>> firsts;
    for (const std::string_view name : names) {
        const auto& [identifier, first] = *firsts.try_emplace(identifier_of(name), name).first;
        if (identifier == name && first != name)
            notes.note({header}, "for {}, '{}' stands for '{}', and the real one gets a number; rename either", owner,
                       name, first);
    }
}

/// The names in each struct among `members`, which is a block's tree.
std::vector<std::vector<std::string_view>> member_names(const Bundle& bundle, std::span<const MemberRecord> members) {
    std::vector<std::vector<std::string_view>> structs;
    std::map<std::uint32_t, std::size_t> open_at_depth;
    for (const MemberRecord& member : members) {
        open_at_depth.erase(open_at_depth.upper_bound(member.depth), open_at_depth.end());
        const auto [open, is_new] = open_at_depth.try_emplace(member.depth, structs.size());
        if (is_new) structs.emplace_back();
        structs[open->second].push_back(bundle.text(member.name));
    }
    return structs;
}

std::vector<std::string> claim_each(std::span<const std::string_view> names, std::string_view for_unnamed) {
    Scope scope;
    std::vector<std::string> identifiers;
    for (const std::string_view name : names)
        identifiers.push_back(scope.claim(clear_of_macros(name.empty() ? for_unnamed : name)));
    return identifiers;
}

std::vector<std::string> mesh_identifiers(const Bundle& bundle, const ModelRecord& model) {
    return claim_each(names_of(bundle, rows(bundle.tables.meshes, model.meshes)), "mesh");
}

std::vector<std::string> clip_identifiers(const Bundle& bundle, const ModelRecord& model) {
    return claim_each(names_of(bundle, rows(bundle.tables.clips, model.clips)), "clip");
}

}  // namespace

std::vector<std::string_view> asset_names(const Bundle& bundle, AssetKind kind) {
    std::vector<std::string_view> names;
    visit_table_of(kind, bundle.tables, [&](const auto& table) { names = names_of(bundle, std::span(table)); });
    return names;
}

std::span<const ModelPart> model_parts() {
    static constexpr std::array parts = {ModelPart{"meshes", "MeshId", mesh_identifiers},
                                         ModelPart{"clips", "ClipId", clip_identifiers}};
    return parts;
}

std::vector<std::pair<std::string, std::uint32_t>> constant_identifiers(const Bundle& bundle,
                                                                        const ShaderRecord& shader) {
    Scope scope;
    std::vector<std::pair<std::string, std::uint32_t>> identifiers;
    for (const ConstantRecord& constant : rows(bundle.tables.constants, shader.constants)) {
        if (constant.name.size != 0) identifiers.emplace_back(scope.claim(bundle.text(constant.name)), constant.id);
    }
    return identifiers;
}

std::vector<Diagnostic> misleading_names(const Bundle& bundle, const fs::path& header) {
    const Tables<Rows>& tables = bundle.tables;
    Warnings notes;
    for (const ModelRecord& model : tables.models)
        note_taken_spellings(names_of(bundle, rows(tables.meshes, model.meshes)), asset_identifier,
                             bundle.text(model.name), header, notes);
    for (std::uint32_t index = 0; index < tables.shaders.size(); ++index) {
        const ShaderRecord& shader = tables.shaders[index];
        std::vector<std::vector<std::string_view>> scopes = {
            names_of(bundle, rows(tables.constants, shader.constants))};
        const auto add_block = [&](Range members) {
            add_rows(scopes, member_names(bundle, rows(tables.members, members)));
        };
        add_block(shader.push_members);
        for (const BindingRecord& binding : rows(tables.bindings, shader.bindings)) {
            if (binding.descriptor_type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER) add_block(binding.members);
        }
        for (const PointeeRecord& pointee :
             std::ranges::equal_range(tables.pointees, index, {}, &PointeeRecord::shader))
            add_block(pointee.members);
        for (const auto& names : scopes)
            note_taken_spellings(names, cpp_identifier, bundle.text(shader.name), header, notes);
    }
    return notes.sorted();
}

std::string hidden_from_macros(const std::string& code) {
    std::string before;
    std::string after;
    for (const std::string_view name : possible_macros(code)) {
        before += fmt::format("#pragma push_macro(\"{0}\")\n#undef {0}\n", name);
        after += fmt::format("#pragma pop_macro(\"{}\")\n", name);
    }
    return before.empty() ? code : fmt::format("\n{}{}\n{}", before, code, after);
}

}  // namespace kiln::cooker
