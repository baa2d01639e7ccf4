#pragma once

#include "cooker/layout/layout.hpp"
#include "cooker/shader/shader.hpp"

namespace kiln::cooker {

/// Adds `kiln/inputs/NAME.glsl`, `kiln/unpack/NAME.glsl` and `kiln/pull/NAME.glsl`.
void add_layout_includes(VirtualIncludes& includes, std::string_view name, const Layout& layout);

/// The supplied includes, and those of the presets and of the cook's own layout, which is called `default`.
VirtualIncludes built_in_includes(const Layout& default_layout);

}  // namespace kiln::cooker
