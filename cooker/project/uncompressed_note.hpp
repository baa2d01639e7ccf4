#pragma once

#include "cooker/project/asset_cooker.hpp"

namespace kiln::cooker {

/// One note for all textures that `bc` has left as the plain texels of their files, if there are any. `assets` are the
/// results of `jobs`.
std::vector<Diagnostic> note_uncompressed_textures(std::span<const Job> jobs, std::span<const CookedAsset> assets);

}  // namespace kiln::cooker
