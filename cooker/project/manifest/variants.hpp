// The `variants` of a manifest's program.
#pragma once

#include "cooker/project/manifest/toml_table.hpp"

namespace kiln::cooker {

using Definitions = std::map<std::string, std::string>;

/// Every combination of the listed values. A table without `variants` has one, which is empty.
std::vector<Definitions> variants_of(TomlTable& table);

/// `[A=1,B=0]`, or nothing.
std::string variant_suffix(const Definitions& variant);

}  // namespace kiln::cooker
