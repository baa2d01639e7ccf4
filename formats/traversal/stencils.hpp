// For each vertex of a chunk, the earlier vertices around it, from which its values are predicted.
#pragma once

#include <span>

#include "formats/limits.hpp"
#include "formats/traversal/frontier.hpp"

namespace kiln {

/// Vertex N of the chunk is in slot N + 1. Slot 0 holds zeros, and stands for none.
using Slot = std::uint16_t;
using SlotTriangle = std::array<Slot, 3>;

template <class Value>
using BySlot = std::array<Value, max_coded_vertices + 1>;

/// A chunk's triangles after this many do not help to predict.
inline constexpr std::size_t max_predicting_triangles = 21845;

/// Predicts `a + b - c`.
struct Parallelogram {
    Slot a, b, c;
};

struct Stencil {
    Parallelogram across;  ///< Mirrors the triangle beside the vertex's own. Failing that, `b` and `c` are equal.
    Parallelogram around;  ///< Completes the quad that two of its own triangles make, or zeros.
    Slot after, before;    ///< Along a border or a seam, or zero. These may be later vertices.
};

/// A chunk's triangles and stencils.
struct Surface {
    std::uint32_t vertex_count;
    std::uint32_t triangle_count;
    std::array<SlotTriangle, max_predicting_triangles> triangles;
    BySlot<Stencil> stencils;

    [[nodiscard]] Slot slot_of(std::uint32_t vertex) const {
        return static_cast<Slot>(vertex < vertex_count ? vertex + 1 : 0);
    }

    void add(const Corners& corners) {
        const SlotTriangle slots = {slot_of(corners[0]), slot_of(corners[1]), slot_of(corners[2])};
        if (triangle_count < triangles.size()) triangles[triangle_count++] = slots;
    }
};

class StencilFinder {
public:
    void find(Surface& surface, const Frontier& frontier) {
        link_corners(surface);
        surface.stencils[0] = {};
        for (std::uint32_t vertex = 0; vertex < surface.vertex_count; ++vertex) {
            Stencil& stencil = surface.stencils[vertex + 1];
            stencil = stencil_of(static_cast<Slot>(vertex + 1));
            stencil.after = surface.slot_of(frontier.after(vertex));
            stencil.before = surface.slot_of(frontier.before(vertex));
        }
    }

private:
    static constexpr std::uint16_t no_corner = UINT16_MAX;

    /// Keeps the work small where very many triangles share a vertex.
    static constexpr int max_corners = 12;

    /// Of a triangle, as one of its vertices sees it.
    struct Corner {
        Slot from, to;  ///< The edge that it faces.
        std::uint16_t next;
    };

    /// Each slot's corners form a list, in the order of their triangles.
    void link_corners(const Surface& surface) {
        std::fill_n(firsts_.begin(), surface.vertex_count + 1, no_corner);
        std::uint16_t count = 0;
        const auto link = [&](Slot slot, Slot from, Slot to) {
            corners_[count] = {from, to, firsts_[slot]};
            firsts_[slot] = count++;
        };
        for (std::size_t left = surface.triangle_count; left > 0; --left) {
            const auto& [a, b, c] = surface.triangles[left - 1];
            link(c, a, b);
            link(b, c, a);
            link(a, b, c);
        }
    }

    static bool is_before(Slot slot, Slot limit) { return slot - 1U < limit - 1U; }

    /// The third corner of the first triangle that has the edge, if it is before `limit`. Otherwise zero.
    [[nodiscard]] Slot facing(Slot from, Slot to, Slot limit) const {
        std::uint16_t at = firsts_[from];
        for (int left = max_corners; left > 0 && at != no_corner; --left, at = corners_[at].next) {
            if (corners_[at].from == to) return is_before(corners_[at].to, limit) ? corners_[at].to : Slot{0};
        }
        return 0;
    }

    [[nodiscard]] Stencil stencil_of(Slot slot) const {
        Stencil stencil{};
        Corner known{};  // The first whose edge is all before it.
        Slot neighbour = 0;
        std::uint16_t at = firsts_[slot];
        for (int left = max_corners; left > 0 && at != no_corner; --left, at = corners_[at].next) {
            const auto& [from, to, next] = corners_[at];
            if (is_before(from, slot)) neighbour = std::max(neighbour, from);
            if (is_before(to, slot)) neighbour = std::max(neighbour, to);
            if (!is_before(from, slot) || !is_before(to, slot)) continue;

            if (stencil.around.a == 0 && from == known.to) stencil.around = {known.from, to, from};
            if (stencil.around.a == 0 && to == known.from) stencil.around = {known.to, from, to};
            if (known.from == 0) known = corners_[at];
            if (const Slot beyond = stencil.across.a == 0 ? facing(to, from, slot) : Slot{0}; beyond != 0)
                stencil.across = {std::max(from, to), std::min(from, to), beyond};
            if (stencil.across.a != 0 && stencil.around.a != 0) break;
        }
        if (stencil.across.a == 0) {
            const Slot older = std::min(known.from, known.to);
            stencil.across = {neighbour != 0 ? neighbour : static_cast<Slot>(slot - 1), older, older};
        }
        return stencil;
    }

    BySlot<std::uint16_t> firsts_;
    std::array<Corner, max_predicting_triangles * 3> corners_;
};

}  // namespace kiln
