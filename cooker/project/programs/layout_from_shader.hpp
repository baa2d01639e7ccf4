// The naming rules that connect a vertex shader's inputs with attributes.
#pragma once

#include "cooker/layout/layout.hpp"
#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

struct NamedInput {
    Attribute attribute;
    std::uint32_t first_component = 0;
};

/// What an input called `inPosition`, `a_normal`, `in_uv_y`, `in.var.TEXCOORD1` or `vertex.uv` stands for.
/// Empty if that is unclear.
std::optional<NamedInput> attribute_for_input(std::string_view name);

/// One 32-bit field for each input of a vertex shader, in order of location. `entry` chooses among several.
Layout layout_from_shader(const Bundle& module, std::string_view entry, const Location& where);

}  // namespace kiln::cooker
