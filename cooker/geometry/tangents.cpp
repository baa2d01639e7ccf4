// Follows the rules of MikkTSpace (Mikkelsen 2008), which bakers assume: triangles' tangents are projected into the
// vertex's tangent plane, weighted by angle, and averaged only among corners that agree in handedness.
#include <algorithm>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/geometry/normals.hpp"

namespace kiln::cooker {
namespace {

glm::vec3 any_perpendicular(glm::vec3 normal) {
    return direction_or(glm::cross(std::abs(normal.y) < 0.9F ? glm::vec3(0, 1, 0) : glm::vec3(0, 0, 1), normal),
                        {1, 0, 0});
}

/// A vertex is used on two sides: by triangles whose UVs are plain, and by those whose UVs are mirrored.
std::uint32_t slot_of(std::uint32_t vertex, bool is_mirrored) {
    return vertex * 2 + (is_mirrored ? 1 : 0);
}

class TangentSpace {
public:
    TangentSpace(const Mesh& mesh, Attribute uv_set)
        : mesh_(mesh),
          uvs_(mesh.view<glm::vec2>(uv_set)),
          numbers_(number_equal_vertices(mesh, uv_set)),
          triangle_count_(mesh.topology == Topology::triangles && !uvs_.empty() ? mesh.indices.size() / 3 : 0),
          is_mirrored_(mesh.indices.size()) {
        std::vector<bool> is_used(numbers_.size() * 2);
        for (std::size_t corner = 0; corner < triangle_count_ * 3; ++corner) {
            // V runs down the image, so an unmirrored triangle has a negative area in UV space.
            const float area = uv_area(corner / 3);
            is_mirrored_[corner] = area > 0;
            if (area != 0) is_used[shared_slot(corner)] = true;
        }
        for (std::size_t triangle = 0; triangle < triangle_count_; ++triangle) {
            if (uv_area(triangle) == 0) side_with_neighbors(triangle, is_used);
        }
    }

    [[nodiscard]] bool is_mirrored(std::size_t corner) const { return is_mirrored_[corner]; }

    [[nodiscard]] std::size_t slot_count() const { return numbers_.size() * 2; }

    [[nodiscard]] std::uint32_t shared_slot(std::size_t corner) const {
        return slot_of(numbers_[mesh_.indices[corner]], is_mirrored_[corner]);
    }

    [[nodiscard]] std::array<std::uint32_t, 2> shared_slots_of(std::uint32_t vertex) const {
        return {slot_of(numbers_[vertex], false), slot_of(numbers_[vertex], true)};
    }

    /// The corners of the triangle that has this one, if triangles have tangents, and otherwise this one alone.
    [[nodiscard]] Range related_corners(std::uint32_t corner) const {
        return triangle_count_ != 0 ? Range{corner - corner % 3, 3} : Range{corner, 1};
    }

    /// What a corner adds to the sum of its shared slot. Without `deltas`, the mesh is at rest.
    [[nodiscard]] glm::vec3 share_of(std::size_t corner, const DeltaLookup* deltas) const {
        if (triangle_count_ == 0) return glm::vec3(0);
        const std::size_t triangle = corner / 3;
        std::array<glm::vec3, 3> corners{};
        for (std::size_t at = 0; at < 3; ++at) {
            const std::uint32_t vertex = mesh_.indices[triangle * 3 + at];
            corners[at] = mesh_.positions()[vertex];
            if (deltas != nullptr) corners[at] += convert<glm::vec3>((*deltas)[vertex].position);
        }
        const glm::vec3 along_u =
            ((corners[1] - corners[0]) * uv_edge(triangle, 2).y - (corners[2] - corners[0]) * uv_edge(triangle, 1).y) *
            glm::sign(uv_area(triangle));
        return direction_or(in_plane(along_u, normal_at(corner, deltas)), glm::vec3(0)) *
               corner_angle(corners, corner % 3);
    }

