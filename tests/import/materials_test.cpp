// Materials and vertex colours of MTL, PLY and glTF, and what glTF's extensions add.
#include <nlohmann/json.hpp>

#include "cooker/geometry/normals.hpp"
#include "cooker/import/gltf/meshopt.hpp"
#include "tests/support/gltf_file.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using Json = nlohmann::json;

class Materials : public Workspace {
protected:
    static void write_plain(const std::string& name, Rgba8 color, std::uint32_t size = 4) {
        write(name, as_png({size, size, color}));
    }

    static Rgba8 texel_of(const DecodedPack& pack, std::uint32_t map) {
        return load<Rgba8>(pack.blob(pack.tables.textures[pack.tables.maps[map].texture].blob).data());
    }

    DecodedPack cook_mtl(const std::string& statements) {
        write("in/a.mtl", "newmtl m\n" + statements);
        write("in/a.obj", "mtllib a.mtl\nusemtl m\n" + std::string(triangle_obj));
        return cook({"in", "--textures", "rgba8", "--strict"});
    }

    /// Its textures 0 and 1 are a.png and b.png.
    static GltfFile with_materials(const char* materials) {
        GltfFile file = GltfFile::triangle();
        file.primitive()["material"] = 0;
        file.json.update(Json::parse(
            R"({"textures": [{"source": 0}, {"source": 1}], "images": [{"uri": "a.png"}, {"uri": "b.png"}]})"));
        file.json["materials"] = Json::parse(materials);
        return file;
    }
};

TEST_F(Materials, VertexColoursOfObjAndPlyAreSrgbUnlessToldOtherwise) {
    write("a.obj", "v 0 0 0 0.5 1 0\nv 1 0 0 0.5 1 0\n");
    EXPECT_THAT(corners(cook({"a.obj", "--layout", "exact"}), Attribute::color)[0],
                IsNear(glm::vec4(0.214, 1, 0, 1), 1e-3F));
    const DecodedPack cloud = cook({"a.obj", "--layout", "exact", "--vertex-colors", "linear"});
    EXPECT_EQ(corners(cloud, Attribute::color)[0].r, 0.5F);
    EXPECT_EQ(cloud.tables.meshes[0].topology, Topology::points);
}

TEST_F(Materials, PlyRefusesADeclarationThatItCannotRead) {
    write("a.ply",
          "ply\nformat ascii 1.0\nelement vertex 1\nproperty\xC2\xA0"
          "float w\nproperty float x\nproperty float y\n"
          "property float z\nend_header\n9 1 2 3\n");
    EXPECT_THAT(refusal({"a.ply"}), HasSubstr("a.ply:4: error:"));
}

TEST_F(Materials, PlyKeepsFaceValuesAndFarDoubles) {
    const DecodedPack pack = cook({KILN_SOURCE_DIR "/tests/fixtures/scan.ply", "--layout", "exact"});
    EXPECT_THAT(area_vector(pack), IsNear(glm::vec3(0, 0, 4.2), 1e-5F));
    EXPECT_THAT(corners(pack, Attribute::color)[0], IsNear(glm::vec4(1, 0.216, 0, 1), 1e-3F));
    for (std::size_t at = 0; at < 6; ++at)
        EXPECT_EQ(corners(pack, Attribute::uv0)[at].x, corners(pack)[at].x > 0 ? 1 : 0);
    EXPECT_THAT(asset_names(pack.pack, AssetKind::texture), ElementsAre("scan.ply#crate.png.color"));
}

TEST_F(Materials, PlyIsNotMisledByCommentsMissedSamplesOrIndicesOfNoMaterial) {
    const std::string start =
        "ply\ncomment format binary_little_endian before\nformat ascii 1.0\nelement vertex 3\n"
        "property float x\nproperty float y\nproperty float z\n";
    write("a.ply", start + "end_header\n0.5 0 0\nnan nan nan\n0 2 0\n");
    EXPECT_THAT(corners(cook({"a.ply", "--layout", "exact"})),
                ElementsAre(glm::vec4(0.5, 0, 0, 0), glm::vec4(0, 2, 0, 0)));
    EXPECT_THAT(warnings, HasSubstr("warning: dropping points"));
    write("a.ply", start +
                       "element face 1\nproperty list uchar int vertex_indices\nproperty int material_index\n"
                       "end_header\n0 0 0\n2 0 0\n0 2 0\n3 0 1 2 1\n");
    EXPECT_EQ(cook({"a.ply"}).tables.meshes[0].material, 0);
}

