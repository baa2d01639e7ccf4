#include "cooker/geometry/optimize.hpp"

#include <meshoptimizer.h>

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

const float* position_data(const PackedMesh& mesh) {
    return reinterpret_cast<const float*>(mesh.positions.data());
}

Numbering number_vertices(const PackedMesh& mesh) {
    const std::size_t stride = mesh.layout.stride;
    if (mesh.morph_targets.empty()) return number_rows(mesh.vertices, stride);
    Bytes rows;
    for (std::size_t vertex = 0; vertex < mesh.positions.size(); ++vertex) {
        append(rows, std::span(mesh.vertices).subspan(vertex * stride, stride));
        for (const MorphTarget& target : mesh.morph_targets) append_value(rows, target.deltas[vertex]);
    }
    return number_rows(rows, stride + mesh.morph_targets.size() * sizeof(MorphDelta));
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

void optimize_for_gpu(PackedMesh& mesh, TriangleOrder order, bool overdraw) {
    std::vector<std::uint32_t>& indices = mesh.indices;
    if (mesh.topology == Topology::triangles) {
        if (order == TriangleOrder::size) {
            meshopt_optimizeVertexCacheStrip(indices.data(), indices.data(), indices.size(), mesh.positions.size());
        } else {
            meshopt_optimizeVertexCache(indices.data(), indices.data(), indices.size(), mesh.positions.size());
        }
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
    mesh.positions = gather<glm::vec3>(mesh.positions, sources);
    for (MorphTarget& target : mesh.morph_targets) target.deltas = gather<MorphDelta>(target.deltas, sources);
}

std::vector<Meshlet> build_meshlets(const PackedMesh& mesh) {
    if (mesh.topology != Topology::triangles) return {};
    // meshoptimizer squares areas, which overflows for large meshes, so it works on a copy in the unit sphere.
    const Sphere whole = bounding_sphere(mesh.positions, bounding_box(mesh.positions));
    const glm::dvec3 center = convert<glm::vec3>(whole.center);
    const double scale = std::min<double>(whole.radius, FLT_MAX);
    std::vector<glm::vec3> unit;
    for (const glm::vec3& position : mesh.positions) unit.emplace_back((glm::dvec3(position) - center) / scale);

    std::vector<meshopt_Meshlet> built(
        meshopt_buildMeshletsBound(mesh.indices.size(), Meshlet::max_vertices, Meshlet::max_triangles));
    std::vector<std::uint32_t> vertices(built.size() * Meshlet::max_vertices);
    std::vector<std::uint8_t> triangles(built.size() * Meshlet::max_triangles * 3);
    built.resize(meshopt_buildMeshlets(built.data(), vertices.data(), triangles.data(), mesh.indices.data(),
                                       mesh.indices.size(), &unit[0].x, unit.size(), sizeof(glm::vec3),
                                       Meshlet::max_vertices, Meshlet::max_triangles, 0.25F));
    std::vector<Meshlet> meshlets;
    for (const meshopt_Meshlet& part : built) {
        const meshopt_Bounds bounds =
            meshopt_computeMeshletBounds(&vertices[part.vertex_offset], &triangles[part.triangle_offset],
                                         part.triangle_count, &unit[0].x, unit.size(), sizeof(glm::vec3));
        const glm::vec3 middle = center + glm::dvec3(convert<glm::vec3>(bounds.center)) * scale;
        const Sphere sphere = bounding_sphere(
            gather<glm::vec3>(mesh.positions, std::span(vertices).subspan(part.vertex_offset, part.vertex_count)),
            {convert<Float3>(middle), convert<Float3>(middle)});
        Meshlet& meshlet = meshlets.emplace_back(Meshlet{sphere, convert<Float3>(bounds.cone_axis), bounds.cone_cutoff,
                                                         part.vertex_count, part.triangle_count});
        std::copy_n(&vertices[part.vertex_offset], part.vertex_count, meshlet.vertices.begin());
        std::memcpy(meshlet.triangles.data(), &triangles[part.triangle_offset], std::size_t{part.triangle_count} * 3);
    }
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
