#pragma once

#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

/// Ids and structs for a pack, in a namespace called `name`. The text depends only on names, layouts and blocks,
/// so editing a mesh or the body of a shader leaves it as it is.
std::string generate_header(const Bundle& bundle, std::string_view name);

/// A struct with a layout's fields, and assertions of its size and offsets.
std::string layout_struct(const Bundle& bundle, const LayoutRecord& layout, const std::string& name);

/// The same for a shader's push-constant and uniform blocks, and for what its pointers lead to. Empty if it has none.
std::string block_structs(const Bundle& bundle, const ShaderRecord& shader, std::span<const PointeeRecord> pointees);

}  // namespace kiln::cooker
