#include <glm/gtc/matrix_transform.hpp>

#include "cooker/import/import.hpp"
#include "tests/support/fbx_file.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

constexpr std::int64_t second = 46186158000;

class Fbx : public Workspace {
protected:
    static std::string rig() { return read(KILN_SOURCE_DIR "/tests/fixtures/rig.fbx"); }

    /// From pairs such as `Lcl Rotation=0,0,90`, with semicolons between them.
    static std::string properties(std::string_view list) {
        std::string text = "Properties70: {\n";
        for (const std::string_view entry : split(list, ';')) {
            if (!entry.empty())
                text += fmt::format("P: \"{}\", \"\", \"\", \"\",{}\n", split(entry, '=')[0], split(entry, '=')[1]);
        }
        return text + "}\n";
    }

    int add(std::string_view type, std::string_view subtype, const std::string& body, int parent,
            std::string_view property = "") {
        objects_ += fmt::format("{0}: {1}, \"{0}::n{1}\", \"{2}\" {{\n{3}\n}}\n", type, ++last_id_, subtype, body);
        link(last_id_, parent, property);
        return last_id_;
    }

    void link(int child, int parent, std::string_view property = "") {
        connections_ += fmt::format("C: \"O{}\",{},{},\"{}\"\n", property.empty() ? 'O' : 'P', child, parent, property);
    }

    int add_node(std::string_view list, int parent = 0) { return add("Model", "Null", properties(list), parent); }

    int add_triangle(int node, const std::string& layers = "") {
        return add("Geometry", "Mesh",
                   "Vertices: *9 { a: 0,0,0,2,0,0,0,2,0 }\nPolygonVertexIndex: *3 { a: 0,1,-3 }\n" + layers, node);
    }

    /// Keys `key_spacing` apart from zero, all with the same flags and numbers.
    void animate(int layer, int node, std::string_view property, const std::vector<float>& values, int flags,
                 Float4 numbers = {}, std::string body = "") {
        std::string times;
        std::string listed;
        for (std::size_t at = 0; at < values.size(); ++at) {
            times += fmt::format(",{}", at * key_spacing);
            listed += fmt::format(",{}", values[at]);
        }
        const auto bits = std::bit_cast<std::array<std::int32_t, 4>>(numbers);
        body += fmt::format(
            "KeyTime: *0 {{ a: {} }} KeyValueFloat: *0 {{ a: {} }} KeyAttrFlags: *1 {{ a: {} }}\n"
            "KeyAttrRefCount: *1 {{ a: 99 }} KeyAttrDataFloat: *4 {{ a: {},{},{},0 }}",
            times, listed, flags, bits[0], bits[1], bits[2]);
        const int track = add("AnimationCurveNode", "", "", layer);
        link(track, node, property);
        add("AnimationCurve", "", body, track, "d|X");
    }

    int add_take(int seconds) {
        return add("AnimationStack", "", properties(fmt::format("LocalStop={}", seconds * second)), -1);
    }

    [[nodiscard]] std::string text() const {
        return fmt::format("Objects: {{\n{}}}\nConnections: {{\n{}}}\n", objects_, connections_);
    }

    Model import() {
        write("a.fbx", to_binary_fbx(text()));
        const FileRules rules;
        Warnings collected;
        Sources sources(rules, collected);
        return import_model(sources.open("a.fbx"), sources, {});
    }

    static glm::vec3 placed(const Model& model, std::string_view name, glm::vec3 point) {
        return world_matrices(model).at(std::ranges::find(model.nodes, name, &Node::name) - model.nodes.begin()) *
               glm::vec4(point, 1);
    }

    /// The two keys around a time, and how far it lies between them.
    static std::tuple<const float*, const float*, float> keys_at(const Channel& channel, double time) {
        const std::vector<float>& times = channel.times;
        const std::size_t next = std::min<std::size_t>(
            std::ranges::upper_bound(times, static_cast<float>(time)) - times.begin(), times.size() - 1);
        return {&channel.values[(next - 1) * channel.width], &channel.values[next * channel.width],
                (static_cast<float>(time) - times[next - 1]) / (times[next] - times[next - 1])};
    }

    /// The X of a channel of translations.
    static float x_at(const Model& model, std::size_t node, double time) {
        const auto [before, after, share] = keys_at(model.clips.at(0).channels.at(node * 3), time);
        return glm::mix(*before, *after, share);
    }

    /// Where a channel of rotations takes +Y.
    static glm::vec3 up_at(const Model& model, std::size_t node, double time) {
        const auto [before, after, share] = keys_at(model.clips.at(0).channels.at(node * 3 + 1), time);
        const auto turn = [](const float* key) { return glm::quat(key[3], key[0], key[1], key[2]); };
        return glm::slerp(turn(before), turn(after), share) * glm::vec3(0, 1, 0);
    }

