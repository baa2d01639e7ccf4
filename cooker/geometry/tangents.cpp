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
std::size_t slot_of(std::uint32_t vertex, bool is_mirrored) {
    return std::size_t{vertex} * 2 + (is_mirrored ? 1 : 0);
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

    /// For each of `corners`: at rest, or under a morph target.
    [[nodiscard]] std::vector<glm::vec3> tangents_at(std::span<const std::uint32_t> corners,
                                                     const MorphTarget* target) const {
        const std::vector<glm::vec3> sums = sum_triangles(target);
        std::vector<glm::vec3> tangents;
        for (const std::uint32_t corner : corners) {
            const glm::vec3 normal = normal_of(mesh_.indices[corner], target);
            glm::vec3 sum = sums[shared_slot(corner)];
            // A vertex with no tangent of its own borrows one from its triangle.
            for (std::size_t other = 0; sum == glm::vec3(0) && triangle_count_ != 0 && other < 3; ++other)
                sum = in_plane(sums[shared_slot(corner - corner % 3 + other)], normal);
            tangents.push_back(direction_or(sum, any_perpendicular(normal)));
        }
        return tangents;
    }

private:
    static glm::vec3 in_plane(glm::vec3 vector, glm::vec3 normal) { return vector - normal * glm::dot(normal, vector); }

    [[nodiscard]] std::size_t shared_slot(std::size_t corner) const {
        return slot_of(numbers_[mesh_.indices[corner]], is_mirrored_[corner]);
    }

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

    [[nodiscard]] glm::vec3 normal_of(std::uint32_t vertex, const MorphTarget* target) const {
        const glm::vec3 normal = mesh_.view<glm::vec3>(Attribute::normal)[vertex];
        return direction_or(target == nullptr ? normal : normal + convert<glm::vec3>(target->deltas[vertex].normal),
                            {0, 1, 0});
    }

    /// By shared slot.
    [[nodiscard]] std::vector<glm::vec3> sum_triangles(const MorphTarget* target) const {
        std::vector<glm::vec3> corners = gather(mesh_.positions(), mesh_.indices);
        for (std::size_t at = 0; target != nullptr && at < corners.size(); ++at)
            corners[at] += convert<glm::vec3>(target->deltas[mesh_.indices[at]].position);
        std::vector<glm::vec3> sums(numbers_.size() * 2, glm::vec3(0));
        for (std::size_t triangle = 0; triangle < triangle_count_; ++triangle) {
            const std::size_t at = triangle * 3;
            const glm::vec3 along_u = ((corners[at + 1] - corners[at]) * uv_edge(triangle, 2).y -
                                       (corners[at + 2] - corners[at]) * uv_edge(triangle, 1).y) *
                                      glm::sign(uv_area(triangle));
            for (std::size_t corner = at; corner < at + 3; ++corner)
                sums[shared_slot(corner)] +=
                    direction_or(in_plane(along_u, normal_of(mesh_.indices[corner], target)), glm::vec3(0)) *
                    corner_angle(corners, corner);
        }
        return sums;
    }

    const Mesh& mesh_;
    std::span<const glm::vec2> uvs_;
    std::vector<std::uint32_t> numbers_;
    std::size_t triangle_count_;
    std::vector<bool> is_mirrored_;  ///< For each corner.
};

}  // namespace

void generate_tangents(Mesh& mesh, Attribute uv_set) {
    const TangentSpace space(mesh, uv_set);
    std::vector<std::uint32_t> new_vertices(std::size_t{mesh.vertex_count()} * 2, no_index);
    std::vector<std::uint32_t> first_corners;
    std::vector<std::uint32_t> indices;
    for (std::uint32_t corner = 0; corner < mesh.indices.size(); ++corner) {
        std::uint32_t& vertex = new_vertices[slot_of(mesh.indices[corner], space.is_mirrored(corner))];
        if (vertex == no_index) {
            vertex = count_of(first_corners);
            first_corners.push_back(corner);
        }
        indices.push_back(vertex);
    }

    const std::vector<glm::vec3> at_rest = space.tangents_at(first_corners, nullptr);
    std::vector<std::vector<glm::vec3>> morphed(mesh.morph_targets.size());
    parallel_for(morphed.size(), [&](std::size_t target) {
        morphed[target] = space.tangents_at(first_corners, &mesh.morph_targets[target]);
    });

    gather_vertices(mesh, gather<std::uint32_t>(mesh.indices, first_corners));
    mesh.indices = std::move(indices);
    mesh[Attribute::tangent].resize(at_rest.size() * 4);
    for (std::size_t vertex = 0; vertex < at_rest.size(); ++vertex) {
        glm::vec4& tangent = mesh.view<glm::vec4>(Attribute::tangent)[vertex];
        if (is_usable_tangent(tangent)) continue;
        tangent = {at_rest[vertex], space.is_mirrored(first_corners[vertex]) ? -1 : 1};
        for (std::size_t target = 0; target < morphed.size(); ++target)
            mesh.morph_targets[target].deltas[vertex].tangent =
                convert<Float3>(morphed[target][vertex] - at_rest[vertex]);
    }
}

}  // namespace kiln::cooker
