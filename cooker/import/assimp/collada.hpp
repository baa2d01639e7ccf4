// What assimp does not pass on about a Collada file. It comes from searching the text, which assimp has to parse.
#pragma once

#include "cooker/files/sources.hpp"

namespace kiln::cooker {

/// How a material's `<transparent>` image gives its opacity.
struct ColladaTransparency {
    bool is_from_alpha = true;  ///< Or else from the luminance.
    bool is_zero_opaque = false;
    float factor = 1;
};

struct ColladaScan {
    /// The lowest number of a set of UVs. assimp counts a mesh's sets from zero, but leaves the file's numbers in
    /// materials.
    unsigned first_uv_set = 0;

    std::vector<ColladaTransparency> transparencies;  ///< In the order of assimp's materials.
    bool has_animation = false;
    bool has_morphs = false;
    bool has_geometry = false;
};

/// Also reports what assimp is going to get wrong.
ColladaScan scan_collada(const SourceFile& file, Warnings& warnings);

}  // namespace kiln::cooker
