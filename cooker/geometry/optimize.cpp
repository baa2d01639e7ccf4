#include "cooker/geometry/optimize.hpp"

#include <meshoptimizer.h>

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "cooker/geometry/meshlet_order.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

/// meshoptimizer's work grows with the square of a vertex's valence, the number of its triangles. It is given none with
/// more than this.
constexpr std::uint32_t max_valence = 256;

std::vector<std::uint32_t> count_valences(std::span<const std::uint32_t> indices, std::size_t vertex_count) {
    std::vector<std::uint32_t> valences(vertex_count);
    for (const std::uint32_t index : indices) ++valences[index];
    return valences;
}

/// Shares out the triangles of each vertex of too high a valence among copies of it, which are numbered from
/// `vertex_count` on. Returns the original of each copy.
std::vector<std::uint32_t> split_high_valences(std::span<std::uint32_t> indices, std::size_t vertex_count) {
    constexpr std::uint32_t valence_of_copy = 32;
    struct Copy {
        std::uint32_t number;
        std::uint32_t valence;
    };
    const std::vector<std::uint32_t> valences = count_valences(indices, vertex_count);
    std::unordered_map<std::uint32_t, Copy> latest;
    std::vector<std::uint32_t> originals;
    for (std::uint32_t& index : indices) {
        if (valences[index] <= max_valence) continue;
        Copy& copy = latest[index];
        if (copy.valence++ % valence_of_copy == 0) {
            copy.number = static_cast<std::uint32_t>(vertex_count + originals.size());
            originals.push_back(index);
        }
        index = copy.number;
    }
    return originals;
}

/// The triangles that have no corner at a position of too high a valence, and the others. Positions count and not
/// vertices, since copies of a triangle slow meshoptimizer's search for the nearest even if they share no vertex.
std::array<std::vector<std::uint32_t>, 2> part_by_valence(const PackedMesh& mesh) {
    const Numbering positions = number_positions(mesh.positions);
    const std::vector<std::uint32_t> valences =
        count_valences(gather<std::uint32_t>(positions.numbers, mesh.indices), positions.firsts.size());
    const auto is_high = [&](std::uint32_t vertex) { return valences[positions.numbers[vertex]] > max_valence; };
    std::array<std::vector<std::uint32_t>, 2> parts;
    for (std::size_t at = 0; at < mesh.indices.size(); at += 3) {
        const std::span triangle = std::span(mesh.indices).subspan(at, 3);
        std::vector<std::uint32_t>& part = parts[std::ranges::any_of(triangle, is_high) ? 1 : 0];
        part.insert(part.end(), triangle.begin(), triangle.end());
    }
    return parts;
}

/// Meshlets as meshoptimizer gives them.
struct MeshletLists {
    /// With room for the worst case.
    explicit MeshletLists(std::size_t index_count)
        : meshlets(meshopt_buildMeshletsBound(index_count, Meshlet::max_vertices, Meshlet::max_triangles)),
          vertices(meshlets.size() * Meshlet::max_vertices),
          triangles(meshlets.size() * Meshlet::max_triangles * 3) {}

    std::vector<meshopt_Meshlet> meshlets;
    std::vector<std::uint32_t> vertices;
    std::vector<std::uint8_t> triangles;
};

MeshletLists cluster_by_distance(std::span<const std::uint32_t> indices, std::span<const glm::vec3> positions) {
    constexpr float cone_weight = 0.25F;
    MeshletLists lists(indices.size());
    if (indices.empty()) return lists;
    lists.meshlets.resize(meshopt_buildMeshlets(lists.meshlets.data(), lists.vertices.data(), lists.triangles.data(),
                                                indices.data(), indices.size(), &positions[0].x, positions.size(),
                                                sizeof(glm::vec3), Meshlet::max_vertices, Meshlet::max_triangles,
                                                cone_weight));
    return lists;
}

MeshletLists cluster_in_order(std::span<const std::uint32_t> indices, std::size_t vertex_count) {
    MeshletLists lists(indices.size());
    lists.meshlets.resize(meshopt_buildMeshletsScan(lists.meshlets.data(), lists.vertices.data(),
                                                    lists.triangles.data(), indices.data(), indices.size(),
                                                    vertex_count, Meshlet::max_vertices, Meshlet::max_triangles));
    return lists;
}

const float* position_data(const PackedMesh& mesh) {
    return reinterpret_cast<const float*>(mesh.positions.data());
}

Numbering number_vertices(const PackedMesh& mesh) {
    const std::size_t stride = mesh.layout.stride;
    if (mesh.morph_targets.empty()) return number_rows(mesh.vertices, stride);
    const DeltasByVertex deltas(mesh.morph_targets, mesh.positions.size());
    Bytes rows;
    Bytes own_deltas;
    for (std::size_t vertex = 0; vertex < mesh.positions.size(); ++vertex) {
        append(rows, std::span(mesh.vertices).subspan(vertex * stride, stride));
        own_deltas.clear();
        for (const auto& [target, delta] : deltas.of(vertex)) {
            append_value(own_deltas, target);
            append_value(own_deltas, *delta);
        }
        append_value(rows, hash_bytes(own_deltas));
    }
    return number_rows(rows, stride + sizeof(Hash));
}

}  // namespace

