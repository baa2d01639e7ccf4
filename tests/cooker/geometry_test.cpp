#include <meshoptimizer.h>

#include <meshoptimizer.h>

#include <random>

#include "cooker/geometry/triangulate.hpp"
#include "cooker/model/model.hpp"
#include "tests/support/gltf_file.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using Geometry = Workspace;

TEST_F(Geometry, WeldsDropsDegeneratesAndBounds) {
    write("a.obj", "v 0 0 0\nv 2 0 0\nv 0 2 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nv 9 9 9\nf 1 2 3\nf 4 5 6\nf 2 4 7\n");
    const DecodedPack pack = cook({"a.obj"});
    const MeshRecord& mesh = pack.tables.meshes[0];
    EXPECT_EQ(mesh.vertex_count, 4);
    EXPECT_EQ(mesh.index_count, 6);
    EXPECT_EQ(pack.index_size(mesh), 2);
    EXPECT_THAT(mesh.box.max, ElementsAre(2, 2, 0));
    EXPECT_THAT(mesh.sphere.center, ElementsAre(1, 1, 0));
    EXPECT_FLOAT_EQ(mesh.sphere.radius, std::sqrt(2.0F));
}

TEST_F(Geometry, ShuffledTrianglesComeOutInCacheOrder) {
    std::vector<std::string_view> faces;
    std::string text;
    const std::string grid = grid_obj(40);
    for (const std::string_view line : split(grid, '\n'))
        line.starts_with('f') ? faces.push_back(line) : void(text.append(line) += '\n');
    std::ranges::shuffle(faces, std::mt19937(1));
    write("a.obj", text + join(faces, "\n"));
    for (const Arguments& arguments : {Arguments{"a.obj"}, Arguments{"a.obj", "--overdraw"}}) {
        const DecodedPack pack = cook(arguments);
        const std::vector<std::uint32_t> indices = pack.indices(pack.tables.meshes[0]);
        EXPECT_EQ(indices.size(), 40 * 40 * 6);
        EXPECT_LT(meshopt_analyzeVertexCache(indices.data(), indices.size(), std::size_t{41} * 41, 16, 0, 0).acmr, 1)
            << "shuffled quads start at 2";
    }
}

TEST_F(Geometry, TangentsFollowUAndFlipWhereUvsAreMirrored) {
    write("a.mtl", "newmtl m\nnorm gone.png\n");
    write("a.obj",
          "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 0 1 0\nv 1 0 0\nv -1 0 0\nvt 0 0\nvt 0 1\nvt 1 0\nf 1/1 3/3 2/2\nf 1/1 "
          "2/2 4/3\n");
    const glm::vec4 plain(1, 0, 0, 1);
    const glm::vec4 mirrored(-1, 0, 0, -1);
    const DecodedPack pack = cook({"a.obj", "--layout", "exact"});
    EXPECT_THAT(corners(pack, Attribute::tangent), ElementsAre(plain, plain, plain, mirrored, mirrored, mirrored));
}

TEST_F(Geometry, LodsShrinkShareVerticesAndArePickedByScreenError) {
    write("a.obj", grid_obj(40));
    const DecodedPack pack = cook({"a.obj", "--lods", "3"});
    const MeshRecord& mesh = pack.tables.meshes[0];
    ASSERT_EQ(mesh.lods.count, 3);
    LodRecord before{0, mesh.index_count, 0};
    for (const LodRecord& lod : pack.tables.lods) {
        EXPECT_NEAR(lod.index_count, before.index_count / 2.0, 12);
        EXPECT_GT(lod.error, before.error);
        EXPECT_LT(lod.error, 0.02);
        before = lod;
    }
    EXPECT_EQ(pack.pack.select_lod(mesh, 1e9), 0);
    EXPECT_EQ(pack.pack.select_lod(mesh, 1.99F / pack.tables.lods[1].error, 2), 2);
    EXPECT_EQ(pack.pack.select_lod(mesh, 1), 3);
    write("a.obj", triangle_obj);
    cook({"a.obj", "--lods", "2", "--strict"});
    EXPECT_THAT(warnings, HasSubstr("would not simplify below 1 triangles"));
}