    int add_material(std::string_view list) {
        const int node = add_node("");
        add_triangle(node);
        return add("Material", "", properties(list), node);
    }

    void add_texture(int material, std::string_view property, const std::string& name, Rgba8 color) {
        write(name, as_png({2, 2, color}));
        add("Texture", "", fmt::format("RelativeFilename: \"{}\"", name), material, property);
    }

    /// The first texel of a material's map, once the file is cooked.
    Rgba8 texel_of(std::uint32_t material, MapSlot slot) {
        write("a.fbx", to_binary_fbx(text()));
        const DecodedPack pack = cook({"a.fbx", "--textures", "rgba8"});
        const std::uint32_t map = pack.tables.materials[material].maps[static_cast<std::size_t>(slot)];
        return map == no_index
                   ? Rgba8(0)
                   : load<Rgba8>(pack.blob(pack.tables.textures[pack.tables.maps[map].texture].blob).data());
    }

    std::int64_t key_spacing = second;

private:
    std::string objects_;
    std::string connections_;
    int last_id_ = 0;
};

TEST_F(Fbx, TextAndEveryBinaryFormGiveOnePack) {
    write("a.fbx", rig());
    const DecodedPack text = cook({"a.fbx", "--strict", "--compression", "none"});
    for (const auto& [version, is_big_endian] : {std::pair(7400, false), {7400, true}, {7700, false}, {7700, true}}) {
        write("a.fbx", to_binary_fbx(rig(), version, is_big_endian));
        const DecodedPack binary = cook({"a.fbx", "--strict", "--compression", "none"});
        ASSERT_EQ(binary.tables.blobs.size(), text.tables.blobs.size());
        for (std::uint32_t blob = 0; blob < text.tables.blobs.size(); ++blob)
            EXPECT_TRUE(std::ranges::equal(binary.blob(blob), text.blob(blob)));
        EXPECT_EQ(binary.pack.text(binary.tables.nodes[3].name), "bone001");
    }
}

TEST_F(Fbx, KeepsSkinsShapesMaterialsLightsAndCameras) {
    write("a.fbx", rig());
    const DecodedPack pack = cook({"a.fbx", "--layout", "exact"});
    const Tables<Table>& tables = pack.tables;
    EXPECT_EQ(pack.pack.text(tables.materials[tables.meshes[0].material].name), "gold");
    EXPECT_THAT(tables.materials[0].base_color, Pointwise(FloatNear(1e-6F), Float4{0.5F, 0.4F, 0, 1}));
    EXPECT_EQ(tables.materials[0].roughness, 0.25F);
    ASSERT_EQ(tables.joints.size(), 2) << "the bone, and the mesh's own node for vertices without weights";
    EXPECT_EQ(tables.joints[0].node, 3);
    EXPECT_EQ(tables.joints[0].inverse_bind[14], -5);
    EXPECT_THAT(corners(pack, Attribute::joints),
                UnorderedElementsAre(glm::vec4(0), glm::vec4(1, 0, 0, 0), glm::vec4(1, 0, 0, 0)));
    EXPECT_EQ(tables.morph_targets[0].weight, 0.25F);
    EXPECT_EQ(tables.clips[0].duration, 1) << "it starts at its first key";
    EXPECT_EQ(tables.channels[0].key_count, 25);
    EXPECT_EQ(load<float>(&pack.blob(tables.clips[0].blob)[(tables.channels[0].first_value + 12) * sizeof(float)]),
              0.5F);
    EXPECT_FLOAT_EQ(tables.lights[0].outer_cone_angle, glm::radians(45.0F));
    EXPECT_FLOAT_EQ(tables.lights[0].inner_cone_angle, glm::radians(15.0F));
    EXPECT_EQ(tables.cameras[0].projection, Projection::orthographic);
    EXPECT_EQ(tables.cameras[0].x_mag, 2 * tables.cameras[0].y_mag);
}

TEST_F(Fbx, KeepsItsUnitsAndAxesUnlessAskedForAuto) {
    write("a.fbx", rig());
    EXPECT_THAT(cook({"a.fbx", "--layout", "exact"}).tables.meshes[0].box.max, ElementsAre(2, 2, 0));
    write("m.toml", "[[models]]\nfiles = 'a.fbx'\nscale = 'auto'\nup = 'auto'\nlayout = 'exact'\n");
    EXPECT_THAT(cook({"m.toml"}).tables.meshes[0].box.min, Pointwise(FloatNear(1e-6F), Float3{0, 0, -0.0508F}));
}

