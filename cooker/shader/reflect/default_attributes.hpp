#pragma once

#include "cooker/shader/spirv/module.hpp"

namespace kiln::cooker {

/// Notes the members of a `KilnVertex` from one of kiln's includes that the shader reads although nothing sets them, so
/// that they hold constants. The module must be unoptimized and have its names.
void note_default_attributes(const SpirvModule& module, const Location& where, Warnings& warnings);

}  // namespace kiln::cooker
