#pragma once

#include "cooker/import/fbx/document.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker::fbx {

struct MaterialUse {
    const Object* object;                   ///< Null: the material of meshes that have none.
    std::vector<std::string_view> uv_sets;  ///< Of the first mesh that has it.
};

/// Adds the materials in order, and the images that they use.
void add_materials(const Document& document, std::span<const MaterialUse> uses, Sources& sources, Model& model);

}  // namespace kiln::cooker::fbx
