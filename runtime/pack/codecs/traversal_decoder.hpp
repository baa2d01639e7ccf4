#pragma once

#include "formats/traversal/attributes.hpp"
#include "runtime/pack/codecs/entropy_decoder.hpp"

namespace kiln {

/// Rebuilds both places of a `mesh_traversal` chunk: first the triangles, and from those the vertices.
class TraversalDecoder {
public:
    // NOLINTNEXTLINE(*-use-equals-default): the union has no default constructor.
    TraversalDecoder() {}

    /// False if the stream contradicts the sizes of `indices` and `vertices`. Indices are not checked.
    bool decode(std::span<const std::byte> stream, std::span<std::byte> indices, std::uint32_t index_size,
                std::span<std::byte> vertices, std::uint32_t stride);

private:
    struct Connectivity {
        Frontier frontier;
        StencilFinder finder;
    };

    bool read_triangles(EntropyDecoder& in, std::span<std::byte> indices, std::uint32_t index_size);
    bool read_vertices(EntropyDecoder& in, std::span<std::byte> vertices, std::uint32_t stride);

    Surface surface_;
    union {
        Connectivity connectivity_;
        AttributePredictor predictor_;
    };
};

}  // namespace kiln
