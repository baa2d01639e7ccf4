// Follows the rules of MikkTSpace (Mikkelsen 2008), which bakers assume: triangles' tangents are projected into the
// vertex's tangent plane, weighted by angle, and averaged only among corners that agree in handedness.
#include <algorithm>

#include "cooker/geometry/normals.hpp"
#include "cooker/geometry/numbering.hpp"

namespace kiln::cooker {
namespace {

glm::vec3 any_perpendicular(glm::vec3 normal) {
    return direction_or(glm::cross(std::abs(normal.y) < 0.9F ? glm::vec3(0, 1, 0) : glm::vec3(0, 0, 1), normal),
                        {1, 0, 0});
}

/// For each vertex, a number that it shares with those of equal position, normal and UV.
std::vector<std::uint32_t> number_equal_vertices(const Mesh& mesh, Attribute uv_set) {
    std::vector<std::array<float, 8>> rows(mesh.vertex_count());
    for (std::size_t vertex = 0; vertex < rows.size(); ++vertex) {
        std::copy_n(&mesh[Attribute::position][vertex * 3], 3, rows[vertex].begin());
        std::copy_n(&mesh[Attribute::normal][vertex * 3], 3, rows[vertex].begin() + 3);
        if (mesh.has(uv_set)) std::copy_n(&mesh[uv_set][vertex * 2], 2, rows[vertex].begin() + 6);
    }
    return number_rows(bytes_of(rows), sizeof rows[0]).numbers;
}

}  // namespace

void generate_tangents(Mesh& mesh, Attribute uv_set) {
    const std::vector<std::uint32_t> numbers = number_equal_vertices(mesh, uv_set);
    const std::vector<glm::vec3> corners = gather(mesh.positions(), mesh.indices);
    const std::span<glm::vec2> uvs = mesh.view<glm::vec2>(uv_set);
    const auto normal_of = [&](std::uint32_t vertex) {
        return direction_or(mesh.view<glm::vec3>(Attribute::normal)[vertex], {0, 1, 0});
    };

    // Both arrays have two entries for each vertex: plain, then mirrored.
    std::vector<glm::vec3> sums(numbers.size() * 2, glm::vec3(0));
    std::vector<std::uint32_t> new_vertices(numbers.size() * 2, no_index);
    std::vector<std::uint32_t> sides(mesh.indices.size());
    for (std::size_t at = 0; mesh.topology == Topology::triangles && !uvs.empty() && at < corners.size(); at += 3) {
        const glm::vec2 b = uvs[mesh.indices[at + 1]] - uvs[mesh.indices[at]];
        const glm::vec2 c = uvs[mesh.indices[at + 2]] - uvs[mesh.indices[at]];
        const float area = b.x * c.y - b.y * c.x;
        const glm::vec3 along_u =
            ((corners[at + 1] - corners[at]) * c.y - (corners[at + 2] - corners[at]) * b.y) * glm::sign(area);
        for (std::size_t corner = at; corner < at + 3; ++corner) {
            // V runs down the image, so an unmirrored triangle has a negative area in UV space.
            sides[corner] = area > 0 ? 1 : 0;
            const glm::vec3 normal = normal_of(mesh.indices[corner]);
            sums[numbers[mesh.indices[corner]] * 2 + sides[corner]] +=
                direction_or(along_u - normal * glm::dot(normal, along_u), glm::vec3(0)) *
                corner_angle(corners, corner);
        }
    }

    std::vector<std::uint32_t> sources;
    std::vector<float> tangents;
    for (std::size_t corner = 0; corner < mesh.indices.size(); ++corner) {
        const std::uint32_t vertex = mesh.indices[corner];
        std::uint32_t& renumbered = new_vertices[vertex * 2 + sides[corner]];
        if (renumbered == no_index) {
            renumbered = count_of(sources);
            sources.push_back(vertex);
            const glm::vec3 tangent =
                direction_or(sums[numbers[vertex] * 2 + sides[corner]], any_perpendicular(normal_of(vertex)));
            tangents.insert(tangents.end(), {tangent.x, tangent.y, tangent.z, sides[corner] == 1 ? -1.0F : 1.0F});
        }
        mesh.indices[corner] = renumbered;
    }
    gather_vertices(mesh, sources);
    mesh[Attribute::tangent] = std::move(tangents);
}

}  // namespace kiln::cooker
