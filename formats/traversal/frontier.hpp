// Codes triangles in the order in which they are drawn. The frontier is the edges that have a triangle on one side
// only. Most triangles stand on one of its newest edges, their gate. Their third corner is then either a fresh vertex
// or the next one along the frontier, as in Edgebreaker (Rossignac, 1999).
#pragma once

#include <utility>

#include "formats/entropy_coding.hpp"

namespace kiln {

using Corners = std::array<std::uint32_t, 3>;

/// Where the corner after `a` and `b` is found. The last four are followed by a number to add.
enum class CornerCode : std::uint8_t {
    fresh,
    left,
    right,
    second_left,
    second_right,
    beyond_left,
    beyond_right,
    near_fresh,
    near_named,
    near_a,
    near_b,
};
inline constexpr std::uint32_t corner_code_count = 11;

/// In place of a gate's rank.
inline constexpr std::uint32_t no_gate = symbol_count - 1;

/// Vertices are numbered so that the first fresh one is 0. Earlier ones wrap around.
class Frontier {
public:
    static constexpr std::uint32_t no_vertex = 1U << 31;

    struct Edge {
        std::uint32_t from = no_vertex;
        std::uint32_t to = no_vertex;
    };

    /// Calls `is_wanted` with the newest open edges in turn, and returns the rank of the first that is, or `no_gate`.
    std::uint32_t find_gate(auto is_wanted) const {
        std::uint32_t rank = 0;
        for (std::uint32_t age = 1; age <= recent_.size() && rank < no_gate; ++age) {
            const Edge edge = recent_[(edge_count_ - age) % recent_.size()];
            if (edge.to == no_vertex || !at(edge.from).out.has(edge.to)) continue;
            if (is_wanted(edge, rank)) return rank;
            ++rank;
        }
        return no_gate;
    }

    [[nodiscard]] std::uint32_t corner(CornerCode code, std::uint32_t a, std::uint32_t b) const {
        switch (code) {
            case CornerCode::left: return after(a);
            case CornerCode::right: return before(b);
            case CornerCode::second_left: return at(a).out.older;
            case CornerCode::second_right: return at(b).in.older;
            case CornerCode::beyond_left: return after(after(a));
            case CornerCode::beyond_right: return before(before(b));
            case CornerCode::near_named: return named_;
            case CornerCode::near_a: return a;
            case CornerCode::near_b: return b;
            default: return fresh_;
        }
    }

    /// Along the frontier, or `no_vertex`. After the last triangle, the frontier is the mesh's borders and seams.
    [[nodiscard]] std::uint32_t after(std::uint32_t vertex) const { return at(vertex).out.newer; }
    [[nodiscard]] std::uint32_t before(std::uint32_t vertex) const { return at(vertex).in.newer; }

    /// Without a gate, the first corner is found from this vertex, and the second from the first.
    [[nodiscard]] std::uint32_t last_corner() const { return last_corner_; }

    SymbolModel& gate_model() { return gate_models_[gate_before_][last_gate_][codes_ % (code_classes * code_classes)]; }
    SymbolModel& loose_model(std::size_t corner) { return loose_models_[corner][corner == 0 ? 0 : last_code_class()]; }
    SymbolModel& offset_model(CornerCode code) {
        return offset_models_[static_cast<std::size_t>(code) % offset_code_count];
    }

    /// A vertex that already has many triangles is likely to be closed by this one.
    SymbolModel& third_model(std::uint32_t a, std::uint32_t b) {
        if (after(a) == before(b)) return hole_model_;
        const auto valence_class = [](const Vertex& vertex) {
            return std::clamp(vertex.triangles, 1U, valence_classes) - 1;
        };
        return third_models_[last_gate_][last_code_class() == 0 ? 0 : 1][valence_class(at(a))][valence_class(at(b))];
    }

    void note_gate(std::uint32_t rank) { gate_before_ = std::exchange(last_gate_, std::min(rank, gate_classes - 1)); }

    void note_corner(CornerCode code, std::uint32_t vertex) {
        codes_ = codes_ * code_classes + std::min(static_cast<std::uint32_t>(code), code_classes - 1);
        if (code >= CornerCode::near_fresh) named_ = vertex;
        if (vertex - fresh_ < no_vertex) fresh_ = vertex + 1;
        last_corner_ = vertex;
    }

    void add(const Corners& corners) {
        const auto [a, b, c] = corners;
        add_edge(a, b);
        add_edge(b, c);
        add_edge(c, a);
    }

private:
    // A context tells this many values of each apart. Larger ones count as the last.
    static constexpr std::uint32_t gate_classes = 3;
    static constexpr std::uint32_t code_classes = 4;
    static constexpr std::uint32_t valence_classes = 5;

    static constexpr std::size_t offset_code_count =
        corner_code_count - static_cast<std::size_t>(CornerCode::near_fresh);
    static constexpr std::size_t tracked_vertices = 16384;
    static constexpr std::size_t tracked_edges = 64;

    [[nodiscard]] std::uint32_t last_code_class() const { return codes_ % code_classes; }

    /// The far ends of a vertex's two newest open edges.
    struct Ends {
        std::uint32_t newer = no_vertex;
        std::uint32_t older = no_vertex;

        [[nodiscard]] bool has(std::uint32_t end) const { return newer == end || older == end; }
        void add(std::uint32_t end) { *this = {end, newer}; }
        void remove(std::uint32_t end) {
            if (newer == end)
                newer = std::exchange(older, no_vertex);
            else if (older == end)
                older = no_vertex;
        }
    };

    struct Vertex {
        Ends out, in;
        std::uint32_t triangles = 0;
    };

    template <std::size_t Count, class Element = SymbolModel>
    using Contexts = std::array<Element, Count>;

    // Vertices that share a place only spoil each other's predictions.
    [[nodiscard]] const Vertex& at(std::uint32_t vertex) const { return vertices_[vertex % vertices_.size()]; }
    Vertex& at(std::uint32_t vertex) { return vertices_[vertex % vertices_.size()]; }

    void add_edge(std::uint32_t from, std::uint32_t to) {
        Vertex& start = at(from);
        Vertex& end = at(to);
        ++start.triangles;
        if (end.out.has(from)) {
            end.out.remove(from);
            start.in.remove(to);
        } else {
            start.out.add(to);
            end.in.add(from);
            recent_[edge_count_++ % recent_.size()] = {from, to};
        }
    }

    std::array<Vertex, tracked_vertices> vertices_;
    std::array<Edge, tracked_edges> recent_;
    std::uint32_t edge_count_ = 0;
    std::uint32_t fresh_ = 0;
    std::uint32_t named_ = 0;  ///< The last corner that needed a number.
    std::uint32_t last_corner_ = 0;

    std::uint32_t last_gate_ = 0;  ///< The class of its rank.
    std::uint32_t gate_before_ = 0;
    std::uint32_t codes_ = 0;  ///< The classes of the last codes, as digits.
    Contexts<gate_classes, Contexts<gate_classes, Contexts<std::size_t{code_classes} * code_classes>>> gate_models_;
    Contexts<gate_classes, Contexts<2, Contexts<valence_classes, Contexts<valence_classes>>>> third_models_;
    SymbolModel hole_model_;
    Contexts<2, Contexts<code_classes>> loose_models_;
    Contexts<offset_code_count> offset_models_;
};

}  // namespace kiln
