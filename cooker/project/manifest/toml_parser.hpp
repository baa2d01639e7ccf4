#pragma once

#include "cooker/files/sources.hpp"
#include "cooker/project/manifest/toml_table.hpp"

namespace kiln::cooker {

/// Throws unless the file is valid TOML.
toml::table parse_toml(const SourceFile& file);

}  // namespace kiln::cooker
