#include "cooker/generate/names.hpp"

#include "cooker/generate/identifiers.hpp"

namespace kiln::cooker {
namespace {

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

}  // namespace

std::vector<std::string> mesh_identifiers(const Bundle& bundle, const ModelRecord& model) {
    Scope scope;
    std::vector<std::string> identifiers;
    for (const std::string_view name : names_of(bundle, rows(bundle.tables.meshes, model.meshes)))
        identifiers.push_back(scope.claim(name.empty()                          ? "mesh"
                                          : std::ranges::any_of(name, is_lower) ? std::string(name)
                                                                                : to_lower(name)));
    return identifiers;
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

std::string hidden_from_macros(const std::string& code) {
    std::string before;
    std::string after;
    for (const std::string_view name : capitalised_names(code)) {
        before += fmt::format("#pragma push_macro(\"{0}\")\n#undef {0}\n", name);
        after += fmt::format("#pragma pop_macro(\"{}\")\n", name);
    }
    return before.empty() ? code : fmt::format("\n{}{}\n{}", before, code, after);
}

}  // namespace kiln::cooker
