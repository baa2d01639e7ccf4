#pragma once

#include <toml++/toml.h>

#include "cooker/assets/options.hpp"

namespace kiln::cooker {

/// Reads one TOML table strictly: a wrong type, a value out of range or a key that was never asked for is an error
/// with its line.
class TomlTable {
public:
    TomlTable(const toml::node& node, std::string_view what, const fs::path& file);

    [[nodiscard]] Location where(const toml::node& node) const { return {file_, node.source().begin.line}; }
    [[nodiscard]] Location where() const { return where(table_); }

    /// Null if the key is absent.
    const toml::node* find(std::string_view key);

    /// Sets an option other than a layout, if the table has its key.
    void read(const Option& option, AssetOptions& options);

    [[nodiscard]] std::string string(const toml::node& node, std::string_view key) const;

    /// An array's items. Any other value counts as an array of one, and null as an empty one.
    static std::vector<const toml::node*> items(const toml::node* node);

    /// The entries of the table under `key`, in order of name.
    std::vector<std::pair<std::string, const toml::node*>> entries(std::string_view key);

    /// Throws if the table has a key that was never asked for.
    void finish() const;

private:
    [[nodiscard]] OptionValue value_of(const Option& option, const toml::node& node) const;
    [[nodiscard]] std::vector<std::string> texts_of(const Option& option, const toml::node& node) const;

    const toml::table& table_;
    std::string_view what_;
    const fs::path& file_;
    std::vector<std::string_view> known_;
};

}  // namespace kiln::cooker