TEST_F(Geometry, TheCacheOrderRunsTheVertexShaderLessForTheSameSurface) {
    write("a.obj", grid_obj(60));
    const auto runs = [](const DecodedPack& pack) {
        const std::vector<std::uint32_t> indices = pack.indices(pack.tables.meshes[0]);
        return meshopt_analyzeVertexCache(indices.data(), indices.size(), pack.tables.meshes[0].vertex_count, 16, 0, 0)
            .acmr;
    };
    const DecodedPack for_size = cook({"a.obj"});
    const DecodedPack for_cache = cook({"a.obj", "--order", "cache"});
    EXPECT_LT(runs(for_cache), runs(for_size) * 0.95);
    EXPECT_EQ(surface(for_cache), surface(for_size));
}

TEST_F(Geometry, TheStandardLayoutKeepsALargeMeshWithinAThirdOfAMillimetre) {
    write("a.obj",
          "v 0 0 0\nv 0 0 500\nv 500 0 0\nv 100.0013 0.002 20\nv 100 0.002 21\nv 101 0.002 20\nf 1 2 3\nf 4 5 6\n");
    EXPECT_LE(cook({"a.obj"}).tables.meshes[0].error.position * std::sqrt(3), 0.0003);
    EXPECT_GT(cook({"a.obj", "--position-bits", "16"}).tables.meshes[0].error.position, 0.001);
}

TEST_F(Geometry, MeshletsHaveBoundsAtAnyScale) {
    write("a.obj", "v 0 0 0\nv 2e25 0 0\nv 0 2e25 0\nf 1 2 3\n");
    const DecodedPack pack = cook({"a.obj", "--meshlets"});
    const auto meshlet = load<Meshlet>(pack.blob(pack.tables.meshes[0].meshlet_blob).data());
    EXPECT_THAT(meshlet.cone_axis, ElementsAre(0, 0, 1));
    EXPECT_THAT(meshlet.sphere.radius, AllOf(testing::Ge(1.414e25), testing::Le(2e25)))
        << "it need not be the smallest";
}

TEST_F(Geometry, ScaleUpAxisAndFlipsChangeTheVertices) {
    write("a.obj", "v 0 0 0\nv 100 0 0\nv 0 200 300\nvt 0 0.25\nf 1/1 2/1 3/1\n");
    EXPECT_EQ(surface(cook({"a.obj", "--scale", "0.5", "--up", "z", "--flip-winding", "--flip-uv"}),
                      {Attribute::position, Attribute::uv0}),
              triangle_set_of({{0, 0, 0, 0, 0.25}, {0, 150, -100, 0, 0.25}, {50, 0, 0, 0, 0.25}}));
}

TEST_F(Geometry, ANewUpAxisTurnsNodesSkinsAndClipsWithTheMesh) {
    const DecodedPack pack = cook({test_data("arm.gltf"), "--up", "z", "--scale", "2"});
    EXPECT_THAT(pack.tables.models[0].box.min, Pointwise(FloatNear(1e-5F), std::array{-0.5F, -0.5F, -4.0F}));
    EXPECT_THAT(pack.tables.nodes[2].translation, ElementsAre(0, 0, -2));
    const auto second_key = load<glm::vec4>(
        &pack.blob(pack.tables.clips[0].blob)[(pack.tables.channels[0].first_value + 4) * sizeof(float)]);
    EXPECT_THAT(second_key, IsNear(glm::vec4(0, 0.7071, 0, 0.7071), 1e-4));
}

TEST_F(Geometry, BakingAMirroredNodeReversesItsWinding) {
    GltfFile file = GltfFile::triangle();
    file.json["nodes"] = GltfFile::Json::parse(
        R"([{"mesh": 0, "children": [1]}, {"mesh": 0, "scale": [-1, 3, 1], "translation": [0, 0, 5]}])");
    write("a.glb", file.glb());
    const DecodedPack pack = cook({"a.glb", "--bake"});
    EXPECT_EQ(surface(pack, {Attribute::position, Attribute::normal}, 1),
              triangle_set_of({{0, 0, 5, 0, 0, 1}, {0, 6, 5, 0, 0, 1}, {-2, 0, 5, 0, 0, 1}}));
    for (const NodeRecord& node : pack.tables.nodes)
        EXPECT_TRUE(node.meshes.count == 0 || node.world == convert<Matrix4>(glm::mat4(1)));
}

