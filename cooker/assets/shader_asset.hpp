#pragma once

#include "cooker/pack/bundle.hpp"
#include "cooker/shader/shader.hpp"

namespace kiln::cooker {

/// One shader called `name`, or for a module with several entry points, one called `name#entry` for each. Entry points
/// that share a name get their stage after it, as in `a.spv#main.frag`. The module is stored once.
Bundle cook_shader(std::string_view name, const SourceFile& file, Sources& sources, const ShaderOptions& options);

/// Whether `entry`, as a manifest has it after `#`, means this shader. An empty one means any.
bool is_entry_point(const Bundle& bundle, const ShaderRecord& shader, std::string_view entry);

}  // namespace kiln::cooker
