// The codec `meshlets_fifo`. A triangle is one byte, which says where each of its corners comes from: one of the last
// four triangles, the meshlet's next vertex, or a stream of references. So a decoder makes a triangle with byte
// shuffles, and no branch. A vertex's number in the mesh is a step from one of the two before it.
#pragma once

#include <array>
#include <cstddef>

#include <kiln/format/geometry.hpp>

namespace kiln {

/// The sphere and the cone, which lead the record.
inline constexpr std::size_t meshlet_bounds_size = offsetof(Meshlet, vertex_count);

/// Then come the references; the bounds, a plane for each byte; the triangle counts, the codes, the steps and the far
/// steps.
struct MeshletStreamHeader {
    std::uint32_t code_count = 0;
    std::uint32_t reference_count = 0;
    std::uint32_t step_count = 0;
};

inline constexpr std::size_t fifo_triangles = 4;

/// Where a corner comes from. Below these, it is a corner in the FIFO, whose newest triangle has 0, 1 and 2.
inline constexpr std::uint8_t fresh_corner = 3 * fifo_triangles;
inline constexpr std::uint8_t referenced_corner = fresh_corner + 1;
inline constexpr std::size_t corner_source_count = referenced_corner + 1;

using MeshletTriangle = std::array<std::uint8_t, 3>;
using CornerSources = std::array<std::uint8_t, 3>;

/// By code. First come the triangles that start with an edge of the FIFO's, turned around, and then those whose second
/// and third corners are not in it.
inline constexpr auto triangle_codes = [] {
    std::array<CornerSources, fresh_corner * corner_source_count + 4 * corner_source_count> codes{};
    auto next = codes.begin();
    for (std::uint8_t from = 0; from < fresh_corner; ++from) {
        const auto to = static_cast<std::uint8_t>(from / 3 * 3 + (from + 1) % 3);
        for (std::uint8_t third = 0; third < corner_source_count; ++third) *next++ = {to, from, third};
    }
    for (std::uint8_t first = 0; first < corner_source_count; ++first) {
        for (const std::uint8_t second : {fresh_corner, referenced_corner}) {
            for (const std::uint8_t third : {fresh_corner, referenced_corner}) *next++ = {first, second, third};
        }
    }
    return codes;
}();

/// A step's lowest bit says that it is from the vertex before the last. The rest is a signed number, and with this one
/// it is among the far steps instead.
inline constexpr int far_step = -64;

/// A far step is a zigzag varint: each byte has seven bits of it, and its top bit says that another byte follows.
inline constexpr std::uint32_t varint_bits = 7;
inline constexpr std::uint32_t varint_more = 1 << varint_bits;

}  // namespace kiln