TEST_F(Fbx, PivotsAndEachRotationOrderGiveTheProductOfTheirMatrices) {
    const Names<6> orders = {"xyz", "xzy", "yzx", "yxz", "zxy", "zyx"};
    for (std::size_t order = 0; order < orders.size(); ++order)
        add_node(
            fmt::format("RotationOrder={};Lcl Translation=1,2,3;Lcl Rotation=10,20,30;Lcl "
                        "Scaling=2,3,4;PreRotation=0,40,0;PostRotation=50,0,0;"
                        "RotationOffset=4,0,1;RotationPivot=0,5,1;ScalingOffset=1,1,6;ScalingPivot=7,1,0",
                        order));
    const Model model = import();
    const auto move = [](float x, float y, float z) { return glm::translate(glm::mat4(1), {x, y, z}); };
    const auto turn = [](int axis, float degrees) {
        return glm::rotate(glm::mat4(1), glm::radians(degrees), glm::mat3(1)[axis]);
    };
    for (std::size_t order = 0; order < orders.size(); ++order) {
        glm::mat4 rotation(1);
        for (const char axis : orders[order])
            rotation = turn(axis - 'x', 10.0F * static_cast<float>(axis - 'w')) * rotation;
        const glm::mat4 wanted = move(1, 2, 3) * move(4, 0, 1) * move(0, 5, 1) * turn(1, 40) * rotation * turn(0, -50) *
                                 move(0, -5, -1) * move(1, 1, 6) * move(7, 1, 0) * glm::scale(glm::mat4(1), {2, 3, 4}) *
                                 move(-7, -1, 0);
        EXPECT_THAT(placed(model, fmt::format("n{}", order + 1), {1, 2, 3}),
                    IsNear(glm::vec3(wanted * glm::vec4(1, 2, 3, 1)), 1e-4F));
    }
}

TEST_F(Fbx, ScaleIsInheritedInThreeWaysAndGeometricTransformsNotAtAll) {
    const int parent = add_node("Lcl Scaling=2,3,1;GeometricTranslation=0,0,9");
    for (const int way : {0, 1, 2})
        add_node(fmt::format("InheritType={};Lcl Translation=1,0,0;Lcl Rotation=0,0,90", way), parent);
    add_triangle(parent);
    const Model model = import();
    EXPECT_THAT(placed(model, "n2", {1, 0, 0}), IsNear(glm::vec3(2, 2, 0), 1e-5F));
    EXPECT_THAT(placed(model, "n3", {1, 0, 0}), IsNear(glm::vec3(2, 3, 0), 1e-5F));
    EXPECT_THAT(placed(model, "n4", {1, 0, 0}), IsNear(glm::vec3(2, 1, 0), 1e-5F));
    EXPECT_THAT(cook({"a.fbx", "--layout", "exact"}).tables.models[0].box.max,
                Pointwise(FloatNear(1e-5F), Float3{4, 6, 9}));
}

TEST_F(Fbx, CurvesStepBendAndGoOnPastTheirKeys) {
    const int layer = add("AnimationLayer", "", "", add_take(4));
    const auto moved = [&](const std::vector<float>& values, int flags, Float4 numbers = {}, const char* past = "C") {
        animate(layer, add_node(""), "Lcl Translation", values, flags, numbers,
                fmt::format("Post-Extrapolation: {{ Type: {} }}\n", past));
    };
    moved({0, 8}, 0x2);
    moved({0, 8}, 0x102);
    moved({0, 8}, 0x408, {4, 0});
    moved({0, 8, 8}, 0x208, {0.5F});
    moved({0, 8, 8}, 0x6108);
    for (const char* past : {"R", "M", "A", "K"}) moved({0, 8}, 0x4, {}, past);
    const Model model = import();
    // A Hermite span of one second is, in its middle, the mean of its ends plus an eighth of its slopes' difference.
    const std::array in_the_middle = {0.0F, 8.0F, 4.5F, 4.25F, 4.0F};
    for (std::size_t node = 0; node < in_the_middle.size(); ++node)
        EXPECT_NEAR(x_at(model, node, 0.5), in_the_middle[node], 1e-4) << node;
    EXPECT_EQ(x_at(model, 0, 1), 8);
    const std::array beyond = {1.6F, 6.4F, 25.6F, 25.6F};
    for (std::size_t at = 0; at < beyond.size(); ++at) EXPECT_NEAR(x_at(model, 5 + at, 3.2), beyond[at], 1e-4) << at;
}

