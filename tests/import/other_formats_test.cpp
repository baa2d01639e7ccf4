#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using OtherFormats = Workspace;

TEST_F(OtherFormats, StlAndPlyAreRead) {
    write("a.stl",
          "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\nvertex 0 2 "
          "0\nendloop\nendfacet\nendsolid a\n");
    const std::string ply =
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n";
    write("a.ply",
          ply + "element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n2 0 0\n0 2 0\n3 0 1 2\n");
    for (const char* name : {"a.stl", "a.ply"})
        EXPECT_EQ(surface(cook({name})), triangle_set_of({{0, 0, 0}, {2, 0, 0}, {0, 2, 0}})) << name;
    write("cloud.ply", ply + "end_header\n0 0 0\n2 0 0\n0 2 0\n");
    EXPECT_EQ(cook({"cloud.ply"}).tables.meshes[0].topology, Topology::points);
    write("short.ply", ply + "property list uchar int unused\nend_header\n0 0 0\n2 0 0\n0 2 0\n");
    EXPECT_THAT(cook({"short.ply"}).tables.meshes[0].box.max, ElementsAre(2, 2, 0));
    write("cut.ply", ply + "end_header\n0 0 0\n2 0 0\n");
    EXPECT_THAT(refusal({"cut.ply"}), HasSubstr("cut short"));
    const std::array<std::uint32_t, 9> starts_with_line_feed = {0x3F80000A, 0, 0, 0, 0x40000000};
    write("binary.ply", std::string(ply).replace(11, 5, "binary_little_endian") + "end_header\n" +
                            std::string(as_text(bytes_of(starts_with_line_feed))));
    EXPECT_THAT(cook({"binary.ply"}).tables.meshes[0].box.max, ElementsAre(1, 2, 0));
    write("bad.3ds", "not a model");
    EXPECT_THAT(refusal({"bad.3ds"}), HasSubstr("bad.3ds: error: assimp cannot read"));
}

