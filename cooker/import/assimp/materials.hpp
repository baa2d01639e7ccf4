#pragma once

#include <assimp/scene.h>

#include "cooker/files/sources.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker {

std::string text_of(const aiString& text);

/// Adds the scene's materials, in order, and the images that they use. `first_uv_set` is the number by which they
/// know a mesh's first UVs.
void convert_materials(const aiScene& scene, const fs::path& path, unsigned first_uv_set, Sources& sources,
                       Model& model);

}  // namespace kiln::cooker
