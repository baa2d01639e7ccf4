// What a game's logic and physics take from a model: extras, collision meshes, positions and names.
#include <kiln/kiln.h>

#include "tests/support/gltf_file.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/reseal.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class LevelData : public Workspace {
protected:
    using Json = GltfFile::Json;

    /// A wall, a square of two primitives with a material of its own for a collision mesh, and a reference.
    LevelData() {
        Json& json = level.json;
        const auto half = [&](const std::vector<float>& positions) {
            return Json{{"attributes", {{"POSITION", level.accessor(positions, 3)}}}, {"material", 0}};
        };
        json["meshes"].push_back(
            {{"primitives", {half({0, 0, 0, 1, 0, 0, 1, 1, 0}), half({0, 0, 0, 1, 1, 0, 0, 1, 0})}}});
        level.primitive()["material"] = 1;
        json.update(Json::parse(R"({
            "nodes": [{"name": "ref_photo", "children": [1]}, {"name": "lamp", "mesh": 0, "camera": 0},
                      {"name": "wall", "mesh": 0, "children": [3], "translation": [5, 0, 0], "extras": {"opens": true}},
                      {"name": "UCX_wall", "mesh": 1}, {"name": "ucx_floor", "mesh": 1}],
            "scenes": [{"nodes": [0, 2, 4], "extras": {"music": "calm"}}],
            "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}],
            "materials": [{"name": "debug", "emissiveTexture": {"index": 0}}, {"name": "brick", "extras": {"step": "hard"}}],
            "textures": [{"source": 0}], "images": [{"uri": "a.png"}],
            "extras": {"gravity": 9}, "asset": {"version": "2.0", "extras": {"title": "yard"}}})"));
        json["meshes"][0]["extras"] = {{"lightmap", 3}, {"part", 0}};
        level.primitive()["extras"] = {{"part", 1}};
        write("a.png", as_png(scenery(8, 8)));
    }

    DecodedPack cook_level(Arguments options = {}) {
        write("a.glb", level.glb());
        options.emplace_back("a.glb");
        return cook(options);
    }

    void animate(int node) {
        level.json["animations"].push_back(
            {{"channels", {{{"sampler", 0}, {"target", {{"node", node}, {"path", "translation"}}}}}},
             {"samplers",
              {{{"input", level.accessor<float>({0, 1}, 1)},
                {"output", level.accessor<float>({0, 0, 0, 1, 2, 3}, 3)}}}}});
    }

    GltfFile level = GltfFile::triangle();
};

TEST_F(LevelData, ExtrasAreKeptAndComeBackFromAnExport) {
    cook_level();
    ASSERT_EQ(kiln({"export", "out.kpack", "-o", "b.glb"}).status, 0);
    for (const char* source : {"a.glb", "b.glb"}) {
        const DecodedPack pack = cook({source});
        const auto extras = [&](const auto& record) { return pack.pack.text(record.extras); };
        EXPECT_EQ(extras(pack.tables.models[0]), R"({"gravity":9,"title":"yard"})");
        EXPECT_EQ(extras(pack.tables.scenes[0]), R"({"music":"calm"})");
        EXPECT_EQ(extras(pack.tables.meshes[0]), R"({"lightmap":3,"part":1})");
        EXPECT_EQ(extras(pack.tables.materials[pack.pack.find_material(source, "brick").value_or(0)]),
                  R"({"step":"hard"})");
        EXPECT_EQ(pack.pack.find_node(source, "wall"), 2);
        EXPECT_EQ(pack.pack.find_node(source, "Wall"), std::nullopt);
        EXPECT_EQ(pack.pack.find_node("other.glb", "wall"), std::nullopt);
    }
}

TEST_F(LevelData, ABakedMeshHasTheExtrasOfItsNode) {
    const DecodedPack pack = cook_level({"--bake"});
    std::vector<std::string_view> extras;
    for (const NodeRecord& node : pack.tables.nodes) {
        if (node.meshes.count != 0) extras.push_back(pack.pack.text(node.extras));
    }
    EXPECT_THAT(extras, ElementsAre("", R"({"opens":true})", "", ""));
}

