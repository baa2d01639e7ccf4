// Corners at one point share a normal if smooth edges lead from one to the other. An edge is smooth if the file says
// so, or if its polygons have a smoothing group in common.
#include <numeric>

#include "cooker/base/portable_math.hpp"
#include "cooker/import/fbx/layers.hpp"

namespace kiln::cooker::fbx {
namespace {

/// From a corner to the next of its polygon.
struct Side {
    std::pair<std::uint32_t, std::uint32_t> points;  ///< The lower first.
    std::array<std::uint32_t, 2> corners;            ///< At those points.
    std::uint32_t groups;                            ///< One bit for each.
};

class Fans {
public:
    explicit Fans(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

    std::uint32_t of(std::uint32_t corner) {
        while (parents_[corner] != corner) corner = parents_[corner] = parents_[parents_[corner]];
        return corner;
    }

    void join(std::uint32_t a, std::uint32_t b) { parents_[of(a)] = of(b); }

private:
    std::vector<std::uint32_t> parents_;
};

std::uint32_t next_of(Range polygon, std::uint32_t corner) {
    return corner + 1 == polygon.end() ? polygon.first : corner + 1;
}

/// In the order of their first corners, and in no group.
std::vector<Side> sides_of(const Polygons& polygons) {
    std::vector<Side> sides;
    for (std::uint32_t polygon = 0; polygon < polygons.count(); ++polygon) {
        const Range range = polygons.corners_of(polygon);
        for (std::uint32_t corner = range.first; corner < range.end(); ++corner) {
            std::array corners = {corner, next_of(range, corner)};
            if (polygons.corners[corners[0]] > polygons.corners[corners[1]]) std::swap(corners[0], corners[1]);
            sides.push_back({{polygons.corners[corners[0]], polygons.corners[corners[1]]}, corners, 0});
        }
    }
    return sides;
}

Fans join_smooth_sides(std::vector<Side> sides, bool is_by_edge) {
    Fans fans(sides.size());
    std::ranges::stable_sort(sides, {}, &Side::points);
    for (std::size_t at = 1; at < sides.size(); ++at) {
        const Side& a = sides[at - 1];
        const Side& b = sides[at];
        // An edge is listed with only one of its sides.
        if (a.points != b.points || (is_by_edge ? a.groups | b.groups : a.groups & b.groups) == 0) continue;
        for (const std::size_t end : {0, 1}) fans.join(a.corners[end], b.corners[end]);
    }
    return fans;
}

/// Each polygon counts by its angle at the corner.
std::vector<glm::vec3> sum_normals(const Polygons& polygons, Fans& fans) {
    std::vector<glm::vec3> sums(polygons.corners.size(), glm::vec3(0));
    const auto point = [&](std::uint32_t corner) { return polygons.points[polygons.corners[corner]]; };
    for (std::uint32_t polygon = 0; polygon < polygons.count(); ++polygon) {
        const Range range = polygons.corners_of(polygon);
        glm::vec3 area(0);
        for (std::uint32_t corner = range.first + 2; corner < range.end(); ++corner)
            area += glm::cross(point(corner - 1) - point(range.first), point(corner) - point(range.first));
        for (std::uint32_t corner = range.first, before = range.end() - 1; corner < range.end(); before = corner++) {
            const float cosine = glm::dot(direction_or(point(before) - point(corner), {}),
                                          direction_or(point(next_of(range, corner)) - point(corner), {}));
            sums[fans.of(corner)] +=
                direction_or(area, {}) * static_cast<float>(portable::acos(std::clamp(cosine, -1.0F, 1.0F)));
        }
    }
    return sums;
}

}  // namespace

CornerValues normals_from_smoothing(const Document& document, const Object& geometry, const Polygons& polygons) {
    const Element& layer = geometry["LayerElementSmoothing"];
    const auto smoothing = document.numbers<std::int32_t>(layer["Smoothing"]);
    if (smoothing.empty()) return {};
    document.charge_memory(polygons.corners.size() * 2 * sizeof(Side));
    const std::string_view mapping = layer["MappingInformationType"].text();
    const bool is_by_edge = mapping == "ByEdge";
    std::vector<Side> sides = sides_of(polygons);
    if (is_by_edge) {
        const auto edges = document.numbers<std::int32_t>(geometry["Edges"]);
        if (edges.empty()) return {};
        for (std::size_t edge = 0; edge < std::min(edges.size(), smoothing.size()); ++edge) {
            if (static_cast<std::uint32_t>(edges[edge]) < sides.size()) sides[edges[edge]].groups = smoothing[edge];
        }
    }
    for (std::uint32_t polygon = 0; !is_by_edge && polygon < polygons.count(); ++polygon) {
        const Range range = polygons.corners_of(polygon);
        for (Side& side : std::span(sides).subspan(range.first, range.count))
            side.groups = smoothing[std::min<std::size_t>(polygon, smoothing.size() - 1)];
    }

    Fans fans = join_smooth_sides(std::move(sides), is_by_edge);
    CornerValues normals{3};
    for (const glm::vec3& sum : sum_normals(polygons, fans)) {
        const glm::vec3 normal = direction_or(sum, {0, 1, 0}) + 0.0F;
        normals.values.insert(normals.values.end(), {normal.x, normal.y, normal.z});
        normals.rows.push_back(fans.of(count_of(normals.rows)));
    }
    return normals;
}

}  // namespace kiln::cooker::fbx