TEST_F(Fbx, LayersAddAndOverrideByTheirWeights) {
    const int take = add_take(1);
    const int node = add_node("");
    animate(add("AnimationLayer", "", "", take), node, "Lcl Translation", {0, 8}, 0x4);
    animate(add("AnimationLayer", "", properties("Weight=50"), take), node, "Lcl Translation", {4}, 0x4);
    animate(add("AnimationLayer", "", properties("Weight=25;BlendMode=2"), take), node, "Lcl Translation", {30}, 0x4);
    animate(add("AnimationLayer", "", properties("Mute=1"), take), node, "Lcl Translation", {99}, 0x4);
    EXPECT_FLOAT_EQ(x_at(import(), 0, 1), (8 + 2) * 0.75F + 30 * 0.25F);
}

TEST_F(Fbx, OnlyAnimationThatIsLostGetsANote) {
    const int geometry = add_triangle(add_node(""));
    const int channel = add("Deformer", "BlendShapeChannel", "", add("Deformer", "BlendShape", "", geometry));
    add("Geometry", "Shape", "Indexes: *1 { a: 0 }\nVertices: *3 { a: 0,0,1 }", channel);
    const int layer = add("AnimationLayer", "", "", add_take(1));
    constexpr int linear = 4;
    animate(layer, channel, "DeformPercent", {0, 100}, linear);
    animate(layer, geometry, fmt::format("n{}", channel), {0, 100}, linear);
    animate(layer, geometry, "Glow", {0, 1}, linear);
    write("a.fbx", to_binary_fbx(text()));
    EXPECT_EQ(cook({"a.fbx"}).tables.clips.size(), 1);
    EXPECT_EQ(warnings, "a.fbx: note: dropping the animation of 'Glow'\n");
}

TEST_F(Fbx, AnOldFileHasItsShapesInsideTheGeometry) {
    const int geometry = add_triangle(
        add_node(""), properties("smile=25") + R"(Shape: "smile" { Indexes: *1 { a: 1 } Vertices: *3 { a: 0,0,3 } })");
    animate(add("AnimationLayer", "", "", add_take(1)), geometry, "smile", {0, 50}, 0x4);
    const Model model = import();
    const MorphTarget& target = model.meshes[0].morph_targets.at(0);
    EXPECT_EQ(target.name, "smile");
    EXPECT_EQ(target.weight, 0.25F);
    EXPECT_THAT(DeltaLookup(target, model.meshes[0].vertex_count())[1].position, ElementsAre(0, 0, 3));
    EXPECT_EQ(model.clips.at(0).channels.at(0).values.back(), 0.5F);
}

TEST_F(Fbx, StingrayHasOpacityInItsColourAndOneTransformForAllMaps) {
    for (const char* threshold : {"0", "0.25"}) {
        const int node = add_node("");
        add_triangle(node);
        const std::string list = fmt::format(
            "Maya|use_color_map=1;Maya|use_opacity_map=1;Maya|uv_scale=2,3;Maya|mask_threshold={}", threshold);
        add("Texture", "", R"(RelativeFilename: "a.png")", add("Material", "", properties(list), node),
            "Maya|TEX_color_map");
    }
    const Model model = import();
    EXPECT_EQ(model.materials[0].values.alpha_mode, AlphaMode::blend);
    EXPECT_EQ(model.materials[1].values.alpha_mode, AlphaMode::mask);
    EXPECT_EQ(model.materials[1].values.alpha_cutoff, 0.25F);
    EXPECT_THAT(model.materials[0].map(MapSlot::base_color).value().scale, ElementsAre(2, 3));
}

TEST_F(Fbx, EmbeddedImagesOfOneNameAndSizeMayDiffer) {
    for (const char* end : {"AQABABgACgsM", "AQABABgADAsK", "AQABABgACgsM"}) {
        const int node = add_node("");
        add_triangle(node);
        const int color = add("Texture", "", "", add("Material", "", "", node), "DiffuseColor");
        add("Video", "Clip", fmt::format(R"(RelativeFilename: "a.tga" Content: , "AAACAAAAAAAAAAAA", "{}")", end),
            color);
    }
    write("a.fbx", text());
    const DecodedPack pack = cook({"a.fbx", "--textures", "rgba8"});
    EXPECT_EQ(pack.tables.textures.size(), 2);
    EXPECT_EQ(pack.tables.maps[0].texture, pack.tables.maps[2].texture);
}

TEST_F(Fbx, BlenderGivesTheWidthOfAnOrthographicCameraInMetres) {
    add("NodeAttribute", "Camera", properties("CameraProjectionType=1;OrthoZoom=8"), add_node(""));
    for (const int centimetres : {1, 100}) {
        write("a.fbx", fmt::format("FBXHeaderExtension: {{ Creator: \"Blender\" }}\nGlobalSettings: {{\n{}}}\n{}",
                                   properties(fmt::format("UnitScaleFactor={}", centimetres)), text()));
        EXPECT_EQ(cook({"a.fbx"}).tables.cameras[0].x_mag, 400 / centimetres);
    }
}