TEST_F(LevelData, UserPropertiesOfFbxBecomeExtras) {
    write("a.fbx", R"(; FBX 7.4.0 project file
        FBXHeaderExtension: { FBXVersion: 7400 }
        Objects: {
            Model: 2, "Model::door", "Null" { Properties70: {
                P: "health", "int", "Integer", "A+U",40
                P: "open", "Bool", "", "A+U",1
                P: "speed", "Number", "", "A+U",1.5,0,9
                P: "tint", "ColorRGB", "Color", "U",1,0.5,0
                P: "at", "Lcl Translation", "", "U",1,2,3
                P: "sign", "KString", "", "U", "&quot;Exit&quot;"
                P: "currentUVSet", "KString", "", "U", "map1"
                P: "Lcl Scaling", "Lcl Scaling", "", "A",1,1,1
                P: "UDP3DSMAX", "KString", "", "U", "mass = 2.5&cr;&lf;team=red&cr;&lf;solid&cr;&lf;"
            } }
        }
        Connections: { C: "OO",2,0 })");
    const DecodedPack pack = cook({"a.fbx"});
    EXPECT_EQ(
        pack.pack.text(pack.tables.nodes[1].extras),
        R"({"at":[1.0,2.0,3.0],"health":40,"mass":2.5,"open":true,"sign":"\"Exit\"","solid":true,"speed":1.5,"team":"red","tint":[1.0,0.5,0.0]})");
}

TEST_F(LevelData, CollisionMeshesAreWeldedScaledAndNeverDrawn) {
    for (const Arguments& more : {Arguments{"--compression", "none"}, {"--bake"}}) {
        Arguments options = {"--collision", "UCX_*", "--scale", "2"};
        options.insert(options.end(), more.begin(), more.end());
        const DecodedPack pack = cook_level(options);
        EXPECT_TRUE(pack.tables.textures.empty());
        for (const MeshRecord& mesh : pack.tables.meshes)
            EXPECT_EQ(pack.pack.text(pack.tables.materials[mesh.material].name), "brick");
        ASSERT_EQ(pack.tables.models[0].collisions.count, 2);
        const CollisionRecord& shape = pack.tables.collisions[0];
        EXPECT_EQ(shape.node, pack.pack.find_node("a.glb", "UCX_wall"));
        EXPECT_EQ(pack.tables.nodes[shape.node].world[12], 10);
        EXPECT_EQ(shape.blob, pack.tables.collisions[1].blob);

        std::vector<Float3> positions(shape.vertex_count);
        std::vector<std::uint32_t> indices(shape.index_count);
        ASSERT_TRUE(pack.pack.decode_collision(0, positions, indices));
        EXPECT_THAT(positions, ElementsAre(Float3{0, 0, 0}, Float3{2, 0, 0}, Float3{2, 2, 0}, Float3{0, 2, 0}));
        EXPECT_THAT(indices, ElementsAre(0, 1, 2, 0, 2, 3));
        EXPECT_EQ(pack.pack.decode_collision(0, {}, indices).error().code, ErrorCode::invalid_argument);
    }
}

TEST_F(LevelData, ACollisionIndexOutOfRangeIsDamage) {
    cook_level({"--collision", "*", "--compression", "none"});
    Bytes file = to_bytes(read("out.kpack"));
    const std::size_t at = as_text(file).find(as_text(bytes_of(std::array{0, 1, 2, 0, 2, 3})));
    store(&file.at(at), 4);
    reseal(file);
    std::vector<Float3> positions(4);
    std::vector<std::uint32_t> indices(6);
    EXPECT_EQ(Pack::view(file)->decode_collision(2, positions, indices).error().code, ErrorCode::damaged);
}

TEST_F(LevelData, AnExcludedNodeTakesItsChildrenAndWhatOnlyTheyUse) {
    animate(1);
    animate(2);
    const DecodedPack pack = cook_level({"--exclude-nodes", "ref_*", "--exclude-nodes", "ucx*"});
    ASSERT_EQ(pack.tables.nodes.size(), 1);
    EXPECT_EQ(pack.pack.text(pack.tables.nodes[0].name), "wall");
    EXPECT_EQ(pack.tables.meshes.size(), 1);
    EXPECT_EQ(pack.tables.materials.size(), 1);
    EXPECT_EQ(pack.tables.roots.size(), 1);
    EXPECT_TRUE(pack.tables.cameras.empty() && pack.tables.textures.empty());
    ASSERT_EQ(pack.tables.clips.size(), 1);
    EXPECT_EQ(pack.tables.channels[0].node, 0);
    EXPECT_THAT(refusal({"a.glb", "--exclude-nodes", "*"}), HasSubstr("a.glb: error: 'exclude_nodes' leaves no node"));

    const DecodedPack arm = cook({test_data("arm.gltf")});
    const std::string joint(arm.pack.text(arm.tables.nodes[arm.tables.joints[1].node].name));
    EXPECT_THAT(refusal({test_data("arm.gltf"), "--exclude-nodes", joint}),
                HasSubstr("'" + joint + "', but that is a joint"));
}