TEST_F(Materials, MtlJoinsSeparateImagesAndTheyKeepTheirOwnNames) {
    write_plain("in/c.png", {10, 20, 30, 255}, 8);
    write_plain("in/a.png", {180, 180, 180, 255}, 2);
    write_plain("in/r.png", {60, 0, 0, 255});
    const DecodedPack pack = cook_mtl("Tr 1\nmap_Kd c.png\nmap_d a.png\nmap_Pr -imfchan r r.png\nPm 0.5\n");
    const MaterialRecord& material = pack.tables.materials[0];
    EXPECT_EQ(material.base_color[3], 1);
    EXPECT_EQ(material.metallic, 0.5F);
    EXPECT_EQ(texel_of(pack, material.map(MapSlot::base_color)), Rgba8(10, 20, 30, 180));
    EXPECT_EQ(texel_of(pack, material.map(MapSlot::metallic_roughness)), Rgba8(255, 60, 255, 255));
    EXPECT_THAT(asset_names(pack.pack, AssetKind::texture),
                UnorderedElementsAre("a.obj#c.png.color", "a.obj#r.png.data", "a.png", "r.png"));
}

TEST_F(Materials, AnOpacityMapOfTheSameNameMayBeAnotherImageOrChannel) {
    write_plain("in/color/leaf.png", {10, 20, 30, 255});
    write_plain("in/alpha/leaf.png", {100, 100, 100, 255});
    for (const auto& [opacity, alpha, mode] : {std::tuple("alpha/leaf.png", 100, AlphaMode::blend),
                                               {"-imfchan g color/leaf.png", 20, AlphaMode::blend},
                                               {"./color/leaf.png", 255, AlphaMode::mask}}) {
        const DecodedPack pack = cook_mtl(fmt::format("map_Kd color/leaf.png\nmap_d {}\n", opacity));
        EXPECT_EQ(texel_of(pack, 0).a, alpha) << opacity;
        EXPECT_EQ(pack.tables.materials[0].alpha_mode, mode) << opacity;
    }
}

TEST_F(Materials, AValueMayBeInRedAlone) {
    write_plain("in/r.png", {200, 0, 0, 255});
    EXPECT_EQ(texel_of(cook_mtl("map_Pr r.png\n"), 0).g, 200);
}

TEST_F(Materials, AMaterialDoesWithoutAnExtraImageOfAnUnknownFormatButNotWithADamagedOne) {
    write("in/m.iff", "FOR4....CIMG");
    EXPECT_EQ(cook_mtl("Pm 0.25\nmap_Pm m.iff\n").tables.materials[0].metallic, 0.25F);
    EXPECT_THAT(warnings, HasSubstr("note: image 'm.iff' has a format that kiln does not read"));
    write("in/m.iff", as_png({4, 4}).substr(0, 40));
    EXPECT_THAT(refusal({"in/a.obj"}), HasSubstr("error: image 'm.iff'"));
}

TEST_F(Materials, AColourBesideSpecularAndGlossinessDoesNotMakeThemRoughMetal) {
    write("a.glb", with_materials(R"([{"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}, "extensions":
        {"KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [1, 0, 0, 1], "specularFactor": [0, 0, 0]}}}])")
                       .glb());
    EXPECT_EQ(cook({"a.glb"}).tables.materials[0].metallic, 0);
}

TEST_F(Materials, OptionsMayStandOnEitherSideOfAnImage) {
    write_plain("in/v1.0 -s wood.png", {128, 128, 255, 255});
    const DecodedPack pack = cook_mtl("bump -bm 0.5 v1.0 -s wood.png -clamp on -o 0.25 0\n");
    EXPECT_EQ(pack.tables.materials[0].normal_scale, 0.5F);
    EXPECT_EQ(pack.tables.maps[0].wrap_u, Wrap::clamp);
    EXPECT_EQ(pack.tables.maps[0].offset[0], 0.25F);
}

