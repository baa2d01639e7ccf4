#include <draco/compression/encode.h>
#include <draco/mesh/triangle_soup_mesh_builder.h>
#include <meshoptimizer.h>

#include <random>

#include "tests/support/gltf_file.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using Json = GltfFile::Json;

TriangleSet the_triangle() {
    return triangle_set_of({{0, 0, 0}, {2, 0, 0}, {0, 2, 0}});
}

class Gltf : public Workspace {
protected:
    DecodedPack cook_file(Arguments more = {}) {
        write("a.glb", file.glb());
        more.insert(more.begin(), {"a.glb", "--layout", "exact"});
        return cook(more);
    }

    /// The error after applying a JSON patch of one value.
    std::string refuse_with(const char* pointer, const char* value) const {
        GltfFile changed = file;
        changed.json[Json::json_pointer(pointer)] = Json::parse(value);
        write("a.glb", changed.glb());
        return refusal({"a.glb"});
    }

    GltfFile file = GltfFile::triangle();
};

/// Stores whole numbers as a random component type, strided or sparse, and returns what they then stand for.
template <class Stored>
std::vector<float> add_spelt(GltfFile& file, const char* semantic, const std::vector<int>& values, std::size_t width,
                             std::mt19937& chance) {
    const bool normalized = std::is_integral_v<Stored> && chance() % 2 == 0;
    const std::size_t stride = chance() % 2 == 0 ? 4 : 8;
    const std::size_t count = values.size() / width;
    std::vector<Stored> padded(count * stride);
    std::vector<float> meant;
    for (std::size_t at = 0; at < values.size(); ++at) {
        padded[at / width * stride + at % width] = static_cast<Stored>(values[at]);
        meant.push_back(static_cast<float>(values[at]) /
                        (normalized ? static_cast<float>(std::numeric_limits<Stored>::max()) : 1));
    }
    const std::vector<Stored> second(&padded[stride], &padded[stride + width]);
    const bool is_sparse = chance() % 2 == 0;
    if (is_sparse) padded[stride] = 99;
    const std::size_t index = file.attribute(semantic) = file.accessor(padded, width, normalized);
    file.json["bufferViews"].back()["byteStride"] = stride * sizeof(Stored);
    file.json["accessors"][index]["count"] = count;
    if (is_sparse) {
        file.json["accessors"][index]["sparse"] = {
            {"count", 1},
            {"values", {{"bufferView", file.view(bytes_of(second))}}},
            {"indices",
             {{"bufferView", file.view(bytes_of(std::array<std::uint8_t, 1>{1}))}, {"componentType", 5121}}}};
    }
    return meant;
}

TEST_F(Gltf, ReadsARandomMeshInAnySpelling) {
    const std::array spellings = {add_spelt<float>, add_spelt<std::int8_t>, add_spelt<std::uint8_t>,
                                  add_spelt<std::int16_t>, add_spelt<std::uint16_t>};
    for (unsigned seed = 0; seed < 80; ++seed) {
        std::mt19937 chance(seed);
        const auto random = [&] { return static_cast<int>(chance() % 90); };
        std::vector<int> positions;
        std::vector<int> uvs;
        for (int vertex = 0; vertex < 20; ++vertex) {
            positions.insert(positions.end(), {vertex, random(), random()});
            uvs.insert(uvs.end(), {random(), random()});
        }
        file = {};
        const std::vector<float> p = spellings[chance() % 5](file, "POSITION", positions, 3, chance);
        const std::vector<float> t = spellings[chance() % 5](file, "TEXCOORD_0", uvs, 2, chance);
        std::vector<std::uint32_t> indices;
        for (std::uint32_t left = random() % 12 + 1; left > 0; --left)
            indices.insert(indices.end(), {left % 5, 5 + random() % 7U, 12 + random() % 8U});
        file.primitive()["indices"] = seed % 3 == 0 ? file.accessor(indices, 1)
                                      : seed % 3 == 1
                                          ? file.accessor(std::vector<std::uint16_t>(indices.begin(), indices.end()), 1)
                                          : file.accessor(std::vector<std::uint8_t>(indices.begin(), indices.end()), 1);
        std::vector<std::vector<float>> wanted;
        for (const std::size_t i : indices)
            wanted.push_back({p[i * 3], p[i * 3 + 1], p[i * 3 + 2], t[i * 2], t[i * 2 + 1]});
        ASSERT_EQ(surface(cook_file(), {Attribute::position, Attribute::uv0}), triangle_set_of(wanted))
            << file.json.dump();
    }
}

