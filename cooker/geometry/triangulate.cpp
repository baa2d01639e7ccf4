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

/// The corners that are left of an outline, and the triangles that have been cut off.
class Ring {
public:
    explicit Ring(std::vector<glm::dvec2> points)
        : left(static_cast<std::uint32_t>(points.size())), next(left), points_(std::move(points)), previous_(left) {
        for (std::uint32_t at = 0; at < left; ++at) {
            next[at] = (at + 1) % left;
            previous_[at] = (at + left - 1) % left;
            if (turn_at(at) <= 0) reflex_corners_.push_back(at);
        }
        triangles.reserve(std::size_t{left - 2} * 3);
    }

    std::uint32_t left;
    std::vector<std::uint32_t> next;
    std::vector<std::uint32_t> triangles;

    [[nodiscard]] bool is_ear(std::uint32_t corner) const {
        const glm::dvec2 a = points_[previous_[corner]];
        const glm::dvec2 b = points_[corner];
        const glm::dvec2 c = points_[next[corner]];
        const auto is_between_sides = [&](glm::dvec2 p) { return turn(a, b, p) > 0 && turn(b, c, p) > 0; };
        const auto is_in_the_way = [&](std::uint32_t other) {
            const glm::dvec2 p = points_[other];
            if (p == b) return is_between_sides(points_[previous_[other]]) || is_between_sides(points_[next[other]]);
            return p != a && p != c && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && turn(c, a, p) >= 0;
        };
        return turn(a, b, c) > 0 && std::ranges::none_of(reflex_corners_, is_in_the_way);
    }

    void clip(std::uint32_t corner) {
        triangles.insert(triangles.end(), {previous_[corner], corner, next[corner]});
        next[previous_[corner]] = next[corner];
        previous_[next[corner]] = previous_[corner];
        std::erase(reflex_corners_, corner);
        --left;
    }

    /// Where the outline touches itself, a part that is used up leaves a spike, which would pass for the side of an
    /// ear. Clips those at the ends of the edge from `corner`, and returns the start of the edge that is then there.
    std::uint32_t clip_spikes(std::uint32_t corner) {
        while (left > 3 && (is_spike(corner) || is_spike(next[corner]))) {
            const std::uint32_t tip = is_spike(corner) ? corner : next[corner];
            corner = previous_[tip];
            clip(tip);
            for (const std::uint32_t end : {corner, next[corner]}) {
                if (turn_at(end) <= 0 && std::ranges::count(reflex_corners_, end) == 0) reflex_corners_.push_back(end);
            }
        }
        return corner;
    }

private:
    [[nodiscard]] double turn_at(std::uint32_t corner) const {
        return turn(points_[previous_[corner]], points_[corner], points_[next[corner]]);
    }

    [[nodiscard]] bool is_spike(std::uint32_t tip) const {
        return turn_at(tip) == 0 &&
               glm::dot(points_[previous_[tip]] - points_[tip], points_[next[tip]] - points_[tip]) >= 0;
    }

    std::vector<glm::dvec2> points_;
    std::vector<std::uint32_t> previous_;
    std::vector<std::uint32_t> reflex_corners_;  ///< Only a corner that is not convex can lie inside an ear.
};

}  // namespace

bool splits_from_first_corner(std::span<const glm::vec3> quad) {
    const glm::vec3 diagonal = quad[2] - quad[0];
    return glm::dot(glm::cross(quad[1] - quad[0], diagonal), glm::cross(diagonal, quad[3] - quad[0])) > 0;
}

std::vector<std::uint32_t> triangulate(std::span<const glm::vec3> outline) {
    Ring ring(flatten(outline));
    bool has_no_ear = false;  // The outline crosses itself or has no area. What is left of it becomes a fan.
    for (std::uint32_t at = 0, misses = 0; ring.left > 2;) {
        const std::uint32_t corner = ring.next[at];
        if (ring.left == 3 || has_no_ear || ring.is_ear(corner)) {
            ring.clip(corner);
            at = ring.clip_spikes(at);
            misses = 0;
        } else {
            at = corner;
            has_no_ear = ++misses > ring.left;
        }
    }
    return std::move(ring.triangles);
}

}  // namespace kiln::cooker