TEST_F(Materials, AStubBesideSpecularAndGlossinessDoesNotHideTheirColour) {
    write("a.glb", with_materials(R"([{"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions":
        {"KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [1, 0, 0, 1], "specularFactor": [0, 0, 0]}}}])")
                       .glb());
    EXPECT_THAT(cook({"a.glb"}).tables.materials[0].base_color, ElementsAre(1, 0, 0, 1));
}

TEST_F(Materials, ATintedBumpImageIsHeightsButTwoChannelOrSteepNormalsAreNot) {
    for (const auto& [given, wanted] : {std::pair(Rgba8(120, 116, 110, 255), Rgba8(128, 128, 255, 255)),
                                        {{150, 100, 0, 255}, {150, 100, 0, 255}},
                                        {{193, 193, 215, 255}, {193, 193, 215, 255}},
                                        {{201, 201, 200, 255}, {128, 128, 255, 255}}}) {
        write_plain("in/b.png", given);
        EXPECT_EQ(texel_of(cook_mtl("bump b.png\n"), 0), wanted);
    }
}

TEST_F(Materials, SpecularAndGlossinessBecomeMetalAndRoughness) {
    write_plain("a.png", {0, 0, 0, 255});
    write_plain("b.png", {255, 200, 100, 204});
    write("a.glb", with_materials(R"([
        {"extensions": {"KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.7, 0.3], "glossinessFactor": 0.9}}},
        {"extensions": {"KHR_materials_pbrSpecularGlossiness": {"diffuseTexture": {"index": 0}, "specularGlossinessTexture": {"index": 1}}}}])")
                       .glb());
    const DecodedPack pack = cook({"a.glb", "--textures", "rgba8", "--strict"});
    EXPECT_THAT(pack.tables.materials[0].base_color, Pointwise(FloatNear(1e-3F), Float4{1, 0.7F, 0.3F, 1}));
    EXPECT_NEAR(pack.tables.materials[0].metallic, 1, 1e-3);
    EXPECT_NEAR(pack.tables.materials[0].roughness, 0.1, 1e-6);
    EXPECT_EQ(texel_of(pack, pack.tables.materials[1].map(MapSlot::base_color)), Rgba8(255, 200, 100, 255));
    EXPECT_EQ(texel_of(pack, pack.tables.materials[1].map(MapSlot::metallic_roughness)), Rgba8(255, 51, 255, 255));
}

TEST_F(Materials, ExtensionsAndVariantsSurviveMergingAndExport) {
    write_plain("a.png", {70, 80, 90, 100});
    GltfFile file = with_materials(
        R"([{}, {"extensions": {"KHR_materials_sheen": {"sheenColorFactor": [1, 0.5, 0], "sheenRoughnessTexture": {"index": 0}}}}])");
    file.json["extensions"]["KHR_materials_variants"] =
        Json::parse(R"({"variants": [{"name": "plain"}, {"name": "velvet"}]})");
    file.primitive()["extensions"]["KHR_materials_variants"] =
        Json::parse(R"({"mappings": [{"material": 1, "variants": [1]}]})");
    write("a.glb", file.glb());
    ASSERT_EQ(kiln({"cook", "a.glb", "-o", "a.kpack", "--textures", "rgba8", "--strict"}).status, 0);
    cook({test_data("crate.obj")});
    ASSERT_EQ(kiln({"merge", "out.kpack", "a.kpack", "-o", "both.kpack"}).status, 0);
    ASSERT_EQ(kiln({"export", "both.kpack", "-o", "both.glb"}).status, 0);
    for (const DecodedPack& pack : {DecodedPack("both.kpack"), cook({"both.glb", "--textures", "rgba8"})}) {
        const std::uint32_t velvet = pack.pack.material_in_variant(1, "velvet");
        EXPECT_EQ(velvet, 2);
        EXPECT_EQ(pack.pack.material_in_variant(1, "plain"), 1);
        EXPECT_EQ(pack.pack.material_in_variant(0, "velvet"), 0);
        EXPECT_EQ(pack.pack.find_input(1, MaterialInput::sheen_color), nullptr);
        EXPECT_THAT(pack.pack.find_input(velvet, MaterialInput::sheen_color)->factor, ElementsAre(1, 0.5, 0));
        EXPECT_EQ(texel_of(pack, pack.pack.find_input(velvet, MaterialInput::sheen_roughness)->map).a, 100);
    }
}

TEST_F(Materials, BasisUniversalIsReadOnlyIfThereIsNoOtherImage) {
    write_plain("a.png", Rgba8(9));
    write("b.png", as_ktx2({1, 1}).replace(12, 4, 4, '\0'));
    GltfFile file = with_materials(R"([{"emissiveTexture": {"index": 0}}])");
    file.json["extensionsRequired"] = {"KHR_texture_basisu"};
    file.json["textures"][0]["extensions"]["KHR_texture_basisu"]["source"] = 1;
    write("a.glb", file.glb());
    EXPECT_EQ(cook({"a.glb", "--strict"}).tables.textures.size(), 1);
    file.json["textures"][0].erase("source");
    write("a.glb", file.glb());
    EXPECT_THAT(refusal({"a.glb"}), AllOf(HasSubstr("image 'b.png'"), HasSubstr("Basis Universal")));
}

TEST_F(Materials, MorphsFollowFlatNormalsAndInstances) {
    GltfFile file = GltfFile::triangle();
    file.primitive()["targets"][0]["POSITION"] = file.accessor<float>({0, 0, 0, 0, 0, 0, 0, -2, 2}, 3);
    file.json["nodes"][0]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]["SCALE"] =
        file.accessor<float>({1, 1, 1, 2, 2, 2}, 3);
    const std::size_t keys = file.accessor<float>({0, 1}, 1);
    file.json["animations"][0]["samplers"][0] = {{"input", keys}, {"output", keys}};
    file.json["animations"][0]["channels"][0] =
        Json::parse(R"({"sampler": 0, "target": {"node": 0, "path": "weights"}})");
    write("a.glb", file.glb());
    const DecodedPack pack = cook({"a.glb", "--layout", "exact"});
    EXPECT_THAT(load<MorphDelta>(pack.blob(pack.tables.meshes[0].morph_blob).data()).normal, ElementsAre(0, -1, -1));
    ASSERT_EQ(pack.tables.channels.size(), 2);
    for (const ChannelRecord& channel : pack.tables.channels)
        EXPECT_EQ(pack.tables.nodes[channel.node].meshes.count, 1);
}

TEST(Tangents, ATriangleWithoutUvAreaTakesThoseOfItsMirroredNeighbour) {
    Mesh mesh{.indices = {0, 1, 2, 2, 1, 3}};
    mesh[Attribute::position] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0};
    mesh[Attribute::uv0] = {0, 0, 0, -1, -1, 0, -1, 0};
    mesh.assign(Attribute::normal, std::vector(4, glm::vec3(0, 0, 1)));
    generate_tangents(mesh, Attribute::uv0);
    ASSERT_EQ(mesh.vertex_count(), 4);
    for (const glm::vec4& tangent : mesh.view<glm::vec4>(Attribute::tangent))
        EXPECT_EQ(glm::vec3(tangent), glm::vec3(0, -1, 0));
    EXPECT_EQ(mesh.view<glm::vec4>(Attribute::tangent)[3].w, mesh.view<glm::vec4>(Attribute::tangent)[0].w);
}

