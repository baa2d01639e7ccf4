// Reading one FBX file of a million triangles, from its name to meshes in memory.
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <assimp/Importer.hpp>
#include <cmath>
#include <fstream>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/import/import.hpp"
#include "tests/bench/report.hpp"
#include "tests/support/fbx_file.hpp"

namespace kiln::bench {
namespace {

constexpr int cells = 708;
constexpr std::size_t triangles = std::size_t{2} * cells * cells;

/// A rippled square of quads, laid out as Maya does: a normal for each corner, and UVs through indices.
std::string grid_fbx() {
    std::string points;
    std::string uvs;
    std::string polygons;
    std::string normals;
    std::string uv_indices;
    constexpr int side = cells + 1;
    for (int at = 0; at < side * side; ++at) {
        const int row = at / side;
        points += fmt::format(",{},{:.6f},{}", at % side, std::sin(at * 0.37), row);
        uvs += fmt::format(",{:.6f},{:.6f}", at % side / double{cells}, row / double{cells});
        if (at % side == cells || row == cells) continue;
        polygons += fmt::format(",{},{},{},{}", at, at + side, at + side + 1, ~(at + 1));
        for (const int point : {at, at + side, at + side + 1, at + 1}) {
            normals += fmt::format(",{:.6f},0.8,{:.6f}", 0.6 * std::cos(point * 0.37), 0.6 * std::sin(point * 0.37));
            uv_indices += fmt::format(",{}", point);
        }
    }
    const auto array = [](const char* name, const std::string& numbers) {
        return fmt::format("{}: *{} {{\na: {}\n}}\n", name, std::ranges::count(numbers, ','),
                           std::string_view(numbers).substr(1));
    };
    const auto layer = [](const char* kind, const char* reference, const std::string& arrays) {
        return fmt::format(
            "{}: 0 {{\nMappingInformationType: \"ByPolygonVertex\"\nReferenceInformationType: \"{}\"\n{}}}\n", kind,
            reference, arrays);
    };
    return "FBXHeaderExtension: {\nFBXVersion: 7500\n}\nObjects: {\nGeometry: 1, \"Geometry::grid\", \"Mesh\" {\n" +
           array("Vertices", points) + array("PolygonVertexIndex", polygons) +
           layer("LayerElementNormal", "Direct", array("Normals", normals)) +
           layer("LayerElementUV", "IndexToDirect", array("UV", uvs) + array("UVIndex", uv_indices)) + R"(Layer: 0 {
        LayerElement: {
            Type: "LayerElementNormal"
            TypedIndex: 0
        }
        LayerElement: {
            Type: "LayerElementUV"
            TypedIndex: 0
        } } }
        Model: 2, "Model::grid", "Mesh" {
            Version: 232
        } }
        Connections: {
            C: "OO",2,0
            C: "OO",1,2
        }
    )";
}

void import_with_kiln() {
    with_threads(0, [] {
        const FileRules rules;
        Warnings warnings;
        Sources sources(rules, warnings);
        const Mesh mesh = std::move(import_model(sources.open("grid.fbx"), sources, {}).meshes.at(0));
        if (mesh.indices.size() != 3 * triangles || !mesh.has(Attribute::uv0)) fail({}, "kiln misread the FBX file");
    });
}

void import_with_peer() {
    Assimp::Importer importer;
    const aiScene* const scene = importer.ReadFile("grid.fbx", aiProcess_Triangulate);
    if (scene == nullptr || scene->mMeshes[0]->mNumFaces != triangles || !scene->mMeshes[0]->HasTextureCoords(0))
        fail({}, "assimp misread the FBX file: {}", importer.GetErrorString());
}

}  // namespace

void measure_imports(Report& report) {
    const std::string text = grid_fbx();
    for (const bool is_binary : {true, false}) {
        std::ofstream("grid.fbx", std::ios::binary) << (is_binary ? test::to_binary_fbx(text) : text);
        const auto [own, other] = medians(3, timed(import_with_kiln), timed(import_with_peer));
        report.add(
            {is_binary ? "Import a binary FBX" : "Import a text FBX", "assimp", "ms", own, other, Shown::in_chart});
    }
}

}  // namespace kiln::bench
