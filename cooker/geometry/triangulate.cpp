// Ear clipping, in the plane that the polygon faces most.
#include "cooker/geometry/triangulate.hpp"

#include <algorithm>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>

namespace kiln::cooker {
namespace {

/// The outline in two dimensions, counter-clockwise.
std::vector<glm::dvec2> flatten(std::span<const glm::vec3> outline) {
    const glm::dvec3 origin = outline[0];
    glm::dvec3 normal(0);
    for (std::size_t at = 2; at < outline.size(); ++at)
        normal += glm::cross(glm::dvec3(outline[at - 1]) - origin, glm::dvec3(outline[at]) - origin);
    const glm::dvec3 size = glm::abs(normal);
    const int axis = size.x > size.y && size.x > size.z ? 0 : size.y > size.z ? 1 : 2;
    std::vector<glm::dvec2> points;
    points.reserve(outline.size());
    for (const glm::vec3& corner : outline) {
        const glm::dvec3 offset = glm::dvec3(corner) - origin;
        points.emplace_back(offset[(axis + 1) % 3], offset[(axis + 2) % 3] * (normal[axis] < 0 ? -1 : 1));
    }
    return points;
}

double turn(glm::dvec2 a, glm::dvec2 b, glm::dvec2 c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

}  // namespace

bool splits_from_first_corner(std::span<const glm::vec3> quad) {
    const glm::vec3 diagonal = quad[2] - quad[0];
    return glm::dot(glm::cross(quad[1] - quad[0], diagonal), glm::cross(diagonal, quad[3] - quad[0])) > 0;
}

std::vector<std::uint32_t> triangulate(std::span<const glm::vec3> outline) {
    const std::vector<glm::dvec2> points = flatten(outline);
    const auto count = static_cast<std::uint32_t>(points.size());
    std::vector<std::uint32_t> next(count);
    std::vector<std::uint32_t> hollows;  // Only a corner that is not convex can lie inside an ear.
    for (std::uint32_t at = 0; at < count; ++at) {
        next[at] = (at + 1) % count;
        if (turn(points[(at + count - 1) % count], points[at], points[next[at]]) <= 0) hollows.push_back(at);
    }
    const auto is_ear = [&](glm::dvec2 a, glm::dvec2 b, glm::dvec2 c) {
        return turn(a, b, c) > 0 && std::ranges::none_of(hollows, [&](std::uint32_t other) {
                   const glm::dvec2 p = points[other];
                   return p != a && p != b && p != c && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && turn(c, a, p) >= 0;
               });
    };

    std::vector<std::uint32_t> triangles;
    triangles.reserve(std::size_t{count - 2} * 3);
    bool has_no_ear = false;  // The outline crosses itself or has no area. What is left of it becomes a fan.
    for (std::uint32_t a = 0, left = count, misses = 0; left > 2;) {
        const std::uint32_t b = next[a];
        const std::uint32_t c = next[b];
        if (left == 3 || has_no_ear || is_ear(points[a], points[b], points[c])) {
            triangles.insert(triangles.end(), {a, b, c});
            next[a] = c;
            std::erase(hollows, b);
            --left;
            misses = 0;
        } else {
            a = b;
            has_no_ear = ++misses > left;
        }
    }
    return triangles;
}

}  // namespace kiln::cooker