// The first plane is the example of the extension's specification.
TEST(MeshoptVersion1, DecodesEachKindOfPlaneAndChannelAndRefusesEveryCut) {
    std::vector<std::uint8_t> stream = {0xA1, 0b10101000, 0b10101001, 0b10101011, 3,    0x17, 0x5F, 0xF0, 0xBC,
                                        0x77, 0xA9,       0x21,       0x00,       0x34, 0xB5, 0,    0b10, 0,
                                        1,    0x10,       0x20,       0,          0,    0,    0,    0,    0,
                                        0,    0,          0,          0,          0,    0,    0,    0};
    stream.resize(stream.size() + 9);
    stream.insert(stream.end(), {100, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0x42});
    std::array<std::array<std::uint32_t, 3>, 16> out{};
    const auto decode = [&](std::size_t size) {
        return gltf::decode_attributes_v1(bytes_of(stream).first(size), 12, std::as_writable_bytes(std::span(out)));
    };
    ASSERT_TRUE(decode(stream.size()));
    EXPECT_THAT(out[0], ElementsAre(99, 256, 1));
    EXPECT_THAT(out[4], ElementsAre(100 - 1 - 4 - 3 + 26 - 91, 255, 3));
    for (std::size_t size = 0; size < stream.size(); ++size) EXPECT_FALSE(decode(size)) << size;
}

