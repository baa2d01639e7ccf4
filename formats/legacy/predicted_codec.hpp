// The `predicted` vertex stream, which only packs of format version 1 have. Vertices are visited in the order in which
// triangles first use them, and each is predicted by the parallelogram rule from the triangle across its edge.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "formats/limits.hpp"

namespace kiln {

/// Starts the vertex stream. The runs, the lanes, the duplicates and the lanes' residuals follow.
struct PredictionHeader {
    std::uint32_t run_count = 0;
    std::uint32_t lane_count = 0;
};

/// Consecutive triangles of one mesh.
struct PredictionRun {
    std::uint32_t triangle_count = 0;
    std::uint32_t base = 0;  ///< Added to an index, modulo 2^32, gives the vertex's position in the chunk.
};

/// An 8- or 16-bit integer at the same place in every vertex. Bytes that no lane covers are zero.
struct PredictionLane {
    std::uint8_t offset = 0;
    std::uint8_t size = 0;
    std::uint8_t across = 0;  ///< Non-zero: predicted as `a + b - c`, not as `a`.
    std::uint8_t follows_duplicate =
        0;  ///< Non-zero: a vertex with a duplicate, an earlier one at its position, copies that.
};

/// The earlier vertices that predict one vertex, as slots: the vertex of step N lives in slot N + 1, and slot 0 holds
/// zeros.
struct PredictionStep {
    std::uint16_t vertex;
    std::uint16_t a;
    std::uint16_t b;
    std::uint16_t c;
};

/// Finds the order in which a chunk's vertices are coded, and the earlier vertices that predict each.
class PredictionWalk {
public:
    void start(std::uint32_t vertex_count) {
        vertex_count_ = vertex_count;
        count_ = 0;
        std::fill_n(slots_.begin(), vertex_count + 1, std::uint16_t{0});
        edges_.fill({});
    }

    template <class Index>
    void add_triangles(const Index* indices, PredictionRun run) {
        for (std::uint32_t triangle = 0; triangle < run.triangle_count; ++triangle, indices += 3) {
            // A vertex of another chunk maps to the spare entry at the end, which stays in slot 0.
            const std::uint32_t x = std::min<std::uint32_t>(indices[0] + run.base, vertex_count_);
            const std::uint32_t y = std::min<std::uint32_t>(indices[1] + run.base, vertex_count_);
            const std::uint32_t z = std::min<std::uint32_t>(indices[2] + run.base, vertex_count_);
            std::uint16_t a = slots_[x];
            std::uint16_t b = slots_[y];
            std::uint16_t c = slots_[z];
            if (a == 0) a = visit(x, b, c);
            if (b == 0) b = visit(y, c, a);
            if (c == 0) c = visit(z, a, b);
            edge(a, b) = {a, b, c, 0};
            edge(b, c) = {b, c, a, 0};
            edge(c, a) = {c, a, b, 0};
        }
    }

    /// Adds the vertices that no triangle uses, and returns one step for each vertex.
    std::span<const PredictionStep> finish() {
        for (std::uint32_t vertex = 0; count_ < vertex_count_; ++vertex) {
            if (slots_[vertex] == 0) visit(vertex, 0, 0);
        }
        return {steps_.data(), count_};
    }

private:
    struct Edge {
        std::uint16_t from, to, opposite, padding;
    };

    Edge& edge(std::uint32_t from, std::uint32_t to) { return edges_[(from * 37 + to) % edges_.size()]; }

    /// Gives a slot to `vertex`, whose triangle goes on through the slots `from` and `to`.
    std::uint16_t visit(std::uint32_t vertex, std::uint16_t from, std::uint16_t to) {
        if (vertex == vertex_count_) return 0;
        const Edge beside = edge(to, from);
        const std::uint16_t newer = std::max(from, to);
        const std::uint16_t older = std::min(from, to);
        const bool across = older != 0 && beside.from == to && beside.to == from && beside.opposite != 0;
        steps_[count_] = {static_cast<std::uint16_t>(vertex), newer != 0 ? newer : static_cast<std::uint16_t>(count_),
                          across ? older : std::uint16_t{0}, across ? beside.opposite : std::uint16_t{0}};
        return slots_[vertex] = static_cast<std::uint16_t>(++count_);
    }

    std::uint32_t vertex_count_ = 0;
    std::uint32_t count_ = 0;
    std::array<std::uint16_t, max_coded_vertices + 1> slots_;
    std::array<PredictionStep, max_coded_vertices> steps_;
    std::array<Edge, 2048> edges_;
};

}  // namespace kiln