TEST_F(LevelData, PositionsAndIndicesComeAsTheSourceHasThemFromAnyLayout) {
    write("a.obj", grid_obj(20));
    const std::vector<glm::vec4> exact = corners(cook({"a.obj", "--layout", "exact"}));
    const auto nearest_distance = [&](glm::vec3 point) {
        float nearest = INFINITY;
        for (const glm::vec4& corner : exact) nearest = std::min(nearest, glm::distance(point, glm::vec3(corner)));
        return nearest;
    };
    for (const char* layout : {"exact", "standard", "compact", "normal:oct16,position:f16x4", "position:snorm16x4",
                               "position:u16x4", "position:i16x4", "position:unorm8x4", "position:snorm8x4",
                               "position:unorm10", "position:snorm10", "position.z:f32,uv0:f32x2,position.xy:f32x2"}) {
        const DecodedPack pack = cook({"a.obj", "--layout", layout, "--lods", "1"});
        const MeshRecord& mesh = pack.tables.meshes[0];
        std::vector<Float3> positions(mesh.vertex_count);
        std::vector<std::uint32_t> indices(mesh.index_count);
        ASSERT_TRUE(pack.pack.decode_positions(0, positions) && pack.pack.decode_indices(0, indices)) << layout;
        EXPECT_EQ(indices, pack.indices(mesh));
        for (std::size_t at = 0; at < positions.size(); at += 13)
            ASSERT_LE(nearest_distance(std::bit_cast<glm::vec3>(positions[at])), 1.8F * mesh.error.position + 1e-5F)
                << layout;
        EXPECT_FALSE(pack.pack.decode_positions(0, std::span(positions).subspan(1)));
        EXPECT_FALSE(pack.pack.decode_indices(1, indices));
    }
}

TEST_F(LevelData, IsReachedFromC) {
    cook_level({"--collision", "UCX_*", "--layout", "exact"});
    KilnPack* pack = nullptr;
    ASSERT_EQ(kiln_pack_open("out.kpack", &pack).code, KILN_OK);
    EXPECT_STREQ(kiln_pack_extras(pack, KILN_TABLE_NODES, kiln_pack_find_node(pack, kiln_id("a.glb"), "wall")),
                 R"({"opens":true})");
    EXPECT_STREQ(kiln_pack_extras(pack, KILN_TABLE_MATERIALS, kiln_pack_find_material(pack, kiln_id("a.glb"), "brick")),
                 R"({"step":"hard"})");
    EXPECT_STREQ(kiln_pack_extras(pack, KILN_TABLE_MESHES, KILN_NO_INDEX), "");
    EXPECT_EQ(kiln_pack_model_collisions(pack, 0).count, 2);
    std::array<float, 12> positions{};
    std::array<std::uint32_t, 6> indices{};
    EXPECT_EQ(kiln_pack_decode_positions(pack, 0, positions.data(), 3).code, KILN_OK);
    EXPECT_EQ(std::ranges::count(positions, 2), 2);
    EXPECT_EQ(kiln_pack_decode_indices(pack, 0, indices.data(), 3).code, KILN_OK);
    EXPECT_THAT(indices, UnorderedElementsAre(0, 1, 2, 0, 0, 0));
    EXPECT_EQ(kiln_pack_decode_collision(pack, 1, positions.data(), 4, indices.data(), 6).code, KILN_OK);
    EXPECT_EQ(indices[5], 3);
    kiln_pack_close(pack);
}

TEST_F(LevelData, ACollisionGroupStandsForItsChildrenAndAnUnnamedChildIsPartOfItsParent) {
    level.json["nodes"] = Json::parse(R"([{"name": "hulls", "children": [1]}, {"name": "box", "children": [2]},
                                          {"mesh": 1, "translation": [0, 0, 3]}])");
    level.json["scenes"][0]["nodes"] = {0};
    const DecodedPack pack = cook_level({"--collision", "hulls"});
    ASSERT_EQ(pack.tables.collisions.size(), 1);
    EXPECT_EQ(pack.tables.collisions[0].node, pack.pack.find_node("a.glb", "box"));
    EXPECT_EQ(load<Float3>(pack.blob(pack.tables.collisions[0].blob).data()), (Float3{0, 0, 3}));
}

TEST_F(LevelData, APatternThatMatchesInNoModelGetsANote) {
    write("b.obj", triangle_obj);
    for (int round = 0; round < 2; ++round) {
        cook_level({"b.obj", "--collision", "UCX_*", "--exclude-nodes", "rf_*", "--cache", "cache"});
        EXPECT_EQ(warnings, "a.glb: note: the pattern 'rf_*' of 'exclude_nodes' matches no node of any model\n");
    }
}

}  // namespace
}  // namespace kiln::test
