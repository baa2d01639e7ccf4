#pragma once

#include <assimp/scene.h>

#include "cooker/import/assimp/collada.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker {

std::string text_of(const aiString& text);

/// Adds the scene's materials, in order, and the images that they use. `collada` is null for any other format.
void convert_materials(const aiScene& scene, const fs::path& path, const ColladaScan* collada, Sources& sources,
                       Model& model);

}  // namespace kiln::cooker