TEST_F(Gltf, FindsBuffersInFilesAndDataUris) {
    write("my data.bin", file.binary);
    for (const char* uri : {"my%20data.bin", "my data.bin",
                            "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAAAAQAAAAAAAAAAAAAAAAAAAAEAAAAAA"}) {
        write("a.gltf", "\xEF\xBB\xBF" + file.gltf(uri));
        EXPECT_EQ(surface(cook({"a.gltf"})), the_triangle()) << uri;
        EXPECT_EQ(warnings, "");
    }
    write("a.gltf", file.gltf("gone.bin"));
    EXPECT_THAT(refusal({"a.gltf"}), HasSubstr("buffers[0].uri names 'gone.bin'"));
    write("gone.bin", "short");
    EXPECT_THAT(refusal({"a.gltf"}), HasSubstr("'gone.bin' is cut short"));
}

TEST_F(Gltf, TurnsEveryModeIntoAList) {
    file.attribute("POSITION") = file.accessor<float>({0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0}, 3);
    const std::array<std::uint32_t, 7> index_counts = {4, 4, 8, 6, 3, 6, 6};
    const std::array<float, 3> areas = {0.5, 1, 0};
    for (std::size_t mode = 0; mode < 7; ++mode) {
        file.primitive()["mode"] = mode;
        const DecodedPack pack = cook_file();
        EXPECT_EQ(pack.tables.meshes[0].index_count, index_counts[mode]);
        EXPECT_EQ(pack.tables.meshes[0].topology, mode == 0  ? Topology::points
                                                  : mode < 4 ? Topology::lines
                                                             : Topology::triangles);
        if (mode >= 4) {
            EXPECT_EQ(area_vector(pack).z, areas[mode - 4]);
        }
    }
}

TEST_F(Gltf, KeepsScenesHierarchyExtrasAndInstances) {
    file.json["nodes"] = Json::parse(
        R"([{"name": "child", "mesh": 0, "extras": {"hp": [1, "x"]}}, {"children": [0], "translation": [0, 0, 7]}, {"mesh": 0}])");
    file.json["nodes"][0]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]["TRANSLATION"] =
        file.accessor<float>({0, 0, 0, 10, 0, 0}, 3);
    file.json.update(Json::parse(R"({"scene": 1, "scenes": [{"nodes": [2]}, {"name": "main", "nodes": [1]}]})"));
    const DecodedPack pack = cook_file();
    EXPECT_EQ(pack.tables.meshes.size(), 1);
    EXPECT_EQ(pack.pack.text(pack.tables.scenes[0].name), "main");
    EXPECT_EQ(pack.pack.text(pack.tables.nodes[1].extras), R"({"hp":[1,"x"]})");
    EXPECT_EQ(pack.tables.nodes[2].in_default_scene, 0);
    EXPECT_THAT(pack.tables.models[0].box.min, ElementsAre(0, 0, 7));
    EXPECT_THAT(pack.tables.models[0].box.max, ElementsAre(12, 2, 7));
    EXPECT_EQ(corners(pack, Attribute::normal)[0], glm::vec4(0, 0, 1, 0));
}

