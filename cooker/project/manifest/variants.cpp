#include "cooker/project/manifest/variants.hpp"

#include "cooker/project/plan/plan.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t max_variants = 4096;

std::string definition_value(const TomlTable& table, const std::string& name, const toml::node& node) {
    std::string value;
    if (node.is_boolean()) {
        value = node.value_or(false) ? '1' : '0';
    } else if (node.is_integer()) {
        value = std::to_string(node.value_or(std::int64_t{0}));
    } else if (node.is_floating_point()) {
        value = fmt::format("{}", node.value_or(0.0));
        if (value.find_first_of(".en") == std::string::npos) value += ".0";
    } else {
        value = table.string(node, name);
    }
    check_definition(name, value, table.where(node));
    return value;
}

}  // namespace

std::vector<Definitions> variants_of(TomlTable& table) {
    std::vector<Definitions> variants(1);
    for (const auto& [name, node] : table.entries("variants")) {
        std::set<std::string> values;
        for (const toml::node* item : TomlTable::items(node)) values.insert(definition_value(table, name, *item));
        if (values.empty() || values.size() * variants.size() > max_variants)
            fail(table.where(*node), "a program has from 1 to {} variants", max_variants);
        for (const Definitions& before : std::exchange(variants, {})) {
            for (const std::string& value : values) variants.emplace_back(before)[name] = value;
        }
    }
    return variants;
}

const toml::node* value_for_variant(const TomlTable& table,
                                    std::span<const std::pair<std::string, const toml::node*>> by_variant,
                                    const Definitions& variant) {
    const toml::node* found = nullptr;
    for (const auto& [key, node] : by_variant) {
        const auto holds = [&](std::string_view condition) {
            const std::vector<std::string_view> sides = split(condition, '=');
            const auto defined = variant.find(std::string(trim(sides[0])));
            return sides.size() == 2 && defined != variant.end() && defined->second == trim(sides[1]);
        };
        if (!std::ranges::all_of(split(key, ','), holds)) continue;
        if (found != nullptr) fail(table.where(*node), "two keys fit the variant {}", variant_suffix(variant));
        found = node;
    }
    return found;
}

std::string variant_suffix(const Definitions& variant) {
    std::string text;
    for (const auto& [name, value] : variant) text += fmt::format("{}{}={}", text.empty() ? '[' : ',', name, value);
    return text.empty() ? text : text + ']';
}

}  // namespace kiln::cooker
