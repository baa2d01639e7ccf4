#include "cooker/project/toml_table.hpp"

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
    known_.push_back(key);
    return table_.get(key);
}

void TomlTable::read(std::string_view key, bool& value) {
    const toml::node* const node = find(key);
    if (node == nullptr) return;
    if (!node->is_boolean()) fail(where(*node), "'{}' must be true or false, without quotes", key);
    value = node->value_or(false);
}

void TomlTable::read(std::string_view key, float& value, double min, double max) {
    const toml::node* const node = find(key);
    if (node == nullptr) return;
    const double number = node->value_or(-1.0);
    if (!node->is_number() || !(number >= min && number <= max))
        fail(where(*node), "'{}' must be a number from {:g} to {:g}", key, min, max);
    value = static_cast<float>(number);
}

void TomlTable::read(std::string_view key, std::uint32_t& value, std::uint32_t min, std::uint32_t max) {
    const toml::node* const node = find(key);
    if (node == nullptr) return;
    const std::int64_t number = node->value_exact<std::int64_t>().value_or(-1);
    if (number < min || number > max) fail(where(*node), "'{}' must be a whole number from {} to {}", key, min, max);
    value = static_cast<std::uint32_t>(number);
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