    /// `sum_of` gives the sum of a shared slot.
    [[nodiscard]] glm::vec3 tangent_at(std::uint32_t corner, const DeltaLookup* deltas, const auto& sum_of) const {
        const glm::vec3 normal = normal_at(corner, deltas);
        glm::vec3 sum = sum_of(shared_slot(corner));
        // A vertex with no tangent of its own borrows one from its triangle.
        const Range others = related_corners(corner);
        for (std::uint32_t other = others.first; sum == glm::vec3(0) && other < others.end(); ++other)
            sum = in_plane(sum_of(shared_slot(other)), normal);
        return direction_or(sum, any_perpendicular(normal));
    }

private:
    static glm::vec3 in_plane(glm::vec3 vector, glm::vec3 normal) { return vector - normal * glm::dot(normal, vector); }

    [[nodiscard]] glm::vec2 uv_edge(std::size_t triangle, std::size_t to) const {
        return uvs_[mesh_.indices[triangle * 3 + to]] - uvs_[mesh_.indices[triangle * 3]];
    }

    [[nodiscard]] float uv_area(std::size_t triangle) const {
        return uv_edge(triangle, 1).x * uv_edge(triangle, 2).y - uv_edge(triangle, 1).y * uv_edge(triangle, 2).x;
    }

    /// A triangle whose UVs have no area has no handedness, and takes the one that most of its corners know.
    void side_with_neighbors(std::size_t triangle, const std::vector<bool>& is_used) {
        int votes = 0;
        for (const std::uint32_t vertex : std::span(mesh_.indices).subspan(triangle * 3, 3))
            votes += (is_used[slot_of(numbers_[vertex], true)] ? 1 : 0) -
                     (is_used[slot_of(numbers_[vertex], false)] ? 1 : 0);
        for (std::size_t corner = triangle * 3; corner < triangle * 3 + 3; ++corner) is_mirrored_[corner] = votes > 0;
    }

    [[nodiscard]] glm::vec3 normal_at(std::size_t corner, const DeltaLookup* deltas) const {
        const std::uint32_t vertex = mesh_.indices[corner];
        const glm::vec3 normal = mesh_.view<glm::vec3>(Attribute::normal)[vertex];
        return direction_or(deltas == nullptr ? normal : normal + convert<glm::vec3>((*deltas)[vertex].normal),
                            {0, 1, 0});
    }

    const Mesh& mesh_;
    std::span<const glm::vec2> uvs_;
    std::vector<std::uint32_t> numbers_;
    std::size_t triangle_count_;
    std::vector<bool> is_mirrored_;  ///< For each corner.
};

/// The vertices once each side of one is a vertex of its own, and their tangents at rest.
struct SplitVertices {
    SplitVertices(const Mesh& mesh, const TangentSpace& space) : sums(space.slot_count(), glm::vec3(0)) {
        std::vector<std::uint32_t> new_vertices(space.slot_count(), no_index);
        for (std::uint32_t corner = 0; corner < mesh.indices.size(); ++corner) {
            sums[space.shared_slot(corner)] += space.share_of(corner, nullptr);
            std::uint32_t& vertex = new_vertices[slot_of(mesh.indices[corner], space.is_mirrored(corner))];
            if (vertex == no_index) {
                vertex = count_of(first_corners);
                first_corners.push_back(corner);
            }
            indices.push_back(vertex);
        }
        for (const std::uint32_t corner : first_corners)
            tangents.push_back(space.tangent_at(corner, nullptr, [&](std::uint32_t slot) { return sums[slot]; }));
    }

