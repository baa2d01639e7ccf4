// What one chunk holds of one or more meshes.
#pragma once

#include <kiln/format/geometry.hpp>

#include "cooker/base/bytes.hpp"

namespace kiln::cooker {

struct VertexSlice {
    ByteSpan bytes;
    std::size_t stride;
    std::span<const FieldRecord> fields;

    [[nodiscard]] std::size_t count() const { return bytes.size() / stride; }
};

/// Consecutive triangles of one mesh.
struct TriangleSlice {
    std::vector<std::uint32_t> indices;
    std::uint32_t first_fresh = 0;  ///< The mesh's first vertex that is in this chunk.
    std::uint32_t first_place = 0;  ///< Where that is among the chunk's vertices.
};

}  // namespace kiln::cooker
