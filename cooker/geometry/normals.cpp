#include "cooker/geometry/normals.hpp"

#include <algorithm>
#include <numeric>

#include "cooker/geometry/numbering.hpp"

namespace kiln::cooker {
namespace {

constexpr glm::vec3 up(0, 1, 0);

/// Beyond this many triangles at one position, only the nearest in the file are compared, to keep the time linear.
constexpr std::ptrdiff_t max_neighbors = 256;

}  // namespace

float corner_angle(std::span<const glm::vec3> corners, std::size_t corner) {
    const std::size_t first = corner / 3 * 3;
    const glm::vec3 a = direction_or(corners[first + (corner + 1) % 3] - corners[corner], up);
    const glm::vec3 b = direction_or(corners[first + (corner + 2) % 3] - corners[corner], up);
    return std::acos(std::clamp(glm::dot(a, b), -1.0F, 1.0F));
}

std::vector<glm::vec3> corner_normals(std::span<const glm::vec3> corners, std::span<const std::uint32_t> shading,
                                      float crease_angle) {
    std::vector<glm::vec3> faces(shading.size());
    for (std::size_t face = 0; face < faces.size(); ++face) {
        const glm::dvec3 a = corners[face * 3];
        const glm::dvec3 cross =
            glm::cross(glm::dvec3(corners[face * 3 + 1]) - a, glm::dvec3(corners[face * 3 + 2]) - a);
        faces[face] = cross == glm::dvec3(0) ? cross : glm::normalize(cross);
    }

    // The corners at position number N are `sorted[starts[N]]` up to `sorted[starts[N + 1]]`.
    const auto [numbers, firsts] = number_positions({corners.begin(), corners.end()});
    std::vector<std::uint32_t> starts(firsts.size() + 2);
    for (const std::uint32_t number : numbers) ++starts[number + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<std::uint32_t> sorted(corners.size());
    for (std::uint32_t corner = 0; corner < corners.size(); ++corner) sorted[starts[numbers[corner] + 1]++] = corner;
    std::vector<float> angles(corners.size());
    for (std::size_t corner = 0; corner < corners.size(); ++corner) angles[corner] = corner_angle(corners, corner);

    const float least_cosine = std::cos(glm::radians(crease_angle)) - 1e-5F;
    std::vector<glm::vec3> normals(corners.size());
    for (std::ptrdiff_t at = 0; at < std::ssize(sorted); ++at) {
        const std::uint32_t corner = sorted[at];
        const std::uint32_t face = corner / 3;
        const std::ptrdiff_t first = std::max<std::ptrdiff_t>(starts[numbers[corner]], at - max_neighbors);
        const std::ptrdiff_t end = std::min<std::ptrdiff_t>(starts[numbers[corner] + 1], at + max_neighbors);
        glm::vec3 sum(0);
        for (std::ptrdiff_t near = first; near < end && shading[face] != shade_flat; ++near) {
            const std::uint32_t other = sorted[near] / 3;
            if (shading[other] == shading[face] &&
                (shading[face] != shade_by_crease || glm::dot(faces[face], faces[other]) >= least_cosine)) {
                sum += faces[other] * angles[sorted[near]];
            }
        }
        // Adding zero turns -0 into 0, so that equal normals weld.
        normals[corner] = direction_or(sum, direction_or(faces[face], up)) + 0.0F;
    }
    return normals;
}

bool generate_missing_normals(Mesh& mesh, float crease_angle) {
    const bool had_normals = mesh.has(Attribute::normal);
    if (had_normals && std::ranges::all_of(mesh.view<glm::vec3>(Attribute::normal), is_usable_normal)) return false;

    std::vector<glm::vec3> generated(mesh.vertex_count(), up);
    if (mesh.topology == Topology::triangles) {
        // Each corner becomes a vertex. Welding later joins those that came out equal.
        gather_vertices(mesh, mesh.indices);
        std::iota(mesh.indices.begin(), mesh.indices.end(), 0);
        generated = corner_normals(mesh.positions(), std::vector(mesh.indices.size() / 3, mesh.shading), crease_angle);
    }
    mesh[Attribute::normal].resize(generated.size() * 3);
    const std::span<glm::vec3> normals = mesh.view<glm::vec3>(Attribute::normal);
    for (std::size_t vertex = 0; vertex < normals.size(); ++vertex) {
        if (!is_usable_normal(normals[vertex])) normals[vertex] = generated[vertex];
    }
    return had_normals;
}

}  // namespace kiln::cooker