TEST_F(Materials, TheColourFilterOfMeshoptIsUndone) {
    GltfFile file = GltfFile::triangle();
    std::array<std::uint8_t, 26> stream{0xA1, 0b10101010};
    std::ranges::copy(std::array{100, 20, 256 - 10, 255}, stream.end() - 5);
    const std::size_t view = file.view(bytes_of(stream));
    Json packed = file.json["bufferViews"][view];
    packed.update({{"byteStride", 4}, {"count", 3}, {"mode", "ATTRIBUTES"}, {"filter", "COLOR"}});
    file.json["bufferViews"][view]["extensions"]["KHR_meshopt_compression"] = packed;
    file.attribute("COLOR_0") = file.accessor(std::vector<std::uint8_t>(12), 4, true);
    file.json["accessors"].back()["bufferView"] = view;
    write("a.glb", file.glb());
    EXPECT_THAT(corners(cook({"a.glb", "--layout", "exact"}), Attribute::color)[2] * 255.0F,
                IsNear(glm::vec4(130, 90, 90, 255), 0.01F));
}

TEST_F(Materials, BlendersMtlHasRoughnessAndMetalnessUnderOldNames) {
    write_plain("r.png", {70, 70, 70, 255});
    write_plain("m.png", {210, 210, 210, 255});
    write("a.obj", "mtllib a.mtl\nusemtl m\n" + std::string(triangle_obj));
    for (const char* metal : {"map_refl", "refl"}) {
        write("a.mtl", fmt::format("# Blender MTL File: 'None'\nnewmtl m\nmap_Ns r.png\n{} m.png\n", metal));
        EXPECT_EQ(texel_of(cook({"a.obj", "--textures", "rgba8", "--strict"}), 0), Rgba8(255, 70, 210, 255));
    }
    write("a.mtl", "newmtl m\nrefl -type sphere m.png\n");
    EXPECT_THAT(cook({"a.obj"}).tables.maps, IsEmpty());
}

TEST_F(Materials, AnOptionalImageThatIsAUrlIsOnlyMissing) {
    cook_mtl("map_Pr https://example.com/r.png\n");
    EXPECT_THAT(warnings, HasSubstr("note: image 'https://example.com/r.png' is not there"));
}

TEST_F(Materials, AnImageInATexturesFolderOrSpeltOtherwiseIsAGuessAndKeepsItsId) {
    const std::string composed = "t\xC3\xBCr.png";
    const std::string decomposed = "tu\xCC\x88r.png";
    write("in/a.obj", "mtllib a.mtl\nusemtl m\n" + std::string(triangle_obj));
    for (const auto& [reference, stored] : {std::pair<std::string, std::string>("D:\\art\\a.png", "Textures/a.png"),
                                            {composed, decomposed},
                                            {decomposed, composed}}) {
        write_plain("in/" + stored, {1, 2, 3, 255});
        write("in/a.mtl", "newmtl m\nmap_Kd " + reference);
        for (int run = 0; run < 2; ++run) {
            const DecodedPack pack = cook({"in", "--textures", "rgba8", "--cache", "cache"});
            EXPECT_EQ(texel_of(pack, 0), Rgba8(1, 2, 3, 255));
            EXPECT_THAT(warnings, HasSubstr(fmt::format("is not there; using '{}'", stored)));
            EXPECT_TRUE(pack.pack.find(TextureId(stored)));
        }
        EXPECT_TRUE(fs::remove(path_from_utf8("in/" + stored)));
    }
}

TEST_F(Materials, TangentsComeForAClearcoatAndReplaceOnlyUnusableOnes) {
    write_plain("a.png", {128, 128, 255, 255});
    GltfFile file =
        with_materials(R"([{"extensions": {"KHR_materials_clearcoat": {"clearcoatNormalTexture": {"index": 0}}}}])");
    file.attribute("NORMAL") = file.accessor<float>({0, 0, 1, 0, 0, 1, 0, 0, 1}, 3);
    file.attribute("TEXCOORD_0") = file.accessor<float>({0, 1, 1, 1, 0, 0}, 2);
    write("a.glb", file.glb());
    const glm::vec4 along_u(1, 0, 0, 1);
    EXPECT_THAT(corners(cook({"a.glb"}), Attribute::tangent), testing::Each(along_u));
    file.attribute("TANGENT") = file.accessor<float>({0, 0, 0, 1, NAN, 1, 0, 1, 0, 1, 0, -1}, 4);
    write("a.glb", file.glb());
    EXPECT_THAT(corners(cook({"a.glb", "--strict"}), Attribute::tangent),
                UnorderedElementsAre(along_u, along_u, glm::vec4(0, 1, 0, -1)));
}

}  // namespace
}  // namespace kiln::test
