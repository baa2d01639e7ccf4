// Where positions are rounded to.
#pragma once

#include "cooker/layout/layout.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// A grid through the origin whose step is a power of two, and the same on all axes. So normals keep their
/// directions, decoding is exact, a coarser grid lies on every finer one, and whole units stay whole.
struct PositionGrid {
    std::optional<int> exponent;  ///< Of the step. Empty: positions are not rounded.

    /// If not empty, the exponent for each vertex. A vertex that several meshes share has the same in all of them,
    /// which is what keeps cracks from opening.
    std::vector<std::int16_t> vertex_exponents;
};

/// One grid for each mesh, for positions stored as `encoding` with `bits` bits. Zero bits: all that the encoding has.
/// Floats get more bits where a position would otherwise move farther than `largest_error`.
std::vector<PositionGrid> choose_grids(std::span<const Mesh> meshes, Encoding encoding, std::uint32_t bits,
                                       double largest_error);

/// Where the grid puts one vertex. It must have an exponent.
glm::dvec3 snap_vertex(const Mesh& mesh, const PositionGrid& grid, std::uint32_t vertex);

/// Positions as the shader is to read them. Sets the position members of `decoding`.
std::vector<float> quantize_positions(const Mesh& mesh, const PositionGrid& grid, Encoding encoding,
                                      Decoding& decoding);

}  // namespace kiln::cooker
