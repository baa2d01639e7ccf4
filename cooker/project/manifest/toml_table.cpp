#include "cooker/project/manifest/toml_table.hpp"

namespace kiln::cooker {
namespace {

const toml::table& as_table(const toml::node& node, std::string_view what, const fs::path& file) {
    if (!node.is_table()) fail({file, node.source().begin.line}, "{} must be a table", what);
    return *node.as_table();
}

}  // namespace

TomlTable::TomlTable(const toml::node& node, std::string_view what, const fs::path& file)
    : table_(as_table(node, what, file)), what_(what), file_(file) {}

const toml::node* TomlTable::find(std::string_view key) {
    if (!contains(known_, key)) known_.push_back(key);
    return table_.get(key);
}

OptionValue TomlTable::value_of(const Option& option, const toml::node& node) const {
    const OptionRange& range = option.range;
    const auto number = [&](bool has_right_type, std::string_view what, std::string_view alternative = "") {
        const double value = node.is_integer() ? static_cast<double>(node.as_integer()->get()) : node.value_or(0.0);
        if (!has_right_type || !range.holds(value))
            fail(where(node), "'{}' must be {} from {:g} to {:g}{}", option.name, what, range.min, range.max,
                 alternative);
        return value;
    };
    switch (range.type) {
        case OptionType::flag:
            if (!node.is_boolean()) fail(where(node), "'{}' must be true or false, without quotes", option.name);
            return node.value_or(false) ? 1 : 0;
        case OptionType::integer: return number(node.is_integer(), "a whole number");
        case OptionType::number: return number(node.is_number(), "a number");
        case OptionType::number_or_auto:
            if (node.value<std::string>() == "auto") return std::nullopt;
            return number(node.is_number(), "a number", ", or \"auto\"");
        case OptionType::choice: {
            const std::string text =
                node.is_integer() ? std::to_string(node.as_integer()->get()) : string(node, option.name);
            const auto choice = enum_named<std::uint32_t>(range.choices, to_lower(text));
            if (!choice) fail(where(node), "'{}' must be one of {}", option.name, join(range.choices));
            return *choice;
        }
        case OptionType::layout:
        case OptionType::word:
        case OptionType::patterns:
        case OptionType::sizes: break;
    }
    throw std::logic_error("this option has no plain value");
}

std::vector<std::string> TomlTable::texts_of(const Option& option, const toml::node& node) const {
    if (option.range.type == OptionType::word) return {string(node, option.name)};
    std::vector<std::string> texts;
    if (option.range.type == OptionType::patterns) {
        for (const toml::node* item : items(&node)) texts.push_back(string(*item, option.name));
        return texts;
    }
    const auto digits_of = [](const toml::node& size) {
        return size.is_integer() ? std::to_string(size.as_integer()->get()) : "";
    };
    if (!node.is_table()) return {digits_of(node)};
    for (const auto& [role, size] : *node.as_table())
        texts.push_back(fmt::format("{}={}", role.str(), digits_of(size)));
    return texts;
}

void TomlTable::read(const Option& option, AssetOptions& options) {
    const toml::node* const node = find(option.name);
    if (node == nullptr) return;
    if (option.member.parse == nullptr) return option.member.set(options, value_of(option, *node));
    try {
        option.member.parse(options, texts_of(option, *node));
    } catch (const std::invalid_argument& fault) {
        fail(where(*node), "'{}' {}", option.name, fault.what());
    }
}

std::string TomlTable::string(const toml::node& node, std::string_view key) const {
    if (!node.is_string()) fail(where(node), "'{}' must be text in quotes", key);
    return node.as_string()->get();
}

std::vector<const toml::node*> TomlTable::items(const toml::node* node) {
    if (node == nullptr) return {};
    if (!node->is_array()) return {node};
    std::vector<const toml::node*> list;
    for (const toml::node& item : *node->as_array()) list.push_back(&item);
    return list;
}

std::vector<std::pair<std::string, const toml::node*>> TomlTable::entries(std::string_view key) {
    std::vector<std::pair<std::string, const toml::node*>> list;
    if (const toml::node* const node = find(key)) {
        for (const auto& [name, value] : as_table(*node, fmt::format("'{}'", key), file_))
            list.emplace_back(name.str(), &value);
    }
    return list;
}

void TomlTable::finish() const {
    std::vector<Diagnostic> errors;
    for (const auto& [key, value] : table_) {
        if (contains(known_, key.str())) continue;
        errors.push_back(
            {Severity::error,
             {file_, key.source().begin.line},
             fmt::format("unknown key '{}'; {} has the keys {}", excerpt(key.str()), what_, join(known_))});
    }
    if (!errors.empty()) throw CookError(std::move(errors));
}

}  // namespace kiln::cooker
