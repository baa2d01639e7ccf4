#pragma once

#include "cooker/import/fbx/document.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker::fbx {

/// Adds a model's camera or light on a child of its node, which turns it to look down -Z.
void add_camera_or_light(const Document& document, const Object& attribute, std::uint32_t node, Model& model);

}  // namespace kiln::cooker::fbx