TEST_F(Fbx, LayersOfMaterialsHolesAndLooseVerticesGetNotes) {
    const int node = add_node("");
    add_triangle(node, "LayerElementHole: 0 { Version: 100 }");
    add("Geometry", "Mesh", "Vertices: *3 { a: 0,0,0 }", add_node(""));
    add("AnimationLayer", "", properties("Solo=1"), add_take(1));
    add("Material", "",
        properties("3dsMax|main|baseColor=1,1,1;3dsMax|main|normal=0.5;3dsMax|extension|enableSheen=1;"
                   "3dsMax|settings|normal_flip_green=1"),
        node);
    write("a.fbx", to_binary_fbx(text()));
    EXPECT_EQ(cook({"a.fbx", "--strict"}).tables.materials[0].normal_scale, 0.5F);
    for (const char* part : {"as holes", "no polygons", "solo", "'sheen'", "flip the green"})
        EXPECT_THAT(warnings, HasSubstr(part));
}

TEST_F(Fbx, ReadsEachMappingAndGivesInstancesTheirOwnMaterials) {
    const int first = add_node("");
    const int other = add_node("");
    link(add_triangle(first, R"(LayerElementNormal: 0 { MappingInformationType: "AllSame" Normals: *3 { a: 1,0,0 } }
        LayerElementUV: 1 { MappingInformationType: "ByPolygon" UV: *2 { a: 0.5,0.25 } }
        LayerElementUV: 0 { MappingInformationType: "ByPolygonVertex" UV: *4 { a: 0,1,1,1 } UVIndex: *3 { a: 1,0,-1 } }
        LayerElementColor: 0 { MappingInformationType: "ByVertice" Colors: *8 { a: 1,0,0,1,0,1,0,1 } ColorIndex: *3 { a: 1,1,0 } })"),
         other);
    for (const int node : {first, other}) add("Material", "", "", node);
    const Model model = import();
    ASSERT_EQ(model.meshes.size(), 2);
    EXPECT_EQ(model.meshes[1].material, 1);
    EXPECT_THAT(model.meshes[1][Attribute::normal], ElementsAre(1, 0, 0, 1, 0, 0, 1, 0, 0));
    EXPECT_THAT(model.meshes[1][Attribute::uv0], ElementsAre(1, 0, 0, 0, 0, 1));
    EXPECT_EQ(model.meshes[1].view<glm::vec2>(Attribute::uv1)[2], glm::vec2(0.5, 0.75));
    EXPECT_EQ(model.meshes[1].view<glm::vec4>(Attribute::color)[2], glm::vec4(1, 0, 0, 1));
}

TEST_F(Fbx, SmoothingGroupsAndHardEdgesDecideMissingNormals) {
    for (const char* smoothing : {R"("ByPolygon" Smoothing: *2 { a: 3,6 })", R"("ByPolygon" Smoothing: *2 { a: 1,2 })",
                                  R"("ByEdge" Smoothing: *2 { a: 1,0 })", R"("ByEdge" Smoothing: *2 { a: 0,1 })"})
        add("Geometry", "Mesh",
            fmt::format("Vertices: *12 {{ a: 0,0,0,1,0,0,0,1,0,0,0,1 }} PolygonVertexIndex: *6 {{ a: 0,1,-3,1,0,-4 }}\n"
                        "Edges: *2 {{ a: 0,1 }} LayerElementSmoothing: 0 {{ MappingInformationType: {} }}",
                        smoothing),
            add_node(""));
    const Model model = import();
    for (std::size_t at = 0; at < 4; ++at)
        EXPECT_THAT(model.meshes[at].view<glm::vec3>(Attribute::normal)[0],
                    IsNear(glm::normalize(glm::vec3(0, 1 - at % 2, 1)), 1e-6F))
            << at;
}

TEST_F(Fbx, TexturesKeepTheirNamesAndAreJoined) {
    const int node = add_node("");
    add_triangle(node);
    const int material =
        add("Material", "", properties("3dsMax|Parameters|base_color=1,0,0;3dsMax|Parameters|roughness_inv=1"), node);
    write("gloss.png", as_png({4, 4, Rgba8(200, 200, 200, 255)}));
    add("Texture", "", R"(RelativeFilename: "C:\art\gloss.png")", material, "3dsMax|Parameters|roughness_map");
    const int color = add("Texture", "", R"(RelativeFilename: "wood.tga")" + properties("Scaling=2,4,1"), material,
                          "3dsMax|Parameters|base_color_map");
    add("Video", "Clip", R"(Content: , "AAACAAAAAAAAAAAA", "AQABABgACgsM")", color);
    add("Constraint", "Aim", "", -1);
    write("a.fbx", text());
    const DecodedPack pack = cook({"a.fbx", "--textures", "rgba8", "--strict"});
    EXPECT_THAT(asset_names(pack.pack, AssetKind::texture),
                UnorderedElementsAre("a.fbx#image0.color", "a.fbx#gloss.png.data"));
    EXPECT_EQ(load<Rgba8>(pack.blob(pack.tables.textures[0].blob).data()), Rgba8(12, 11, 10, 255));
    EXPECT_EQ(load<Rgba8>(pack.blob(pack.tables.textures[1].blob).data()).g, 55);
    EXPECT_THAT(pack.tables.maps[0].offset, ElementsAre(0, -3));
    EXPECT_THAT(warnings, HasSubstr("note: dropping constraints"));
}