TEST_F(Gltf, DecodesMeshoptCompression) {
    std::vector<unsigned char> stream(meshopt_encodeVertexBufferBound(3, 12));
    stream.resize(meshopt_encodeVertexBuffer(stream.data(), stream.size(), file.binary.data(), 3, 12));
    file.binary.assign(36, '\0');
    Json packed = file.json["bufferViews"][file.view(bytes_of(stream))];
    packed.update({{"byteStride", 12}, {"count", 3}, {"mode", "ATTRIBUTES"}});
    file.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"] = packed;
    file.json["extensionsUsed"] = file.json["extensionsRequired"] = {"EXT_meshopt_compression"};
    EXPECT_EQ(surface(cook_file()), the_triangle());
    EXPECT_THAT(refusal({"a.glb", "--importer", "assimp"}), HasSubstr("assimp misreads EXT_meshopt_compression"));
    EXPECT_THAT(refuse_with("/bufferViews/0/extensions/EXT_meshopt_compression/byteStride", "3"),
                HasSubstr("do not go together"));
    EXPECT_THAT(refuse_with("/bufferViews/0/extensions/EXT_meshopt_compression/count", "4000000000"),
                HasSubstr("claims more data"));
}

TEST_F(Gltf, DecodesDraco) {
    draco::TriangleSoupMeshBuilder builder;
    builder.Start(1);
    const int id = builder.AddAttribute(draco::GeometryAttribute::POSITION, 3, draco::DT_FLOAT32);
    builder.SetAttributeValuesForFace(id, draco::FaceIndex(0), file.binary.data(), &file.binary[12], &file.binary[24]);
    draco::EncoderBuffer stream;
    ASSERT_TRUE(draco::Encoder().EncodeMeshToBuffer(*builder.Finalize(), &stream).ok());
    file.json["accessors"][0].erase("bufferView");
    file.primitive()["extensions"]["KHR_draco_mesh_compression"] = {
        {"bufferView", file.view(bytes_of(*stream.buffer()))}, {"attributes", {{"POSITION", id}}}};
    EXPECT_EQ(surface(cook_file()), the_triangle());
    EXPECT_THAT(refuse_with("/bufferViews/1/byteLength", "20"), HasSubstr("does not decode"));
}

TEST_F(Gltf, KeepsMaterialsCamerasAndLightsThroughExport) {
    file.attribute("TEXCOORD_0") = file.attribute("TEXCOORD_1") = file.accessor<float>({0, 0, 1, 0, 0, 1}, 2);
    file.primitive()["material"] = 0;
    file.json["images"] = {{{"bufferView", file.view(bytes_of(read(test_data("crate.png"))))}}};
    file.json.update(Json::parse(
        R"({"textures": [{"source": 0, "sampler": 0}], "samplers": [{"wrapS": 33648, "wrapT": 33071, "magFilter": 9728, "minFilter": 9985}],
        "materials": [{"name": "m", "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": true, "normalTexture": {"index": 0, "scale": 2},
            "occlusionTexture": {"index": 0, "strength": 0.5}, "emissiveTexture": {"index": 0}, "pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 0},
            "baseColorTexture": {"index": 0, "extensions": {"KHR_texture_transform": {"texCoord": 1, "rotation": 1.5, "offset": [3, 4]}}}},
            "extensions": {"KHR_materials_unlit": {}, "KHR_materials_ior": {"ior": 1.25}, "KHR_materials_emissive_strength": {"emissiveStrength": 8}}}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.25}}],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "spot", "range": 9, "spot": {"outerConeAngle": 0.5}}]}},
        "nodes": [{"mesh": 0, "camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}}]})"));
    cook_file();
    ASSERT_EQ(kiln({"export", "out.kpack", "-o", "again.glb"}).status, 0);
    for (const char* source : {"a.glb", "again.glb"}) {
        const DecodedPack pack = cook({source});
        const MaterialRecord& m = pack.tables.materials[0];
        EXPECT_THAT((std::array{m.alpha_cutoff, m.normal_scale, m.occlusion_strength, m.emissive_strength}),
                    ElementsAre(0.25, 2, 0.5, 8));
        EXPECT_TRUE(m.double_sided == 1 && m.unlit == 1 && m.alpha_mode == AlphaMode::mask);
        EXPECT_EQ(pack.pack.text(m.extensions), R"({"KHR_materials_ior":{"ior":1.25}})");
        const MapRecord& map = pack.tables.maps[m.map(MapSlot::base_color)];
        EXPECT_TRUE(map.uv_set == 1 && map.wrap_u == Wrap::mirror && map.wrap_v == Wrap::clamp && map.rotation == 1.5 &&
                    map.offset[1] == 4);
        EXPECT_TRUE(map.mag_filter == Filter::nearest && map.min_filter == Filter::linear &&
                    map.mip_filter == Filter::nearest);
        std::vector<std::uint32_t> formats;
        for (const std::uint32_t used : m.maps)
            formats.push_back(pack.tables.textures[pack.tables.maps[used].texture].format);
        EXPECT_THAT(formats, ElementsAre(132, 131, 141, 139, 132)) << "BC1 sRGB, BC1, BC5, BC4, BC1 sRGB";
        EXPECT_EQ(pack.tables.cameras[pack.tables.nodes[0].camera].z_near, 0.25);
        EXPECT_EQ(pack.tables.lights[pack.tables.nodes[0].light].outer_cone_angle, 0.5);
    }
}

