// What the optional stages for meshes give and cost.
#include <meshoptimizer.h>

#include "cooker/geometry/optimize.hpp"
#include "cooker/geometry/simplify/lods.hpp"
#include "cooker/model/records.hpp"
#include "cooker/pack/open_pack.hpp"
#include "tests/bench/loads.hpp"
#include "tests/bench/scene_files.hpp"

namespace kiln::bench {
namespace {

/// For each triangle, with a cache of 16 vertices.
double shader_runs(const std::string& options) {
    shell(cook_command("models", "out.kpack", options));
    const DecodedPack pack("out.kpack");
    double runs = 0;
    double triangles = 0;
    for (const MeshRecord& mesh : pack.tables.meshes) {
        if (mesh.topology != Topology::triangles) continue;
        runs += meshopt_analyzeVertexCache(pack.indices(mesh).data(), mesh.index_count, mesh.vertex_count, 16, 0, 0)
                    .vertices_transformed;
        triangles += mesh.index_count / 3.0;
    }
    return runs / triangles;
}

/// Hills of a million triangles, with normals and UVs.
PackedMesh hills() {
    constexpr std::uint32_t side = 708;
    Mesh mesh;
    for (std::uint32_t vertex = 0; vertex < side * side; ++vertex) {
        const glm::vec2 uv = glm::vec2(vertex % side, vertex / side) / float{side};
        const glm::vec2 phase(uv.x * uv.x * 60, uv.y * 23);
        const glm::vec3 normal =
            glm::normalize(glm::vec3(-1.2F * uv.x * std::cos(phase.x), -0.23F * std::cos(phase.y), 1));
        add_rows(mesh[Attribute::position], {uv.x, uv.y, 0.01F * (std::sin(phase.x) + std::sin(phase.y))});
        add_rows(mesh[Attribute::normal], {normal.x, normal.y, normal.z});
        add_rows(mesh[Attribute::uv0], {uv.x, uv.y});
        if (vertex % side != 0 && vertex >= side)
            add_rows(mesh.indices, {vertex - side - 1, vertex - side, vertex, vertex - side - 1, vertex, vertex - 1});
    }
    Warnings warnings;
    PackedMesh packed = interleave(std::move(mesh), {parse_layout("exact", {}), {}, {}}, {}, warnings);
    optimize_for_gpu(packed, TriangleOrder::size, false);
    return packed;
}

}  // namespace

void measure_meshes(Report& report) {
    report.add({"Vertex shader runs for each triangle, `--order cache`", "the default order", "",
                shader_runs("--order cache"), shader_runs("")});
    shell(cook_command("models", "plain.kpack") + " && " + cook_command("models", "out.kpack", "--meshlets"));
    report.add({"Size, `--meshlets`", "without them", "B", static_cast<double>(fs::file_size("out.kpack")),
                static_cast<double>(fs::file_size("plain.kpack"))});
    Loads loads;
    const auto [with_ms, without_ms] = medians(101, loads.of_pack("out.kpack"), loads.of_pack("plain.kpack"));
    report.add({"Load, `--meshlets`", "without them", "ms", with_ms, without_ms});

    const PackedMesh source = hills();
    const Trial own = [&] {
        PackedMesh mesh = source;
        return time_ms([&] { append_lods(mesh, {}, 1); });
    };
    std::vector<std::uint32_t> level(source.indices.size());
    const auto [own_ms, other_ms] = medians(
        5, own, timed([&] {
            meshopt_simplify(level.data(), source.indices.data(), level.size(), &source.positions[0].x,
                             source.positions.size(), sizeof(glm::vec3), level.size() / 6 * 3, 0.25F, 0, nullptr);
        }));
    report.add({"Halve a million triangles on one core", "`meshopt_simplify`", "ms", own_ms, other_ms});
}

}  // namespace kiln::bench