TEST_F(Fbx, ASharedMaterialFindsItsUvSetInEachMesh) {
    const auto uv_set = [](int number, std::string_view name) {
        return fmt::format(
            R"(LayerElementUV: {} {{ Name: "{}" MappingInformationType: "ByPolygonVertex" UV: *6 {{ a: 0,0,1,0,0,1 }} }})"
            "\n",
            number, name);
    };
    const int material = add("Material", "", "", -1);
    add("Texture", "", R"(RelativeFilename: "a.png")" + properties(R"(UVSet="detail")"), material, "DiffuseColor");
    for (const std::string& sets :
         {uv_set(0, "base") + uv_set(1, "detail"), uv_set(0, "detail"), uv_set(0, "detail") + uv_set(1, "base")}) {
        const int node = add_node("");
        add_triangle(node, sets);
        link(material, node);
    }
    const Model model = import();
    std::vector<int> sets;
    for (const Mesh& mesh : model.meshes)
        sets.push_back(model.materials[mesh.material].map(MapSlot::base_color).value().uv_set);
    EXPECT_THAT(sets, ElementsAre(1, 0, 0));
    EXPECT_EQ(model.materials.size(), 2);
}

TEST_F(Fbx, NormalsTakeNoNoticeOfTheBorderBetweenMaterials) {
    const auto add_ridge = [&](float height, std::string_view normals) {
        const int node = add_node("");
        for (int count = 0; count < 2; ++count) add("Material", "", "", node);
        return add(
            "Geometry", "Mesh",
            fmt::format(
                "Vertices: *12 {{ a: 0,0,{0},0,1,{0},-1,0,0,1,0,0 }}\nPolygonVertexIndex: *6 {{ a: 0,1,-3,1,0,-4 }}\n"
                "LayerElementMaterial: 0 {{ Materials: *2 {{ a: 0,1 }} }}\n{1}",
                height, normals),
            node);
    };
    add_ridge(0.4F, "");
    const int flat =
        add_ridge(0, R"(LayerElementNormal: 0 { MappingInformationType: "AllSame" Normals: *3 { a: 0,0,1 } })");
    add("Geometry", "Shape", "Indexes: *2 { a: 0,1 }\nVertices: *6 { a: 0,0,0.4,0,0,0.4 }",
        add("Deformer", "BlendShapeChannel", "", add("Deformer", "BlendShape", "", flat)));
    const Model model = import();
    const DecodedPack pack = cook({"a.fbx", "--layout", "exact"});
    for (const std::uint32_t part : {0, 1}) {
        for (std::uint32_t at = 0; at < 3; ++at) {
            const bool is_on_top = corners(pack, Attribute::position, part)[at].x == 0;
            EXPECT_EQ(std::abs(corners(pack, Attribute::normal, part)[at].x) < 1e-5, is_on_top);
            const Mesh& morphed = model.meshes[2 + part];
            EXPECT_EQ(DeltaLookup(morphed.morph_targets[0], morphed.vertex_count())[at].normal[0] == 0,
                      morphed.positions()[at].x == 0);
        }
    }
}

TEST_F(Fbx, APhysicalMaterialMayHaveItsTexturesOnThePlainProperties) {
    const int node = add_node("");
    add_triangle(node);
    const int material = add("Material", "", properties("Maya|baseColor=1,0,0"), node);
    write("a.png", as_png({4, 4}));
    for (const char* property : {"DiffuseColor", "NormalMap"})
        add("Texture", "", R"(RelativeFilename: "a.png")", material, property);
    write("a.fbx", to_binary_fbx(text()));
    EXPECT_THAT(asset_names(cook({"a.fbx"}).pack, AssetKind::texture),
                UnorderedElementsAre("a.fbx#a.png.color", "a.fbx#a.png.normal"));
}