TEST_F(Gltf, KeepsSkinsMorphsAndClipsInStepWithReorderedVertices) {
    cook({test_data("arm.gltf")});
    ASSERT_EQ(kiln({"export", "out.kpack", "-o", "again.glb"}).status, 0);
    const DecodedPack pack = cook({"again.glb", "--layout", "compact"});
    const MeshRecord& mesh = pack.tables.meshes[0];
    const std::vector<glm::vec4> positions = corners(pack);
    for (std::size_t at = 0; at < positions.size(); ++at) {
        const auto delta = load<MorphDelta>(&pack.blob(mesh.morph_blob)[pack.indices(mesh)[at] * sizeof(MorphDelta)]);
        EXPECT_EQ(delta.position[0], positions[at].y == 2 ? positions[at].x : 0);
        EXPECT_NEAR(glm::dot(corners(pack, Attribute::joints)[at], corners(pack, Attribute::weights)[at]),
                    std::clamp(positions[at].y - 0.5F, 0.0F, 1.0F), 0.003);
    }
    EXPECT_EQ(pack.pack.text(pack.tables.morph_targets[0].name), "fist");
    EXPECT_EQ(pack.tables.joints[1].inverse_bind[13], -1);
    EXPECT_EQ(pack.pack.text(pack.tables.nodes[pack.tables.channels[0].node].name), "elbow");
    EXPECT_EQ(pack.tables.channels[1].interpolation, Interpolation::step);
}

TEST_F(Gltf, KeepsTheFourStrongestJointsSummingToOne) {
    file.attribute("JOINTS_0") = file.accessor<std::uint16_t>({1, 2, 3, 4, 1, 2, 3, 4, 1, 2, 3, 4}, 4);
    file.attribute("JOINTS_1") = file.accessor(std::vector<std::uint16_t>(12, 300), 4);
    file.attribute("WEIGHTS_0") = file.accessor<std::uint8_t>({5, 50, 51, 52, 5, 50, 51, 52, 5, 50, 51, 52}, 4, true);
    file.attribute("WEIGHTS_1") = file.accessor<std::uint8_t>({97, 0, 0, 0, 97, 0, 0, 0, 97, 0, 0, 0}, 4, true);
    const DecodedPack pack = cook_file({"--layout", "compact"});
    EXPECT_EQ(corners(pack, Attribute::joints)[0], glm::vec4(300, 4, 3, 2));
    EXPECT_EQ(glm::round(corners(pack, Attribute::weights)[0] * 255.0F), glm::vec4(99, 53, 52, 51));
}

