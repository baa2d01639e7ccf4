// Records of vertex layouts and meshes, and the structures that they put in device memory.
#pragma once

#include <kiln/format/container.hpp>

namespace kiln {

using Float2 = std::array<float, 2>;
using Float3 = std::array<float, 3>;
using Float4 = std::array<float, 4>;
using Matrix4 = std::array<float, 16>;  ///< Column-major.

/// Each value is also the attribute's shader location in the preset layouts.
/// `joints1` and `weights1` are the fifth to eighth strongest influences.
enum class Attribute : std::uint8_t { position, normal, uv0, tangent, uv1, color, joints, weights, joints1, weights1 };

enum class Encoding : std::uint8_t {
    f32,
    f16,
    unorm8,
    snorm8,
    unorm16,
    snorm16,
    u8,
    i8,
    u16,
    i16,
    u32,
    i32,
    oct8,     ///< A direction as two octahedral snorm8 values.
    oct16,    ///< The same as two snorm16 values.
    unorm10,  ///< Four values in 10, 10, 10 and 2 bits. A direction is stored as `value / 2 + 0.5`.
    snorm10,
};

/// One member of a vertex.
struct FieldRecord {
    Attribute attribute = Attribute::position;
    Encoding encoding = Encoding::f32;
    std::uint8_t first_component = 0;  ///< Of the attribute: 1 for `uv0.y`.
    std::uint8_t count = 0;            ///< Values stored. Those past the attribute's last are filler.
    std::uint16_t offset = 0;
    std::uint16_t location = 0;

    bool operator==(const FieldRecord&) const = default;
};

struct LayoutRecord {
    Text name;
    Range fields;
    std::uint32_t stride = 0;

    /// If not zero, the loader puts this many leading bytes of each vertex, its position, in a stream of their own.
    /// In the pack, and so in `stride` and the fields' offsets, the vertex is whole.
    std::uint32_t position_size = 0;
};

/// Turns what a shader reads into model units: `offset + value * scale`. It is the identity for float fields.
/// Matches `KilnDecoding` in <kiln/decode.glsl>.
struct Decoding {
    Float3 position_offset{};
    float position_scale = 1;
    Float2 uv0_offset{};
    Float2 uv0_scale{1, 1};
    Float2 uv1_offset{};
    Float2 uv1_scale{1, 1};
};

struct Box {
    Float3 min{};
    Float3 max{};
};

struct Sphere {
    Float3 center{};
    float radius = 0;
};

/// The largest difference between a cooked value and its source.
struct QuantizationError {
    float position = 0;  ///< Along one axis, in model units.
    float normal = 0;    ///< In degrees.
    float uv = 0;
};

enum class Topology : std::uint32_t { points, lines, triangles };

/// One draw: one layout, one material. Every mesh is indexed.
struct MeshRecord {
    Text name;
    std::uint32_t layout = 0;
    std::uint32_t material = no_index;
    Topology topology = Topology::triangles;
    std::uint32_t vertex_count = 0;
    std::uint32_t index_count = 0;  ///< At full detail. Coarser levels follow in the same blob.
    std::uint32_t vertex_blob = 0;
    std::uint32_t index_blob = 0;
    std::uint32_t meshlet_blob = no_index;
    std::uint32_t morph_blob = no_index;  ///< `vertex_count` deltas for each morph target in turn, or moves.
    Range lods;                           ///< Levels 1 and up.
    Range morph_targets;
    Box box;
    Sphere sphere;
    Decoding decoding;
    QuantizationError error;
    Text extras{};  ///< JSON, or empty.
};

/// The welded triangles of a node, for the CPU alone. `Pack::decode_collision` gives them.
struct CollisionRecord {
    std::uint32_t node = 0;  ///< In whose space the positions and the box are.
    std::uint32_t vertex_count = 0;
    std::uint32_t index_count = 0;
    std::uint32_t blob = 0;  ///< Three floats for each vertex, then indices of 32 bits.
    Box box;
};

struct LodRecord {
    std::uint32_t first_index = 0;  ///< From the mesh's first index.
    std::uint32_t index_count = 0;
    float error = 0;  ///< In model units.
};

struct MorphTargetRecord {
    Text name;
    float weight = 0;  ///< Applies unless the node has weights.
};

struct MorphDelta {
    Float3 position{};
    Float3 normal{};
    Float3 tangent{};
};

/// What one target does to one vertex, with `--morphs sparse`. <kiln/morphs.glsl> reads these.
/// A mesh's blob starts with `vertex_count + 1` words: where each vertex's moves start, and where the last ones end,
/// counted in words from the start of the blob.
struct MorphMove {
    Float3 position{};
    std::array<std::uint16_t, 3> normal{};  ///< Half floats.
    std::uint16_t target = 0;
    std::uint32_t tangent = 0;  ///< Three signed numbers of ten bits, from the lowest, in steps of 2 / 511.
};

/// Matches `KilnMeshlet` in <kiln/meshlets.glsl>.
struct Meshlet {
    static constexpr std::uint32_t max_vertices = 64;
    static constexpr std::uint32_t max_triangles = 124;

    Sphere sphere;
    Float3 cone_axis{};
    float cone_cutoff = 1;
    std::uint32_t vertex_count = 0;
    std::uint32_t triangle_count = 0;
    std::array<std::uint32_t, max_vertices> vertices{};                  ///< Vertex numbers in the mesh.
    std::array<std::array<std::uint8_t, 3>, max_triangles> triangles{};  ///< Positions in `vertices`.
    std::uint32_t padding = 0;
};

}  // namespace kiln
