// kiln's own codecs for meshes. A stream that zstd may follow is returned in parts whose statistics differ, and has
// none if the codec does not suit. Vertices number at most `max_coded_vertices`. Triangles may come back rotated.
#pragma once

#include "cooker/pack/codecs/mesh_slice.hpp"

namespace kiln::cooker {

/// Suits triangles whose vertices are less than 2^16 apart in each slice.
std::vector<Bytes> encode_strips(std::span<const TriangleSlice> slices, std::size_t index_size);

/// Suits at least one vertex, of numbers with up to sixteen bits.
std::vector<Bytes> encode_lanes(const VertexSlice& input);

/// Suits at least one vertex, unless there are floats that lie on no grid, which it would only make slower to load.
std::vector<Bytes> encode_packed(const VertexSlice& input);

/// A whole `mesh_traversal` chunk.
Bytes encode_traversal(const VertexSlice& input, std::span<const TriangleSlice> slices);

}  // namespace kiln::cooker