TEST_F(Fbx, AMeshFarFromTheOriginKeepsItsShape) {
    add("Geometry", "Mesh",
        "Vertices: *9 { a: 4500000.1,0,0,4500000.35,0,0,4500000.1,1,0 }\nPolygonVertexIndex: *3 { a: 0,1,-3 }",
        add_node(""));
    const Model model = import();
    const std::span<const glm::vec3> positions = model.meshes[0].positions();
    EXPECT_NEAR(positions[1].x - positions[0].x, 0.25, 1e-6);
    EXPECT_NEAR(double{model.nodes.back().translation.x} + positions[0].x, 4500000.1, 1e-6);
}

TEST_F(Fbx, TargetsHiddenNodesAndSwappedUvsGetNotes) {
    const int node = add_node("Show=0");
    add_triangle(node);
    link(add_node(""), node, "LookAtProperty");
    write("a.png", as_png({4, 4}));
    add("Texture", "", R"(RelativeFilename: "a.png")" + properties("UVSwap=1"), add("Material", "", "", node),
        "DiffuseColor");
    write("a.fbx", to_binary_fbx(text()));
    cook({"a.fbx", "--strict"});
    EXPECT_THAT(warnings, AllOf(HasSubstr("hidden nodes"), HasSubstr("the targets"), HasSubstr("swapping of U and V")));
}

TEST_F(Fbx, EveryCutIsAnError) {
    for (const std::string& whole : {std::string(trim(rig())), to_binary_fbx(rig())}) {
        for (std::size_t size = 1; size < whole.size(); size += 13) {
            write("a.fbx", whole.substr(0, size));
            ASSERT_THAT(refusal({"a.fbx"}), AllOf(HasSubstr("a.fbx"), HasSubstr("cut short"))) << size;
        }
    }
}

TEST_F(Fbx, RefusesWhatPassesItsLimits) {
    std::string deep;
    for (int level = 0; level < 100; ++level) deep += "A: {\n";
    write("a.fbx", deep);
    EXPECT_THAT(refusal({"a.fbx"}), HasSubstr("a.fbx:65: error: elements are nested more than 64 deep"));
    const int node = add_node("");
    animate(add("AnimationLayer", "", "", add_take(100000)), node, "Lcl Translation", {0, 1}, 0x4);
    write("a.fbx", text());
    EXPECT_THAT(refusal({"a.fbx"}), HasSubstr("frames; the limit is 1048576"));
    std::string wrong = rig();
    write("a.fbx", wrong.replace(wrong.find("0,1,-3"), 1, "9"));
    EXPECT_THAT(refusal({"a.fbx"}), HasSubstr("a.fbx:12: error: a polygon of 'flag' uses vertex 9, but there are 4"));
    write("a.fbx", "; FBX 6.1.0 project file\nObjects: {}\n");
    EXPECT_THAT(refusal({"a.fbx"}), HasSubstr("assimp cannot read"));
}

TEST_F(Fbx, SteppedKeysHoldAndKeysBetweenFramesCount) {
    const int layer = add("AnimationLayer", "", "", add_take(2));
    key_spacing = second / 4;
    animate(layer, add_node(""), "Lcl Translation", {0, 10, 20}, 0x2);
    animate(layer, add_node(""), "Lcl Translation", {0, 10, 20}, 0x102);
    animate(layer, add_node(""), "Lcl Translation", {0, 10, 0}, 0x2, {}, "Post-Extrapolation: { Type: \"R\" }\n");
    key_spacing = second / 120;
    animate(layer, add_node(""), "Lcl Translation", {0, 1, 0, 3, 0}, 0x4);
    const Model model = import();
    EXPECT_THAT((std::array{x_at(model, 0, 0.249), x_at(model, 0, 0.25), x_at(model, 0, 0.499), x_at(model, 0, 0.5)}),
                ElementsAre(0, 10, 10, 20));
    EXPECT_THAT((std::array{x_at(model, 1, 0.001), x_at(model, 1, 0.251)}),
                Pointwise(FloatNear(1e-4F), Float2{10, 20}));
    EXPECT_THAT((std::array{x_at(model, 2, 1.249), x_at(model, 2, 1.251)}), ElementsAre(0, 10));
    EXPECT_NEAR(x_at(model, 3, 3.0 / 120), 3, 1e-3);
}

