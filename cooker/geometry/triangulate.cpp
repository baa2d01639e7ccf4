// Ear clipping, in the plane that the polygon faces most. A corner that is no ear is tested again only once a neighbour
// has gone, and a k-d tree finds the corners that could lie in an ear.
#include "cooker/geometry/triangulate.hpp"

#include <algorithm>
#include <glm/geometric.hpp>
#include <optional>
#include <set>

#include "cooker/geometry/corner_tree.hpp"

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

/// The corners that are left of an outline, and the triangles that have been cut off.
class Ring {
public:
    explicit Ring(std::vector<glm::dvec2> points)
        : left(static_cast<std::uint32_t>(points.size())),
          next(left),
          points_(std::move(points)),
          previous_(left),
          reflex_corners_(points_) {
        for (std::uint32_t at = 0; at < left; ++at) {
            next[at] = (at + 1) % left;
            previous_[at] = (at + left - 1) % left;
            reflex_corners_.set_marked(at, turn_at(at) <= 0);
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
        return turn(a, b, c) > 0 && !reflex_corners_.any_marked(a, b, c, is_in_the_way);
    }

    /// The first after `start`. Empty if the outline crosses itself or has no area.
    std::optional<std::uint32_t> find_ear(std::uint32_t start) {
        if (const std::optional<std::uint32_t> ear = find_untested_ear(start)) return ear;
        // Where the outline touches itself, a corner may also become an ear when one that is not its neighbour goes.
        for (std::uint32_t corner = start; untested_.insert(corner).second;) corner = next[corner];
        return find_untested_ear(start);
    }

    [[nodiscard]] std::uint32_t previous(std::uint32_t corner) const { return previous_[corner]; }

    void clip(std::uint32_t corner) {
        triangles.insert(triangles.end(), {previous_[corner], corner, next[corner]});
        next[previous_[corner]] = next[corner];
        previous_[next[corner]] = previous_[corner];
        reflex_corners_.set_marked(corner, false);
        untested_.erase(corner);
        untested_.insert({previous_[corner], next[corner]});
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
                if (turn_at(end) <= 0) reflex_corners_.set_marked(end, true);
            }
        }
        return corner;
    }

private:
    std::optional<std::uint32_t> find_untested_ear(std::uint32_t start) {
        for (auto place = untested_.upper_bound(start); !untested_.empty(); place = untested_.erase(place)) {
            if (place == untested_.end()) place = untested_.begin();
            if (is_ear(*place)) return *place;
        }
        return std::nullopt;
    }

    [[nodiscard]] double turn_at(std::uint32_t corner) const {
        return turn(points_[previous_[corner]], points_[corner], points_[next[corner]]);
    }

    [[nodiscard]] bool is_spike(std::uint32_t tip) const {
        return turn_at(tip) == 0 &&
               glm::dot(points_[previous_[tip]] - points_[tip], points_[next[tip]] - points_[tip]) >= 0;
    }

    std::vector<glm::dvec2> points_;
    std::vector<std::uint32_t> previous_;
    CornerTree reflex_corners_;  ///< Only a corner that is not convex can lie inside an ear.
    std::set<std::uint32_t> untested_;
};

bool is_convex_quad(std::span<const glm::dvec2> points) {
    const auto turns_left = [&](std::size_t at) {
        return turn(points[at], points[(at + 1) % 4], points[(at + 2) % 4]) > 0;
    };
    return points.size() == 4 && turns_left(0) && turns_left(1) && turns_left(2) && turns_left(3);
}

}  // namespace

bool splits_from_first_corner(std::span<const glm::vec3> quad) {
    const glm::vec3 diagonal = quad[2] - quad[0];
    return glm::dot(glm::cross(quad[1] - quad[0], diagonal), glm::cross(diagonal, quad[3] - quad[0])) > 0;
}

std::vector<std::uint32_t> triangulate(std::span<const glm::vec3> outline) {
    std::vector<glm::dvec2> points = flatten(outline);
    if (is_convex_quad(points)) return {0, 1, 2, 0, 2, 3};
    Ring ring(std::move(points));
    std::uint32_t at = 0;
    while (ring.left > 3) {
        const std::optional<std::uint32_t> ear = ring.find_ear(at);
        if (!ear) break;
        at = ring.previous(*ear);
        ring.clip(*ear);
        at = ring.clip_spikes(at);
    }
    // What is left is one triangle, or has no ear and becomes a fan.
    if (ring.left > 3) at = ring.next[at];
    while (ring.left > 2) {
        ring.clip(ring.next[at]);
        at = ring.clip_spikes(at);
    }
    return std::move(ring.triangles);
}

}  // namespace kiln::cooker
