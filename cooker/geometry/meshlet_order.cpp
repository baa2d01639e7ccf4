// A mesh's triangles come in strips, and its vertices are numbered by first use. In that same order, a meshlet's
// triangles mostly share an edge with a recent one, and its vertex numbers mostly rise by one.
#include "cooker/geometry/meshlet_order.hpp"

#include <algorithm>
#include <vector>

#include "formats/meshlet_codec.hpp"

namespace kiln::cooker {
namespace {

using Corners = std::array<std::uint32_t, 3>;

struct PlacedTriangle {
    Corners corners;
    std::uint32_t place;  ///< In the mesh's order.
};

bool has_edge(const Corners& corners, std::uint32_t from, std::uint32_t to) {
    for (std::size_t side = 0; side < 3; ++side) {
        if (corners[side] == from && corners[(side + 1) % 3] == to) return true;
    }
    return false;
}

Corners turned(const Corners& corners, std::size_t first) {
    return {corners[first], corners[(first + 1) % 3], corners[(first + 2) % 3]};
}

/// Starts a triangle at the edge that it shares with the newest of `before`, or else at such a corner.
Corners turned_to_recent(const Corners& corners, std::span<const PlacedTriangle> before) {
    const std::span recent = before.last(std::min(before.size(), fifo_triangles));
    for (const bool needs_edge : {true, false}) {
        for (auto other = recent.rbegin(); other != recent.rend(); ++other) {
            for (std::size_t first = 0; first < 3; ++first) {
                if (needs_edge ? has_edge(other->corners, corners[(first + 1) % 3], corners[first])
                               : std::ranges::count(other->corners, corners[first]) != 0)
                    return turned(corners, first);
            }
        }
    }
    return turned(corners, std::ranges::min_element(corners) - corners.begin());
}

void refill(Meshlet& meshlet, std::span<const PlacedTriangle> triangles) {
    auto end = meshlet.vertices.begin();
    for (std::size_t at = 0; at < triangles.size(); ++at) {
        for (std::size_t corner = 0; corner < 3; ++corner) {
            const auto place = std::find(meshlet.vertices.begin(), end, triangles[at].corners[corner]);
            if (place == end) *end++ = triangles[at].corners[corner];
            meshlet.triangles[at][corner] = static_cast<std::uint8_t>(place - meshlet.vertices.begin());
        }
    }
    std::fill(end, meshlet.vertices.end(), 0);
    meshlet.vertex_count = static_cast<std::uint32_t>(end - meshlet.vertices.begin());
}

}  // namespace

void order_within_meshlets(std::span<Meshlet> meshlets, std::span<const std::uint32_t> indices) {
    std::vector<PlacedTriangle> all;
    for (std::uint32_t at = 0; at < indices.size(); at += 3)
        all.push_back({{indices[at], indices[at + 1], indices[at + 2]}, at});
    std::ranges::stable_sort(all, {}, &PlacedTriangle::corners);
    for (Meshlet& meshlet : meshlets) {
        std::vector<PlacedTriangle> own;
        for (const auto& [a, b, c] : std::span(meshlet.triangles).first(meshlet.triangle_count)) {
            const Corners corners = {meshlet.vertices[a], meshlet.vertices[b], meshlet.vertices[c]};
            own.push_back(*std::ranges::lower_bound(all, corners, {}, &PlacedTriangle::corners));
        }
        std::ranges::sort(own, {}, &PlacedTriangle::place);
        for (std::size_t at = 0; at < own.size(); ++at)
            own[at].corners = turned_to_recent(own[at].corners, std::span(own).first(at));
        refill(meshlet, own);
    }
}

}  // namespace kiln::cooker
