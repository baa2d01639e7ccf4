// A quadric gives only a mean error, so a level's largest is measured. Each vertex looks for its nearest point among
// the faces around its representative, and walks on from there while that brings it nearer. What it finds is never too
// near.
#include "cooker/geometry/simplify/deviation.hpp"

#include "cooker/base/threads/parallel.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t vertices_per_task = 16384;

struct ClosestPoint {
    float squared_distance = HUGE_VALF;
    const Face* face = nullptr;
    glm::vec3 barycentrics{0};  ///< Of the face's corners.
};

/// `corners` are relative to what is looked from.
glm::vec3 closest_barycentrics(const glm::mat3& corners) {
    const glm::dvec3 normal = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
    const auto area_opposite = [&](int corner) {
        return glm::dot(normal, glm::dvec3(glm::cross(corners[(corner + 1) % 3], corners[(corner + 2) % 3])));
    };
    const glm::dvec3 areas(area_opposite(0), area_opposite(1), area_opposite(2));
    const double total = areas.x + areas.y + areas.z;
    if (total > 0 && std::min({areas.x, areas.y, areas.z}) >= 0) return areas / total;

    std::pair<float, glm::vec3> best = {HUGE_VALF, {1, 0, 0}};
    for (int corner = 0; corner < 3; ++corner) {
        const int next = (corner + 1) % 3;
        const glm::vec3 side = corners[next] - corners[corner];
        glm::vec3 barycentrics(0);
        barycentrics[next] =
            std::clamp(-glm::dot(corners[corner], side) / std::max(glm::dot(side, side), 1e-30F), 0.0F, 1.0F);
        barycentrics[corner] = 1 - barycentrics[next];
        const glm::vec3 offset = corners * barycentrics;
        if (glm::dot(offset, offset) < best.first) best = {glm::dot(offset, offset), barycentrics};
    }
    return best.second;
}

class DeviationMeter {
public:
    DeviationMeter(const MeshSurface& surface, const Collapser& collapser)
        : surface_(surface),
          collapser_(collapser),
          deltas_(surface.mesh.morph_targets, surface.point_of.size()),
          is_rigid_(surface.posed.empty() && surface.mesh.morph_targets.empty()) {}

    /// Squared. Where it is below `known`, the answer may be any number up to that.
    [[nodiscard]] float deviation_of(std::uint32_t vertex, float known) const {
        const std::uint32_t representative = collapser_.representative_of(surface_.point_of[vertex]);
        if (representative == surface_.point_of[vertex]) return 0;
        const glm::vec3 position = surface_.position(vertex);
        const float enough = is_rigid_ ? known : 0;
        ClosestPoint closest;
        search(representative, position, enough, closest);
        for (const Face* from = nullptr; closest.face != from && closest.squared_distance > enough;) {
            from = closest.face;
            for (const std::uint32_t point : from->points) {
                if (collapser_.adjacency().around(point).size() <= largest_fan)
                    search(point, position, enough, closest);
            }
        }
        if (closest.face == nullptr) return 0;
        return is_rigid_ ? closest.squared_distance
                         : std::max(when_skinned(vertex, closest), when_morphed(vertex, closest));
    }

private:
    void search(std::uint32_t point, glm::vec3 position, float enough, ClosestPoint& best) const {
        for (const std::uint32_t at : collapser_.adjacency().around(point)) {
            if (best.squared_distance <= enough) return;
            const Face& face = collapser_.faces()[at];
            const auto corner = [&](std::size_t which) { return surface_.points[face.points[which]] - position; };
            const glm::mat3 corners(corner(0), corner(1), corner(2));
            const glm::vec3 barycentrics = closest_barycentrics(corners);
            const glm::vec3 offset = corners * barycentrics;
            if (glm::dot(offset, offset) < best.squared_distance)
                best = {glm::dot(offset, offset), &face, barycentrics};
        }
    }

    static glm::vec3 offset_in(const auto& value_of, std::uint32_t vertex, const ClosestPoint& closest) {
        const auto [first, second, third] = closest.face->vertices;
        return glm::mat3(value_of(first), value_of(second), value_of(third)) * closest.barycentrics - value_of(vertex);
    }

    /// A joint may bend about several axes at once, so what each pose adds to the distance at rest is summed.
    [[nodiscard]] float when_skinned(std::uint32_t vertex, const ClosestPoint& closest) const {
        float total = closest.squared_distance;
        for (const std::vector<glm::vec3>& places : surface_.posed) {
            const glm::vec3 offset = offset_in([&](std::uint32_t at) { return places[at]; }, vertex, closest);
            total += std::max(glm::dot(offset, offset) - closest.squared_distance, 0.0F);
        }
        return total;
    }

    /// Under the worst of the targets that move the vertex or the face, whose four lists of deltas are merged.
    [[nodiscard]] float when_morphed(std::uint32_t vertex, const ClosestPoint& closest) const {
        const auto [first, second, third] = closest.face->vertices;
        std::array lists = {deltas_.of(first), deltas_.of(second), deltas_.of(third), deltas_.of(vertex)};
        const glm::vec4 shares = glm::vec4(closest.barycentrics, -1) * static_cast<float>(1 / surface_.size);
        const auto next_target = [](auto list) { return list.empty() ? no_index : list.front().target; };
        const glm::vec3 at_rest = offset_in([&](std::uint32_t at) { return surface_.position(at); }, vertex, closest);
        float largest = 0;
        for (;;) {
            const std::uint32_t target = next_target(std::ranges::min(lists, {}, next_target));
            if (target == no_index) return largest;
            glm::vec3 offset = at_rest;
            for (int at = 0; at < 4; ++at) {
                if (next_target(lists[at]) != target) continue;
                offset += convert<glm::vec3>(lists[at].front().delta->position) * shares[at];
                lists[at] = lists[at].subspan(1);
            }
            largest = std::max(largest, glm::dot(offset, offset));
        }
    }

    const MeshSurface& surface_;
    const Collapser& collapser_;
    DeltasByVertex deltas_;
    bool is_rigid_;
};

}  // namespace

float measure_deviation(const MeshSurface& surface, const Collapser& collapser) {
    const DeviationMeter meter(surface, collapser);
    std::vector<float> largest(surface.point_of.size() / vertices_per_task + 1);
    parallel_for(largest.size(), [&](std::size_t task) {
        const std::size_t end = std::min((task + 1) * vertices_per_task, surface.point_of.size());
        float known = 0;
        for (auto vertex = static_cast<std::uint32_t>(task * vertices_per_task); vertex < end; ++vertex)
            known = std::max(known, meter.deviation_of(vertex, known));
        largest[task] = known;
    });
    return std::sqrt(std::ranges::max(largest));
}

}  // namespace kiln::cooker