TEST_F(Gltf, WarnsOnceOfWhatItDrops) {
    file.attribute("_HEAT") = 0;
    file.json["meshes"][0]["primitives"].push_back(Json(file.primitive()));
    file.json["extensionsUsed"] = {"ACME_glow"};
    cook_file();
    EXPECT_EQ(warnings,
              "a.glb: warning: dropping the attribute _HEAT\na.glb: warning: ignoring the extension ACME_glow\n");
}

TEST_F(Gltf, NamesThePathAndTheCauseOfBadInput) {
    file.primitive()["indices"] = file.accessor<std::uint8_t>({0, 1, 2, 77}, 1);
    EXPECT_THAT(refuse_with("/scene", "0"), HasSubstr("meshes[0].primitives[0] uses vertex 77, but has 3"));
    file.primitive().erase("indices");
    EXPECT_THAT(refuse_with("/asset/version", R"("1.0")"), HasSubstr("glTF 1.0"));
    EXPECT_THAT(refuse_with("/extensionsRequired", R"(["ACME_folded"])"), HasSubstr("ACME_folded"));
    EXPECT_THAT(refuse_with("/nodes/0/children", "[0]"), HasSubstr("nodes[0] is a node that is its own descendant"));
    EXPECT_THAT(refuse_with("/nodes/0/mesh", "4"), HasSubstr("nodes[0].mesh refers to mesh 4, but there are 1"));
    EXPECT_THAT(refuse_with("/nodes/0/scale", R"([1, "2", 3])"), HasSubstr("nodes[0].scale[1] must be a number"));
    EXPECT_THAT(refuse_with("/accessors/0/count", "6"), HasSubstr("accessors[0] needs 72 bytes"));
    EXPECT_THAT(refuse_with("/accessors/0", R"({"componentType": 5126, "type": "VEC3", "count": 900000000})"),
                HasSubstr("claims more data"));
    EXPECT_THAT(refuse_with("/bufferViews/0/byteOffset", "1000"), HasSubstr("bufferViews[0] ends at byte 1036"));
    write("a.glb", file.glb().substr(0, 100));
    EXPECT_THAT(refusal({"a.glb"}), HasSubstr("cut short"));
    write("a.gltf", "{\n\"asset\": {},\n}");
    EXPECT_THAT(refusal({"a.gltf"}), HasSubstr("a.gltf:3: error: this is not valid JSON"));
}

TEST_F(Gltf, AgreesWithAssimpOnAPlainFile) {
    file.attribute("TEXCOORD_0") = file.accessor<float>({0, 0.25, 1, 0, 0.5, 1}, 2);
    const std::initializer_list<Attribute> attributes = {Attribute::position, Attribute::normal, Attribute::uv0};
    const TriangleSet direct = surface(cook_file(), attributes);
    EXPECT_EQ(surface(cook_file({"--importer", "assimp"}), attributes), direct);
    const DecodedPack arm = cook({test_data("arm.gltf"), "--importer", "assimp"});
    EXPECT_EQ(surface(arm, {Attribute::position, Attribute::weights}),
              surface(cook({test_data("arm.gltf")}), {Attribute::position, Attribute::weights}));
    EXPECT_EQ(arm.tables.clips[0].duration, 2);
}

TEST_F(Gltf, ASecondSetOfWeightsIsAWarningOnlyIfOneIsLost) {
    for (const float fifth : {0.0F, 0.125F}) {
        file = GltfFile::triangle();
        file.attribute("JOINTS_0") = file.attribute("JOINTS_1") = file.accessor(std::vector<std::uint8_t>(12), 4);
        file.attribute("WEIGHTS_0") = file.accessor(std::vector(12, 0.25F), 4);
        file.attribute("WEIGHTS_1") = file.accessor(std::vector(12, fifth), 4);
        write("a.glb", file.glb());
        cook({"a.glb"});
        EXPECT_EQ(warnings.find("four strongest") != std::string::npos, fifth > 0);
    }
}

}  // namespace
}  // namespace kiln::test
