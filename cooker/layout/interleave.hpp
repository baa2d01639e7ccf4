#pragma once

#include "cooker/layout/position_grid.hpp"

namespace kiln::cooker {

/// A mesh whose vertices are as the device will have them.
struct PackedMesh {
    Layout layout;
    Topology topology = Topology::triangles;
    Bytes vertices;
    std::vector<glm::vec3> positions;  ///< Decoded from `vertices`.
    std::vector<std::uint32_t> indices;
    std::vector<MorphTarget> morph_targets;
    Decoding decoding;
    QuantizationError error;
    std::string name;
    std::uint32_t material = no_index;
};

struct InterleaveOptions {
    const Layout& layout;
    Precision precision;  ///< With its defaults filled in.
    const PositionGrid& grid;
};

/// Quantises and interleaves. The mesh must have the normals and tangents that the layout asks for; other attributes
/// that it lacks get neutral values. Throws if a field cannot hold the mesh's values at all.
PackedMesh interleave(Mesh mesh, const InterleaveOptions& options, const Location& where, Warnings& warnings);

/// One note for each attribute that a field list has, and `interleave` is going to fill with zeros.
void note_missing_attributes(std::span<const Mesh> meshes, const Layout& layout, const Location& where,
                             Warnings& warnings);

}  // namespace kiln::cooker
