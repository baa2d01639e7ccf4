#pragma once

#include "cooker/import/fbx/document.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker::fbx {

/// What becomes one mesh.
struct Part {
    std::int32_t slot = 0;  ///< Among the materials of the node that shows it.
    Mesh mesh;
    std::vector<std::uint32_t> points;  ///< For each vertex, the geometry's point that deformers know it by.
};

struct Geometry {
    std::vector<Part> parts;  ///< In the order in which their materials first appear.
    std::uint32_t point_count = 0;
    std::vector<std::string_view> uv_sets;
    glm::vec3 origin{0};  ///< From which its positions are measured.
};

/// Of a `Mesh` or a `Line`.
Geometry read_geometry(const Document& document, const Object& object);

}  // namespace kiln::cooker::fbx