TEST_F(Fbx, AFastSpinGoesTheLongWayAndAWrappedAngleTheShortWay) {
    const int layer = add("AnimationLayer", "", "", add_take(1));
    animate(layer, add_node(""), "Lcl Rotation", {0, 30 * 360}, 0x4);
    key_spacing = second / 30;
    animate(layer, add_node(""), "Lcl Rotation", {150, 170, -170, -150}, 0x4);
    animate(layer, add_node(""), "Lcl Rotation", {0, 0, 360, 360}, 0x4);
    const Model model = import();
    EXPECT_THAT(up_at(model, 0, 10.25 / 30), IsNear(glm::vec3(0, 0, 1), 1e-3F));
    EXPECT_THAT(up_at(model, 1, 1.5 / 30), IsNear(glm::vec3(0, -1, 0), 1e-3F));
    EXPECT_THAT(up_at(model, 2, 1.25 / 30), IsNear(glm::vec3(0, 0, 1), 1e-3F));
}

TEST_F(Fbx, APoseComesAfterTheOtherClipsAndAnEmptyTakeIsDropped) {
    const int node = add_node("");
    const int pose = add_take(1);
    link(add("AnimationCurveNode", "", properties("d|X=1;d|Y=2;d|Z=3"), add("AnimationLayer", "", "", pose)), node,
         "Lcl Translation");
    add("AnimationLayer", "", "", add_take(1));
    animate(add("AnimationLayer", "", "", add_take(1)), node, "Lcl Translation", {0, 1}, 0x4);
    const Model model = import();
    ASSERT_EQ(model.clips.size(), 2);
    EXPECT_EQ(model.clips[1].name, fmt::format("n{}", pose));
    EXPECT_THAT(model.clips[1].channels[0].values, ElementsAre(1, 2, 3));
}

TEST_F(Fbx, ATransparencyFactorAloneCountsUnlessItIsMayas) {
    for (const char* list :
         {"TransparencyFactor=0.75", "TransparencyFactor=1", "TransparencyFactor=0.75;TransparentColor=0,0,0"})
        add_material(list);
    const Model model = import();
    for (std::size_t at = 0; at < 3; ++at) EXPECT_EQ(model.materials[at].values.base_color[3], at == 0 ? 0.25F : 1);
}

TEST_F(Fbx, VRayHasMapsOfItsOwn) {
    const int material = add_material("3dsMax|basic|diffuse=0.5,0.5,0.5");
    add_texture(material, "3dsMax|maps|texmap_diffuse", "c.png", {1, 2, 3, 255});
    add_texture(material, "3dsMax|maps|texmap_opacity", "o.png", {90, 90, 90, 255});
    add_texture(material, "3dsMax|maps|texmap_reflectionGlossiness", "g.png", {55, 55, 55, 255});
    add_texture(material, "3dsMax|maps|texmap_bump", "n.png", {128, 128, 255, 255});
    EXPECT_EQ(texel_of(0, MapSlot::base_color), Rgba8(1, 2, 3, 90));
    EXPECT_EQ(texel_of(0, MapSlot::metallic_roughness).g, 200);
    EXPECT_EQ(texel_of(0, MapSlot::normal).b, 255);
}

TEST_F(Fbx, SpecularAndGlossinessOf3dsMaxBecomeMetal) {
    constexpr const char* gold =
        "3dsMax|main|baseColor=0,0,0;3dsMax|main|Specular=1,0.75,0.25;3dsMax|main|glossiness=0.75;3dsMax|main|"
        "useGlossiness=1";
    add_material(gold);
    const int mapped = add_material(gold);
    add_texture(mapped, "3dsMax|main|specular_map", "s.png", {250, 200, 100, 255});
    add_texture(mapped, "3dsMax|main|glossiness_map", "g.png", {55, 55, 55, 255});
    const MaterialRecord plain = import().materials[0].values;
    EXPECT_THAT(plain.base_color, Pointwise(FloatNear(0.01F), Float4{1, 0.75, 0.25, 1}));
    EXPECT_THAT((std::array{plain.metallic, plain.roughness}), Pointwise(FloatNear(0.01F), Float2{1, 0.25}));
    EXPECT_THAT(texel_of(1, MapSlot::base_color), IsNear(Rgba8(250, 200, 100, 255), 1));
    EXPECT_THAT(texel_of(1, MapSlot::metallic_roughness), IsNear(Rgba8(255, 200, 255, 255), 1));
}

TEST_F(Fbx, ATexturesOtherPathComesBeforeATexturesFolder) {
    write("oak/wood.png", as_png({2, 2, Rgba8(1, 2, 3, 255)}));
    write("textures/wood.png", as_png({2, 2, Rgba8(255)}));
    add("Texture", "", "RelativeFilename: \"../old/wood.png\"\nFileName: \"D:/art/oak/wood.png\"", add_material(""),
        "DiffuseColor");
    EXPECT_EQ(texel_of(0, MapSlot::base_color), Rgba8(1, 2, 3, 255));
    EXPECT_THAT(warnings, HasSubstr("warning: '../old/wood.png' is not there; using 'oak/wood.png'"));
}

}  // namespace
}  // namespace kiln::test
