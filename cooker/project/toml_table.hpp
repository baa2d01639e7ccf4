#pragma once

#include <toml++/toml.h>

#include "cooker/base/diagnostics.hpp"
#include "cooker/base/strings.hpp"

namespace kiln::cooker {

/// Reads one TOML table strictly: a wrong type, a value out of range or a key that was never asked for is an error
/// with its line. Each `read` leaves `value` alone if the key is absent.
class TomlTable {
public:
    TomlTable(const toml::node& node, std::string_view what, const fs::path& file);

    [[nodiscard]] Location where(const toml::node& node) const { return {file_, node.source().begin.line}; }
    [[nodiscard]] Location where() const { return where(table_); }

    /// Null if the key is absent.
    const toml::node* find(std::string_view key);

    void read(std::string_view key, bool& value);
    void read(std::string_view key, float& value, double min, double max);
    void read(std::string_view key, std::uint32_t& value, std::uint32_t min, std::uint32_t max);

    template <class Enum>
    void read(std::string_view key, Enum& value, std::span<const std::string_view> names) {
        const toml::node* const node = find(key);
        if (node == nullptr) return;
        const std::optional<Enum> named = enum_named<Enum>(names, to_lower(string(*node, key)));
        if (!named) fail(where(*node), "'{}' must be one of {}", key, join(names));
        value = *named;
    }

    [[nodiscard]] std::string string(const toml::node& node, std::string_view key) const;

    /// An array's items. Any other value counts as an array of one, and null as an empty one.
    static std::vector<const toml::node*> items(const toml::node* node);

    /// The entries of the table under `key`, in order of name.
    std::vector<std::pair<std::string, const toml::node*>> entries(std::string_view key);

    /// Throws if the table has a key that was never asked for.
    void finish() const;

private:
    const toml::table& table_;
    std::string_view what_;
    const fs::path& file_;
    std::vector<std::string_view> known_;
};

}  // namespace kiln::cooker
