// A corner's normal is the sum of the normals of the triangles at its position that lie within the crease angle of its
// own, each weighted by its angle there. Corners are sorted by position to find those.
#include "cooker/geometry/normals.hpp"

#include <algorithm>
#include <numeric>

#include "cooker/base/portable_math.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

constexpr glm::vec3 fallback_normal(0, 1, 0);

/// Beyond this many triangles at one position, only the nearest in the file are compared, to keep the time linear.
constexpr std::ptrdiff_t max_neighbors = 256;

/// Each corner becomes a vertex. Welding later joins those that came out equal.
void part_corners(Mesh& mesh) {
    gather_vertices(mesh, mesh.indices);
    std::iota(mesh.indices.begin(), mesh.indices.end(), 0);
}

void derive_all_morph_normals(Mesh& mesh) {
    if (mesh.morph_targets.empty()) return;
    // Flat triangles that lie in one plane may not once they are morphed.
    const bool is_flat = mesh.shading == shade_flat && mesh.topology == Topology::triangles;
    const MorphNormals normals(mesh, is_flat ? mesh.indices : number_equal_vertices(mesh));
    for (MorphTarget& target : mesh.morph_targets) normals.derive(target);
}

}  // namespace

float corner_angle(std::span<const glm::vec3> corners, std::size_t corner) {
    const std::size_t first = corner / 3 * 3;
    const glm::vec3 a = direction_or(corners[first + (corner + 1) % 3] - corners[corner], fallback_normal);
    const glm::vec3 b = direction_or(corners[first + (corner + 2) % 3] - corners[corner], fallback_normal);
    return static_cast<float>(portable::acos(std::clamp(glm::dot(a, b), -1.0F, 1.0F)));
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

    const float min_cosine = static_cast<float>(portable::cos(glm::radians(crease_angle))) - 1e-5F;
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
                (shading[face] != shade_by_crease || glm::dot(faces[face], faces[other]) >= min_cosine)) {
                sum += faces[other] * angles[sorted[near]];
            }
        }
        // Adding zero turns -0 into 0, so that equal normals weld.
        normals[corner] = direction_or(sum, direction_or(faces[face], fallback_normal)) + 0.0F;
    }
    return normals;
}

std::vector<std::uint32_t> number_equal_vertices(const Mesh& mesh, std::optional<Attribute> uv_set) {
    std::vector<std::array<float, 8>> rows(mesh.vertex_count());
    for (std::size_t vertex = 0; vertex < rows.size(); ++vertex) {
        std::copy_n(&mesh[Attribute::position][vertex * 3], 3, rows[vertex].begin());
        std::copy_n(&mesh[Attribute::normal][vertex * 3], 3, rows[vertex].begin() + 3);
        if (uv_set && mesh.has(*uv_set)) std::copy_n(&mesh[*uv_set][vertex * 2], 2, rows[vertex].begin() + 6);
    }
    return number_rows(bytes_of(rows), sizeof rows[0]).numbers;
}

MorphNormals::MorphNormals(const Mesh& mesh, std::span<const std::uint32_t> groups)
    : mesh_(mesh),
      groups_(groups.begin(), groups.end()),
      corner_groups_(mesh.topology == Topology::triangles ? gather(groups, mesh.indices)
                                                          : std::vector<std::uint32_t>()),
      vertices_of_groups_(groups, groups.size()),
      corners_of_groups_(corner_groups_, groups.size()) {}

std::array<glm::dvec3, 2> MorphNormals::sum_areas(std::uint32_t group, const DeltaLookup& deltas) const {
    const auto area_of = [](const glm::dmat3& corners) {
        return glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
    };
    std::array<glm::dvec3, 2> sums = {glm::dvec3(0), glm::dvec3(0)};
    for (const std::uint32_t corner : corners_of_groups_.of(group)) {
        glm::dmat3 at_rest;
        glm::dmat3 moves;
        for (int place = 0; place < 3; ++place) {
            const std::uint32_t vertex = mesh_.indices[corner - corner % 3 + place];
            at_rest[place] = mesh_.positions()[vertex];
            moves[place] = convert<glm::vec3>(deltas[vertex].position);
        }
        sums[0] += area_of(at_rest);
        sums[1] += area_of(at_rest + moves);
    }
    return sums;
}

void MorphNormals::derive(MorphTarget& target) const {
    NumberSet turned(groups_.size());
    for (auto& [vertex, delta] : target.deltas) {
        delta.normal = {};
        for (const std::uint32_t corner : corners_of_groups_.of(groups_[vertex])) {
            for (const std::uint32_t group : std::span(corner_groups_).subspan(corner - corner % 3, 3))
                turned.insert(group);
        }
    }
    const auto unit_or = [](glm::dvec3 sum, glm::vec3 otherwise) {
        return sum == glm::dvec3(0) ? otherwise : glm::vec3(glm::normalize(sum));
    };
    const DeltaLookup deltas(target, groups_.size());
    std::vector<VertexVector> turns;
    for (const std::uint32_t group : turned.members()) {
        const auto [at_rest, morphed] = sum_areas(group, deltas);
        for (const std::uint32_t vertex : vertices_of_groups_.of(group)) {
            const glm::vec3 before =
                unit_or(at_rest, direction_or(mesh_.view<glm::vec3>(Attribute::normal)[vertex], fallback_normal));
            turns.push_back({vertex, convert<Float3>(unit_or(morphed, before) - before)});
        }
    }
    target.set(&MorphDelta::normal, std::move(turns));
}

bool generate_missing_normals(Mesh& mesh, float crease_angle) {
    const bool had_normals = mesh.has(Attribute::normal);
    if (had_normals && std::ranges::all_of(mesh.view<glm::vec3>(Attribute::normal), is_usable_normal)) return false;

    std::vector<glm::vec3> generated(mesh.vertex_count(), fallback_normal);
    if (mesh.topology == Topology::triangles) {
        part_corners(mesh);
        generated = corner_normals(mesh.positions(), std::vector(mesh.indices.size() / 3, mesh.shading), crease_angle);
    }
    mesh[Attribute::normal].resize(generated.size() * 3);
    const std::span<glm::vec3> normals = mesh.view<glm::vec3>(Attribute::normal);
    for (std::size_t vertex = 0; vertex < normals.size(); ++vertex) {
        if (!is_usable_normal(normals[vertex])) normals[vertex] = generated[vertex];
    }
    if (!had_normals) derive_all_morph_normals(mesh);
    return had_normals;
}

void generate_shared_normals(std::span<Mesh> parts, float crease_angle) {
    std::vector<Mesh*> smooth;
    for (Mesh& part : parts) {
        if (part.topology == Topology::triangles && part.shading != shade_flat && !part.has(Attribute::normal))
            smooth.push_back(&part);
    }
    if (smooth.size() < 2) return;

    std::vector<glm::vec3> corners;
    std::vector<std::uint32_t> shading;
    for (Mesh* const part : smooth) {
        part_corners(*part);
        corners.insert(corners.end(), part->positions().begin(), part->positions().end());
        shading.resize(corners.size() / 3, part->shading);
    }
    const std::vector<glm::vec3> normals = corner_normals(corners, shading, crease_angle);
    auto first = normals.begin();
    for (Mesh* const part : smooth) {
        part->assign(Attribute::normal, std::vector(first, first + part->vertex_count()));
        first += part->vertex_count();
        derive_all_morph_normals(*part);
    }
}

}  // namespace kiln::cooker