void weld(PackedMesh& mesh) {
    const auto [numbers, firsts] = number_vertices(mesh);
    if (firsts.size() == numbers.size()) return;
    for (std::uint32_t& index : mesh.indices) index = firsts[numbers[index]];
    if (mesh.topology != Topology::triangles) return;

    std::size_t kept = 0;
    for (std::size_t at = 0; at < mesh.indices.size(); at += 3) {
        const std::array corners = {mesh.indices[at], mesh.indices[at + 1], mesh.indices[at + 2]};
        if (corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0]) continue;
        for (const std::uint32_t corner : corners) mesh.indices[kept++] = corner;
    }
    // A mesh must not end up empty, even if its format has collapsed all of it.
    mesh.indices.resize(std::max<std::size_t>(kept, 3));
}

void order_triangles(std::span<std::uint32_t> indices, std::size_t vertex_count, TriangleOrder order) {
    const std::vector<std::uint32_t> originals = split_high_valences(indices, vertex_count);
    const std::size_t count = vertex_count + originals.size();
    if (order == TriangleOrder::size) {
        meshopt_optimizeVertexCacheStrip(indices.data(), indices.data(), indices.size(), count);
    } else {
        meshopt_optimizeVertexCache(indices.data(), indices.data(), indices.size(), count);
    }
    for (std::uint32_t& index : indices) {
        if (index >= vertex_count) index = originals[index - vertex_count];
    }
}

void optimize_for_gpu(PackedMesh& mesh, TriangleOrder order, bool overdraw) {
    std::vector<std::uint32_t>& indices = mesh.indices;
    if (mesh.topology == Topology::triangles) {
        order_triangles(indices, mesh.positions.size(), order);
        if (overdraw) {
            meshopt_optimizeOverdraw(indices.data(), indices.data(), indices.size(), position_data(mesh),
                                     mesh.positions.size(), sizeof(glm::vec3), 1.05F);
        }
    }

    std::vector<std::uint32_t> renumbered(mesh.positions.size(), no_index);
    std::vector<std::uint32_t> sources;
    sources.reserve(renumbered.size());
    for (std::uint32_t& index : indices) {
        if (renumbered[index] == no_index) {
            renumbered[index] = count_of(sources);
            sources.push_back(index);
        }
        index = renumbered[index];
    }
    const std::size_t stride = mesh.layout.stride;
    Bytes vertices(sources.size() * stride);
    for (std::size_t at = 0; at < sources.size(); ++at)
        std::memcpy(&vertices[at * stride], &mesh.vertices[sources[at] * stride], stride);
    mesh.vertices = std::move(vertices);
    gather_deltas(mesh.morph_targets, sources, mesh.positions.size());
    mesh.positions = gather<glm::vec3>(mesh.positions, sources);
}

std::vector<Meshlet> build_meshlets(const PackedMesh& mesh) {
    if (mesh.topology != Topology::triangles) return {};
    // meshoptimizer squares areas, which overflows for large meshes, so it works on a copy in the unit sphere.
    const Sphere whole = bounding_sphere(mesh.positions, bounding_box(mesh.positions));
    const glm::dvec3 center = convert<glm::vec3>(whole.center);
    const double scale = std::min<double>(whole.radius, FLT_MAX);
    std::vector<glm::vec3> unit;
    for (const glm::vec3& position : mesh.positions) unit.emplace_back((glm::dvec3(position) - center) / scale);

    const auto [usual, crowded] = part_by_valence(mesh);
    std::vector<Meshlet> meshlets;
    for (const MeshletLists& lists : {cluster_by_distance(usual, unit), cluster_in_order(crowded, unit.size())}) {
        for (const meshopt_Meshlet& part : lists.meshlets) {
            const std::span vertices = std::span(lists.vertices).subspan(part.vertex_offset, part.vertex_count);
            const std::uint8_t* const triangles = &lists.triangles[part.triangle_offset];
            const meshopt_Bounds bounds = meshopt_computeMeshletBounds(vertices.data(), triangles, part.triangle_count,
                                                                       &unit[0].x, unit.size(), sizeof(glm::vec3));
            const glm::vec3 middle = center + glm::dvec3(convert<glm::vec3>(bounds.center)) * scale;
            const Sphere sphere = bounding_sphere(gather<glm::vec3>(mesh.positions, vertices),
                                                  {convert<Float3>(middle), convert<Float3>(middle)});
            Meshlet& meshlet = meshlets.emplace_back(Meshlet{
                sphere, convert<Float3>(bounds.cone_axis), bounds.cone_cutoff, part.vertex_count, part.triangle_count});
            std::ranges::copy(vertices, meshlet.vertices.begin());
            std::memcpy(meshlet.triangles.data(), triangles, std::size_t{part.triangle_count} * 3);
        }
    }
    order_within_meshlets(meshlets, mesh.indices);
    return meshlets;
}

Box bounding_box(std::span<const glm::vec3> positions) {
    const auto [low, high] = bounds_of(positions);
    return {convert<Float3>(low), convert<Float3>(high)};
}

Sphere bounding_sphere(std::span<const glm::vec3> positions, const Box& box) {
    const glm::vec3 center = convert<glm::vec3>(box.min) / 2.0F + convert<glm::vec3>(box.max) / 2.0F;
    double farthest = 0;
    for (const glm::vec3& position : positions) {
        const glm::dvec3 offset = glm::dvec3(position) - glm::dvec3(center);
        farthest = std::max(farthest, glm::dot(offset, offset));
    }
    return {convert<Float3>(center), std::nextafter(static_cast<float>(std::sqrt(farthest)), HUGE_VALF)};
}

}  // namespace kiln::cooker