TEST_F(OtherFormats, KeepHierarchyAndInstancing) {
    write("a.dae", R"(<COLLADA version="1.4.1"><library_geometries><geometry id="g" name="leaf"><mesh>
        <source id="p"><float_array id="f" count="9">0 0 0 2 0 0 0 2 0</float_array><technique_common><accessor source="#f" count="3" stride="3">
        <param name="X"/><param name="Y"/><param name="Z"/></accessor></technique_common></source>
        <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
        <triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles></mesh></geometry></library_geometries>
        <library_visual_scenes><visual_scene id="s"><node name="a"><translate>1 0 0</translate><instance_geometry url="#g"/>
        <node name="b"><translate>0 5 0</translate><instance_geometry url="#g"/></node></node></visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#s"/></scene></COLLADA>)");
    const DecodedPack pack = cook({"a.dae"});
    EXPECT_EQ(pack.tables.meshes.size(), 1);
    EXPECT_EQ(pack.pack.text(pack.tables.nodes[2].name), "b");
    EXPECT_THAT(pack.tables.models[0].box.max, ElementsAre(3, 7, 0));

    std::string twins = read("a.dae");
    write("a.dae", twins.replace(twins.find("name=\"b\""), 8, R"(name="a" id="second")"));
    const DecodedPack renamed = cook({"a.dae"});
    EXPECT_EQ(renamed.pack.text(renamed.tables.nodes[2].name), "second");

    write("a.dae", twins.insert(twins.find('>') + 1, R"(<asset><unit meter="0.5"/><up_axis>Z_UP</up_axis></asset>)"));
    EXPECT_THAT(cook({"a.dae", "--scale", "auto", "--up", "auto"}).tables.models[0].box.min,
                Pointwise(FloatNear(1e-3F), Float3{0.5, 0, -3.5}));
}

TEST_F(OtherFormats, AnFbxKeepsItsMeshAndMaterialThroughAssimp) {
    write("a.fbx", R"(; FBX 7.4.0 project file
        FBXHeaderExtension: { FBXVersion: 7400 }
        Objects: {
            Geometry: 1, "Geometry::leaf", "Mesh" {
                Vertices: *9 { a: 0,0,0,2,0,0,0,2,0 }
                PolygonVertexIndex: *3 { a: 0,1,-3 }
                LayerElementMaterial: 0 {
                    MappingInformationType: "AllSame"
                    ReferenceInformationType: "IndexToDirect"
                    Materials: *1 { a: 0 }
                }
                Layer: 0 { LayerElement: {
                    Type: "LayerElementMaterial"
                    TypedIndex: 0
                } }
            }
            Model: 2, "Model::leaf", "Mesh" { Version: 232 }
            Material: 3, "Material::bark", "" { ShadingModel: "phong" }
            Texture: 4, "Texture::bark", "" { RelativeFilename: "bark.png" }
            Video: 5, "Video::bark", "Clip" { RelativeFilename: "bark.png" }
        }
        Connections: {
            C: "OO",2,0
            C: "OO",1,2
            C: "OO",3,2
            C: "OP",4,3,"DiffuseColor"
            C: "OO",5,4
        })");
    const DecodedPack pack = cook({"a.fbx", "--importer", "assimp"});
    EXPECT_EQ(surface(pack), triangle_set_of({{0, 0, 0}, {2, 0, 0}, {0, 2, 0}}));
    EXPECT_EQ(pack.pack.text(pack.tables.materials[pack.tables.meshes[0].material].name), "bark");
    EXPECT_THAT(warnings, HasSubstr("image 'bark.png' is not there"));
}

TEST_F(OtherFormats, AFileMayHoldOnlyAnimation) {
    write("a.bvh", R"(HIERARCHY
        ROOT hip { OFFSET 0 0 0 CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
            End Site { OFFSET 0 1 0 } }
        MOTION
        Frames: 3
        Frame Time: 0.5
        0 0 0 0 0 0
        1 0 0 0 0 0
        2 0 0 0 0 0
    )");
    const DecodedPack pack = cook({"a.bvh"});
    EXPECT_EQ(pack.tables.meshes.size(), 0);
    ASSERT_EQ(pack.tables.clips.size(), 1);
    EXPECT_EQ(pack.tables.clips[0].duration, 1);
}

/// Files of the same two triangles, in the formats whose readers in assimp do not notice every cut.
class CutFiles : public Workspace {
protected:
    static constexpr std::array<float, 12> square = {0, 0, 0, 2, 0, 0, 0, 2, 0, 2, 2, 0};
    static constexpr std::array<std::uint8_t, 6> indices = {0, 1, 2, 2, 1, 3};

    static std::string binary(auto value, bool is_big_endian = false) {
        std::string bytes(as_text(bytes_of(std::array{value})));
        if (is_big_endian) std::ranges::reverse(bytes);
        return bytes;
    }

    static std::string ply_header(std::string_view format) {
        return fmt::format(
            "ply\nformat {} 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
            "element face 2\nproperty list ushort uchar vertex_indices\nend_header\n",
            format);
    }

    /// The whole file gives the square. Each shorter one gives that too, or a message that it is cut.
    void expect_every_cut_noticed(const std::string& name, const std::string& contents) {
        const TriangleSet whole = triangle_set_of({{0, 0, 0}, {2, 0, 0}, {0, 2, 0}, {0, 2, 0}, {2, 0, 0}, {2, 2, 0}});
        write(name, contents);
        EXPECT_EQ(surface(cook({name, "--layout", "exact", "--strict"})), whole);
        for (std::size_t size = 8; size < contents.size(); ++size) {
            write(name, contents.substr(0, size));
            const Outcome outcome = kiln({"cook", name, "-o", "cut.kpack"});
            if (outcome.status == 0 && outcome.errors.empty()) {
                EXPECT_EQ(surface(cook({name, "--layout", "exact"})), whole) << size;
            } else {
                EXPECT_THAT(outcome.errors, AllOf(HasSubstr(name), HasSubstr("cut short"))) << size;
            }
        }
    }
};

TEST_F(CutFiles, OfPlyAreNoticed) {
    expect_every_cut_noticed("a.ply", ply_header("ascii") + "0 0 0\n2 0 0\n0 2 0\n2 2 0\n3 0 1 2\n3 2 1 3\n");
    for (const bool is_big_endian : {false, true}) {
        std::string ply = ply_header(is_big_endian ? "binary_big_endian" : "binary_little_endian");
        for (const float value : square) ply += binary(value, is_big_endian);
        for (std::size_t at = 0; at < indices.size(); ++at)
            ply += (at % 3 == 0 ? binary(std::uint16_t{3}, is_big_endian) : "") + binary(indices[at]);
        expect_every_cut_noticed("a.ply", ply);
    }
}

TEST_F(CutFiles, OfStlAreNoticed) {
    const std::string first =
        "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\nvertex 0 2 0\nendloop\nendfacet\n";
    const std::string second =
        "facet normal 0 0 1\nouter loop\nvertex 0 2 0\nvertex 2 0 0\nvertex 2 2 0\nendloop\nendfacet\n";
    expect_every_cut_noticed("a.stl", "solid a\n" + first + second + "endsolid my_solid\n");
    write("a.stl", "solid a\n" + first + "endsolid a\nsolid b\n" + second.substr(0, 40));
    EXPECT_THAT(refusal({"a.stl"}), HasSubstr("cut short"));

    std::string stl = "solid, though binary" + std::string(60, ' ') + binary(std::uint32_t{2});
    for (std::size_t at = 0; at < indices.size(); ++at) {
        if (at % 3 == 0) stl += binary(std::array<float, 3>{0, 0, 1});
        for (std::size_t axis = 0; axis < 3; ++axis) stl += binary(square[std::size_t{indices[at]} * 3 + axis]);
        if (at % 3 == 2) stl += binary(std::uint16_t{0});
    }
    expect_every_cut_noticed("a.stl", stl + "\r\n");
}

TEST_F(CutFiles, OfLightWaveAreNoticed) {
    const auto chunk = [](const char* name, const std::string& body) {
        return name + binary(static_cast<std::uint32_t>(body.size()), true) + body;
    };
    std::string points;
    for (const float value : square) points += binary(value, true);
    std::string faces = "FACE";
    // LightWave's faces run clockwise.
    for (const std::uint16_t value : std::array<std::uint16_t, 8>{3, 2, 1, 0, 3, 3, 1, 2}) faces += binary(value, true);
    expect_every_cut_noticed("a.lwo", chunk("FORM", "LWO2" + chunk("LAYR", std::string(18, '\0')) +
                                                        chunk("PNTS", points) + chunk("POLS", faces)));
}

}  // namespace
}  // namespace kiln::test