    std::vector<glm::vec3> sums;  ///< For each shared slot.
    std::vector<std::uint32_t> indices;
    std::vector<std::uint32_t> first_corners;
    std::vector<glm::vec3> tangents;
};

/// How a morph target turns the tangents of the split vertices. Only those near what it moves are looked at.
std::vector<VertexVector> turn_tangents(const MorphTarget& target, const TangentSpace& space,
                                        const SplitVertices& split, const PlacesByNumber& corners_of_slots) {
    const auto for_related_corners = [&](std::uint32_t slot, const auto& visit) {
        for (const std::uint32_t corner : corners_of_slots.of(slot)) {
            const Range related = space.related_corners(corner);
            for (std::uint32_t other = related.first; other < related.end(); ++other) visit(other);
        }
    };
    NumberSet slots(space.slot_count());
    for (const VertexDelta& moved : target.deltas) {
        for (const std::uint32_t slot : space.shared_slots_of(moved.vertex))
            for_related_corners(slot, [&](std::uint32_t corner) { slots.insert(space.shared_slot(corner)); });
    }

    const DeltaLookup deltas(target, space.slot_count() / 2);
    std::unordered_map<std::uint32_t, glm::vec3> sums(slots.members().size());
    NumberSet vertices(split.tangents.size());
    for (const std::uint32_t slot : slots.members()) {
        glm::vec3& sum = sums[slot] = glm::vec3(0);
        for (const std::uint32_t corner : corners_of_slots.of(slot)) sum += space.share_of(corner, &deltas);
        for_related_corners(slot, [&](std::uint32_t corner) { vertices.insert(split.indices[corner]); });
    }

    const auto sum_of = [&](std::uint32_t slot) {
        const auto found = sums.find(slot);
        return found != sums.end() ? found->second : split.sums[slot];
    };
    std::vector<VertexVector> turns;
    for (const std::uint32_t vertex : vertices.members()) {
        const glm::vec3 turned = space.tangent_at(split.first_corners[vertex], &deltas, sum_of);
        turns.push_back({vertex, convert<Float3>(turned - split.tangents[vertex])});
    }
    return turns;
}

/// For each morph target.
std::vector<std::vector<VertexVector>> turn_all_tangents(const Mesh& mesh, const TangentSpace& space,
                                                         const SplitVertices& split) {
    if (mesh.morph_targets.empty()) return {};
    std::vector<std::uint32_t> slots(mesh.indices.size());
    for (std::size_t corner = 0; corner < slots.size(); ++corner) slots[corner] = space.shared_slot(corner);
    const PlacesByNumber corners_of_slots(slots, space.slot_count());
    std::vector<std::vector<VertexVector>> turns(mesh.morph_targets.size());
    parallel_for(turns.size(), [&](std::size_t target) {
        turns[target] = turn_tangents(mesh.morph_targets[target], space, split, corners_of_slots);
    });
    return turns;
}

}  // namespace

void generate_tangents(Mesh& mesh, Attribute uv_set) {
    const TangentSpace space(mesh, uv_set);
    SplitVertices split(mesh, space);
    std::vector<std::vector<VertexVector>> turns = turn_all_tangents(mesh, space, split);

    gather_vertices(mesh, gather<std::uint32_t>(mesh.indices, split.first_corners));
    mesh.indices = std::move(split.indices);
    mesh[Attribute::tangent].resize(split.tangents.size() * 4);
    const std::span<glm::vec4> tangents = mesh.view<glm::vec4>(Attribute::tangent);
    for (std::size_t target = 0; target < turns.size(); ++target) {
        for (auto& [vertex, delta] : mesh.morph_targets[target].deltas) {
            if (!is_usable_tangent(tangents[vertex])) delta.tangent = {};
        }
        std::erase_if(turns[target], [&](const VertexVector& one) { return is_usable_tangent(tangents[one.vertex]); });
        mesh.morph_targets[target].set(&MorphDelta::tangent, std::move(turns[target]));
    }
    for (std::size_t vertex = 0; vertex < tangents.size(); ++vertex) {
        if (!is_usable_tangent(tangents[vertex]))
            tangents[vertex] = {split.tangents[vertex], space.is_mirrored(split.first_corners[vertex]) ? -1 : 1};
    }
}

}  // namespace kiln::cooker
