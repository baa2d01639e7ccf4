#include "cooker/project/programs/layout_from_shader.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

using Layouts = Workspace;

constexpr std::string_view full_triangle =
    "v 1 2 3 1 0 0.5\nv 5 2 3\nv 1 6 3\nvt 0.25 0.5\nvn 0 0 -1\nf 1/1/1 2/1/1 3/1/1\n";

template <class Vertex>
Vertex first_vertex(const DecodedPack& pack) {
    EXPECT_EQ(pack.tables.layouts[0].stride, sizeof(Vertex));
    return load<Vertex>(pack.blob(pack.tables.meshes[0].vertex_blob).data());
}

TEST_F(Layouts, AFieldListGivesExactlyThatStruct) {
    write("a.obj", full_triangle);
    EXPECT_THAT(
        (first_vertex<std::array<float, 12>>(cook({"a.obj", "--vertex-colors=linear", "--layout",
                                                   "position:f32x3,uv0.x:f32,normal:f32x3,uv0.y:f32,color:f32x4"}))),
        ElementsAre(1, 2, 3, 0.25, 0, 0, -1, 0.5, 1, 0, 0.5, 1));
    EXPECT_THAT((first_vertex<std::array<std::uint16_t, 14>>(
                    cook({"a.obj", "--vertex-colors=linear", "--layout",
                          "color:unorm8x4, pad:4, position:f16x4, uv0:unorm16x2, normal:oct16, tangent:snorm8"}))),
                ElementsAre(0x00FF, 0xFF80, 0, 0, 0x3C00, 0x4000, 0x4200, 0x3C00, 16384, 32768, 32767, 32767,
                            testing::_, testing::_));
    EXPECT_THAT(
        (first_vertex<std::array<std::uint32_t, 2>>(cook({"a.obj", "--layout", "normal:unorm10,position.x:f32"}))),
        ElementsAre(512 | 512 << 10, 0x3F800000));
}

TEST_F(Layouts, MissingAttributesGetSensibleValues) {
    write("a.obj", triangle_obj);
    EXPECT_THAT((first_vertex<std::array<float, 11>>(
                    cook({"a.obj", "--layout", "position:f32x3,normal:f32x3,color:f32x3,uv0:f32x2"}))),
                ElementsAre(0, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0));
    EXPECT_EQ(warnings, "a.obj: note: the layout has uv0, which mesh 0 lacks; using zero\n");
    cook({"a.obj", "--layout", "position:f16x3,pad:2"});
    EXPECT_THAT(warnings, HasSubstr("not every device can read 'position:f16x3'"));
}

TEST_F(Layouts, BadFieldListsSayWhatWouldBeRight) {
    for (const auto& [layout, message] :
         std::map<std::string, std::string>{{"fancy", "standard, compact, exact"},
                                            {"pos:f32x3", "position, normal, uv0"},
                                            {"position:float3", "f32, f16"},
                                            {"position:f32x5", "number of values"},
                                            {"position:f32x3,uv0.z:f32", "components"},
                                            {"position:f32x3,color:oct8", "cannot be stored"},
                                            {"position:f16x3", "add 'pad:2'"},
                                            {"normal:oct8,position:f32x3", "not a multiple of 4"},
                                            {"normal:f32x3", "no position"},
                                            {"position:f32x3@1,uv0:f32x2@1", "location 1 is taken"}}) {
        const Outcome outcome = kiln({"cook", "a.obj", "-o", "a.kpack", "--layout", layout});
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.errors, HasSubstr(message));
    }
}

TEST_F(Layouts, PresetsStayWithinTheirDocumentedBounds) {
    write("a.obj", grid_obj(37));
    const DecodedPack exact = cook({"a.obj", "--layout", "exact"});
    struct Bound {
        const char* layout;
        std::uint32_t stride;
        float position, normal, uv;
    };
    for (const Bound bound : {Bound{"standard", 28, 0.5F / 65535, 0.03F, 0.5F / 65535},
                              Bound{"compact", 16, 0.5F / 16383, 1, 0.5001F / 4095}}) {
        const DecodedPack pack = cook({"a.obj", "--layout", bound.layout});
        EXPECT_EQ(pack.tables.layouts[0].stride, bound.stride);
        const auto largest_difference = [&](Attribute attribute) {
            const std::vector<glm::vec4> wanted = corners(exact, attribute);
            const std::vector<glm::vec4> got = corners(pack, attribute);
            float largest = 0;
            for (std::size_t at = 0; at < wanted.size(); ++at) {
                const glm::vec4 off = glm::abs(got.at(at) - wanted[at]);
                largest = std::max({largest, off.x, off.y, off.z});
            }
            return largest;
        };
        const QuantizationError& reported = pack.tables.meshes[0].error;
        EXPECT_EQ(reported.position, largest_difference(Attribute::position));
        EXPECT_EQ(reported.uv, largest_difference(Attribute::uv0));
        EXPECT_LE(reported.position, bound.position);
        EXPECT_LE(reported.uv, bound.uv);
        EXPECT_LE(reported.normal, bound.normal);
        EXPECT_LE(largest_difference(Attribute::normal), bound.normal * 0.01746F);
    }
}

TEST_F(Layouts, ExactKeepsEveryBit) {
    write("a.obj", "v 0.1 -0 1e-30\nv 5 2 3\nv 1 6 3\nvn 0 0 3\nf 1//1 2//1 3//1\n");
    const auto vertex = first_vertex<std::array<float, 8>>(cook({"a.obj", "--layout", "exact"}));
    EXPECT_THAT(vertex, ElementsAre(0.1F, 0, 1e-30F, 0, 0, 3, 0, 0));
    EXPECT_TRUE(std::signbit(vertex[1]));
}

