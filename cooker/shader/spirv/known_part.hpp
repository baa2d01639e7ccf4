#pragma once

#include "cooker/shader/spirv/module.hpp"

namespace kiln::cooker {

/// Validates as much of a module from another compiler as the installed SPIRV-Tools understands, and returns that
/// part's declarations, for reflection. Notes what was left out. Throws for a fault that being newer cannot explain.
Spirv validate_known_part(const SpirvModule& module, const Location& where, Warnings& warnings);

}  // namespace kiln::cooker
