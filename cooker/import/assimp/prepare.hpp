#pragma once

#include "cooker/files/sources.hpp"

namespace kiln::cooker {

/// The bytes to hand to assimp for a file. Throws for a file that is cut short where assimp would not notice, and would
/// hang or return part of the model.
SharedBytes prepare_for_assimp(const SourceFile& file, Warnings& warnings);

}  // namespace kiln::cooker