TEST_F(Layouts, MeshesOfVeryDifferentSizesShareTheirEdgeExactly) {
    write("a.obj",
          "v 0.1234567 0.7654321 0.3\nv 0.1334567 0.7754321 0.31\nv 97.1 -31.7 5\nv 0.12 0.79 0.3\no large\nf 1 2 3\no "
          "small\nf 2 1 4\n");
    for (const char* layout : {"standard", "compact", "position:u16x4"}) {
        const DecodedPack pack = cook({"a.obj", "--layout", layout});
        const std::vector<glm::vec4> large = corners(pack, Attribute::position, 0);
        EXPECT_EQ(std::ranges::count_if(corners(pack, Attribute::position, 1),
                                        [&](glm::vec4 point) { return std::ranges::count(large, point) == 1; }),
                  2)
            << layout;
    }
}

TEST_F(Layouts, LargeModelsShareTheirEdgesToo) {
    // The grid's first row of vertices is also an edge of a much larger fan.
    std::string text = grid_obj(190) + "o fan\nv 0.5 -977.7 0.3\n";
    for (int vertex = 1; vertex < 190; ++vertex) text += fmt::format("f -1 {} {}\n", vertex + 1, vertex);
    write("a.obj", text);
    const DecodedPack pack = cook({"a.obj", "--compression", "none"});
    std::set<std::array<float, 3>> of_grid;
    for (const glm::vec4& point : corners(pack)) of_grid.insert({point.x, point.y, point.z});
    const auto is_shared = [&](glm::vec4 point) { return of_grid.contains({point.x, point.y, point.z}); };
    EXPECT_EQ(std::ranges::count_if(corners(pack, Attribute::position, 1), is_shared), 2 * 189);
}

TEST_F(Layouts, ATinyMeshBesideAHugeOneKeepsItsShape) {
    write("a.obj",
          "v 0 0 0\nv 9000 0 0\nv 0 9000 0\nv 1 1 1\nv 1.003 1 1\nv 1 1.003 1\no huge\nf 1 2 3\no tiny\nf 4 5 6\n");
    EXPECT_NEAR(area_vector(cook({"a.obj", "--layout", "compact"}), 1).z, 4.5e-6, 1e-8);
}

TEST_F(Layouts, FormatsWidenRatherThanRuinData) {
    write("a.obj", "v 0 0 0 2.5 0 0\nv 2 0 0\nv 0 2 0\nvt -100000 1\nvt 100000.25 1\nvt 0.5 1\nf 1/1 2/2 3/3\n");
    for (const char* layout : {"standard", "compact"}) {
        EXPECT_EQ(
            surface(cook({"a.obj", "--vertex-colors=linear", "--layout", layout}), {Attribute::uv0, Attribute::color}),
            triangle_set_of({{-100000, 0, 2.5, 0, 0, 1}, {100000.25, 0, 1, 1, 1, 1}, {0.5, 0, 1, 1, 1, 1}}));
    }
    EXPECT_THAT(refusal({"a.obj", "--layout", "position:f32x3,uv0:f16x2"}),
                HasSubstr("values that 'uv0:f16x2' cannot hold"));
}

using MergedSurfaces = Workspace;

TEST_F(MergedSurfaces, ACoarseGridThatSinksAMarkingIntoARoadGetsANote) {
    const auto road_with_marking = [](double height, double slope, const char* object) {
        std::string text = "o road\n";
        const auto add_square = [&](double from, double to, double above) {
            for (const auto& [x, z] : {std::pair(from, from), {from, to}, {to, to}, {to, from}})
                text += fmt::format("v {} {} {}\n", x, x * slope + above, z);
            text += "f -4 -3 -2 -1\n";
        };
        add_square(0, 500, 0);
        text += object;
        add_square(180, 184, height);
        return text;
    };
    for (const double slope : {0.0, 0.25}) {
        write("a.obj", road_with_marking(0.002, slope, ""));
        cook({"a.obj", "--layout", "compact", "--strict"});
        EXPECT_THAT(warnings, HasSubstr("note: rounded positions make surfaces meet that were 0.00")) << slope;
    }
    cook({"a.obj"});
    EXPECT_THAT(warnings, IsEmpty());
    // High enough, meant to touch, and with a finer grid of its own.
    for (const std::string& text :
         {road_with_marking(0.1, 0, ""), road_with_marking(0, 0, ""), road_with_marking(0.002, 0, "o mark\n")}) {
        write("a.obj", text);
        cook({"a.obj", "--layout", "compact"});
        EXPECT_THAT(warnings, IsEmpty());
    }
}

TEST(InputNames, FollowTheDocumentedRules) {
    const auto meaning = [](const char* name) {
        const std::optional<NamedInput> named = attribute_for_input(name);
        return named ? fmt::format("{}/{}", name_in(attribute_names, named->attribute), named->first_component)
                     : "unclear";
    };
    EXPECT_EQ(meaning("inPosition"), "position/0");
    EXPECT_EQ(meaning("aPos"), "position/0");
    EXPECT_EQ(meaning("a_normal"), "normal/0");
    EXPECT_EQ(meaning("inTexCoord"), "uv0/0");
    EXPECT_EQ(meaning("in_uv_y"), "uv0/1");
    EXPECT_EQ(meaning("in.var.TEXCOORD1"), "uv1/0");
    EXPECT_EQ(meaning("vertexColour"), "color/0");
    EXPECT_EQ(meaning("instancePosition"), "unclear");
    EXPECT_EQ(meaning("inBitangent"), "unclear");
    EXPECT_EQ(meaning(""), "unclear");
}

}  // namespace
}  // namespace kiln::test
