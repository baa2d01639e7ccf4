// The `variants` of a manifest's program.
#pragma once

#include "cooker/project/manifest/toml_table.hpp"

namespace kiln::cooker {

using Definitions = std::map<std::string, std::string>;

/// Every combination of the listed values. A table without `variants` has one, which is empty.
std::vector<Definitions> variants_of(TomlTable& table);

/// The value under the one key of `by_variant` that fits a variant, or null. A key is like `SKINNED=1` or `A=1,B=0`.
/// Throws if several fit.
const toml::node* value_for_variant(const TomlTable& table,
                                    std::span<const std::pair<std::string, const toml::node*>> by_variant,
                                    const Definitions& variant);

/// `[A=1,B=0]`, or nothing.
std::string variant_suffix(const Definitions& variant);

}  // namespace kiln::cooker