TEST_F(Geometry, ABakedNodeStaysInEachOfItsScenes) {
    GltfFile file = GltfFile::triangle();
    file.json["nodes"] = GltfFile::Json::parse(R"([{"mesh": 0}, {}])");
    file.json["scenes"] = GltfFile::Json::parse(R"([{"nodes": [0]}, {"nodes": [0]}, {"nodes": [1]}])");
    write("a.glb", file.glb());
    const DecodedPack pack = cook({"a.glb", "--bake"});
    std::vector<std::uint32_t> root_counts;
    for (const SceneRecord& scene : pack.tables.scenes) root_counts.push_back(scene.roots.count);
    EXPECT_THAT(root_counts, ElementsAre(2, 2, 1));
}

TEST_F(Geometry, AShearedNodeSurvivesExport) {
    const Matrix4 shear = {1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 4, 5, 6, 1};
    GltfFile file = GltfFile::triangle();
    file.json["nodes"][0]["matrix"] = shear;
    write("a.glb", file.glb());
    cook({"a.glb"});
    ASSERT_EQ(kiln({"export", "out.kpack", "-o", "again.glb"}).status, 0);
    EXPECT_EQ(cook({"again.glb"}).tables.nodes[0].world, shear);
}

using LargeShapes = Workspace;

TEST_F(LargeShapes, ASpiralOfManyCornersIsCoveredOnceWithNoTriangleTurnedOver) {
    std::vector<glm::vec3> outline;
    for (int at = 0; at < 4000; ++at) {
        const float angle = static_cast<float>(at < 2000 ? at : 3999 - at) / 10;
        outline.push_back((angle + (at < 2000 ? 3.0F : 1.0F)) * glm::vec3(std::cos(angle), std::sin(angle), 0));
    }
    const std::vector<std::uint32_t> indices = triangulate(outline);
    ASSERT_EQ(indices.size(), 3998 * 3);
    // The signed areas of any triangulation add up to the polygon's, so none overlaps unless one is negative.
    for (std::size_t at = 0; at < indices.size(); at += 3) {
        const glm::dvec3 first = outline[indices[at]];
        EXPECT_GE(
            glm::cross(glm::dvec3(outline[indices[at + 1]]) - first, glm::dvec3(outline[indices[at + 2]]) - first).z,
            0);
    }
}

TEST_F(LargeShapes, AFanOfManyTrianglesKeepsThemAllAndEachIsInOneMeshlet) {
    constexpr int count = 1000;
    std::string text = grid_obj(10) + "vt 0 0\nvn 0 0 1\nv 0 0 5\n";
    for (int at = 0; at <= count; ++at) {
        text += fmt::format("v {} 1 5\n", at);
        if (at > 0) text += fmt::format("f {}/-1/-1 -1/-1/-1 -2/-1/-1\n", -2 - at);
    }
    write("a.obj", text);
    const DecodedPack pack = cook({"a.obj", "--meshlets", "--layout", "exact"});
    const MeshRecord& mesh = pack.tables.meshes[0];
    EXPECT_EQ(mesh.vertex_count, 121 + count + 2);
    EXPECT_NEAR(area_vector(pack).z, 1 + count / 2.0, 0.01);

    const auto as_corners = [](const auto& indices) {
        std::vector<std::vector<float>> values;
        for (const std::uint32_t index : indices) values.push_back({static_cast<float>(index)});
        return triangle_set_of(values);
    };
    std::vector<std::uint32_t> clustered;
    const ByteSpan blob = pack.blob(mesh.meshlet_blob);
    for (std::size_t at = 0; at < blob.size(); at += sizeof(Meshlet)) {
        const auto meshlet = load<Meshlet>(&blob[at]);
        for (const std::byte corner : bytes_of(meshlet.triangles).first(std::size_t{meshlet.triangle_count} * 3))
            clustered.push_back(meshlet.vertices[std::to_integer<std::size_t>(corner)]);
    }
    EXPECT_EQ(as_corners(clustered), as_corners(pack.indices(mesh)));
}

}  // namespace
}  // namespace kiln::test
