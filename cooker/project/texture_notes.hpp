// Notes about options that did nothing for some textures. Each is given once for a whole cook, if at all. `assets` are
// the results of `jobs`.
#pragma once

#include "cooker/project/asset_cooker.hpp"

namespace kiln::cooker {

/// For the textures that `bc` has left as the plain texels of their files.
std::vector<Diagnostic> note_uncompressed_textures(std::span<const Job> jobs, std::span<const CookedAsset> assets);

/// For those that `--rdo` has not changed, since kiln did not encode them as BC1 to BC5 or BC7.
std::vector<Diagnostic> note_idle_rdo(std::span<const Job> jobs, std::span<const CookedAsset> assets);

}  // namespace kiln::cooker
