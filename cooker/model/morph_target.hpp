// Morph targets hold only the vertices that they change, since a face has hundreds that each move a small part of it.
#pragma once

#include <string>

#include <kiln/format/geometry.hpp>

#include "cooker/model/numbering.hpp"

namespace kiln::cooker {

struct VertexDelta {
    std::uint32_t vertex = 0;
    MorphDelta delta{};
};

/// For one member of a `MorphDelta`.
struct VertexVector {
    std::uint32_t vertex = 0;
    Float3 vector{};
};

struct MorphTarget {
    std::string name;
    float weight = 0;
    std::vector<VertexDelta> deltas;  ///< In the order of their vertices.

    /// Sets that member for those vertices, and drops the deltas that are then all zero.
    void set(Float3 MorphDelta::*member, std::vector<VertexVector> vectors);

    /// The same from a vector for each vertex, for a member that is still zero.
    void set_all(Float3 MorphDelta::*member, std::span<const Float3> vectors);
};

/// Finds the delta of any vertex at once. The target must not change while this is used.
class DeltaLookup {
public:
    DeltaLookup(const MorphTarget& target, std::size_t vertex_count);

    [[nodiscard]] const MorphDelta& operator[](std::uint32_t vertex) const {
        return places_[vertex] == 0 ? zero : deltas_[places_[vertex] - 1].delta;
    }

private:
    static constexpr MorphDelta zero{};
    std::span<const VertexDelta> deltas_;
    std::vector<std::uint32_t> places_;  ///< Counted from one.
};

/// The deltas of all targets, vertex by vertex. The targets must not change while this is used.
class DeltasByVertex {
public:
    struct Entry {
        std::uint32_t target;
        const MorphDelta* delta;
    };

    DeltasByVertex(std::span<const MorphTarget> targets, std::size_t vertex_count);

    /// In the order of their targets.
    [[nodiscard]] std::span<const Entry> of(std::size_t vertex) const {
        return std::span(entries_).subspan(starts_[vertex], starts_[vertex + 1] - starts_[vertex]);
    }

private:
    std::vector<std::size_t> starts_;
    std::vector<Entry> entries_;
};

/// Renumbers the vertices so that new vertex `i` is old vertex `sources[i]`, of which there were `old_count`.
void gather_deltas(std::span<MorphTarget> targets, std::span<const std::uint32_t> sources, std::size_t old_count);

std::uint64_t count_deltas(std::span<const MorphTarget> targets);

}  // namespace kiln::cooker
