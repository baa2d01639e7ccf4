// The rules of the `meshlets` codec, which the cooker no longer writes. A meshlet grows a triangle at a time,
// nearly always on one of its open edges, the gate. One byte names that edge, where the third corner is, and at which
// corner the triangle starts. A fresh vertex's number in the mesh is a small step from one at the gate.
#pragma once

#include "formats/meshlet_codec.hpp"

namespace kiln::legacy {

/// The bounds follow, a plane for each byte; then the triangle counts, the codes, the steps and the extras.
struct MeshletStreamHeader {
    std::uint32_t code_count = 0;
    std::uint32_t step_count = 0;
};

enum class ThirdCorner : std::uint8_t { fresh, left, right, named };

struct TriangleCode {
    static constexpr std::uint32_t third_count = 4;
    static constexpr std::uint32_t turn_count = 3;
    static constexpr std::uint32_t far_gate = 20;  ///< An extra has the rest of the rank.
    static constexpr std::uint32_t no_gate = 21;   ///< Three extras count back from the fresh vertex.

    std::uint32_t gate = no_gate;  ///< Its rank, from the newest open edge.
    ThirdCorner third = ThirdCorner::fresh;
    std::uint32_t turn = 0;  ///< Which side the gate is in this triangle, less which it was in its own, modulo 3.

    static TriangleCode of(std::uint32_t byte) {
        return {byte / (third_count * turn_count), static_cast<ThirdCorner>(byte / turn_count % third_count),
                byte % turn_count};
    }
};

/// A step is twice a zigzag number, plus one if it is from the lower vertex of the gate. From this on, an extra
/// follows, which is a varint.
inline constexpr std::uint32_t far_step = 254;

/// The open edges of one meshlet.
class MeshletFrontier {
public:
    struct Edge {
        std::uint8_t from, to, side, padding;
    };

    [[nodiscard]] std::uint32_t size() const { return count_; }
    [[nodiscard]] Edge edge(std::uint32_t rank) const { return edges_[count_ - 1 - rank]; }

    /// The far end of the last edge that was opened at a vertex. It may since have closed.
    [[nodiscard]] std::uint8_t after(std::uint8_t vertex) const { return afters_[vertex]; }
    [[nodiscard]] std::uint8_t before(std::uint8_t vertex) const { return befores_[vertex]; }

    void close(std::uint32_t rank) {
        for (std::uint32_t at = count_ - rank; at < count_; ++at) edges_[at - 1] = edges_[at];
        --count_;
    }

    /// Closes the edge that runs the other way if that was the last at either end, or else opens this one.
    /// Corners are below `Meshlet::max_vertices`.
    void add_side(const MeshletTriangle& corners, std::uint32_t side) {
        const std::uint8_t from = corners[side];
        const std::uint8_t to = corners[(side + 1) % 3];
        for (std::uint32_t rank = 0; (afters_[to] == from || befores_[from] == to) && rank < count_; ++rank) {
            if (edge(rank).from == to && edge(rank).to == from) return close(rank);
        }
        edges_[count_++] = {from, to, static_cast<std::uint8_t>(side), 0};
        afters_[from] = to;
        befores_[to] = from;
    }

private:
    std::array<Edge, std::size_t{3} * Meshlet::max_triangles> edges_;
    std::uint32_t count_ = 0;
    std::array<std::uint8_t, Meshlet::max_vertices> afters_{};
    std::array<std::uint8_t, Meshlet::max_vertices> befores_{};
};

}  // namespace kiln::legacy
