#include "tests/support/host.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Header : public Workspace {
protected:
    static bool compiles(std::string_view code, std::string_view before = "") {
        write("use.cpp",
              fmt::format("#include <cstdio>\n#include <cerrno>\n{}\n#include \"level.hpp\"\n{}\n", before, code));
        return test::compiles("use.cpp");
    }

    static bool compiles_as_c(std::string_view code) {
        write("use.c", fmt::format("#include <stdio.h>\n#include <kiln/kiln.h>\n#include \"level.h\"\n"
                                   "#define FACT(holds) extern char fact[(holds) ? 1 : -1]\n{}\n",
                                   code));
        return test::compiles("use.c");
    }
};

TEST_F(Header, AnyAssetNameGivesValidCode) {
    std::vector<std::string> names = {"class.obj", "1st.obj",    "a b.obj",        "a-b.obj",   "a_b.obj",
                                      "木箱.obj",  "BUFSIZ.obj", "errno.obj",      "linux.obj", "_.obj",
                                      "kiln.obj",  "models.obj", "props/crate.obj"};
    std::string unusual;
#ifndef _WIN32
    names.insert(names.end(), {"say \"hi\"\\.obj", "line\nbreak.obj", "caf\xE9.obj", "*/ a.obj"});
    unusual = R"(static_assert(level::models::say_hi == kiln::ModelId("say \"hi\"\\.obj"));)";
#endif
    for (const std::string& name : names) write("in/" + name, std::string("o int\n").append(triangle_obj));
    cook({"in", "--header", "level.hpp", "--c-header", "level.h"});
    EXPECT_TRUE(compiles_as_c(fmt::format(
        "FACT(level_models_props_crate == {}u && level_meshes_n1st_int == 0 && sizeof(level_layouts_standard) == 28);",
        hash_name("props/crate.obj"))));
    EXPECT_TRUE(compiles(unusual + R"(
        static_assert(level::models::props_crate == kiln::ModelId("props/crate.obj"));
        static_assert(level::models::class_ == kiln::ModelId("class.obj"));
        static_assert(level::meshes::n1st::int_.model == level::models::n1st_obj);
        static_assert(sizeof(level::layouts::standard) == 28);)"));
}

TEST_F(Header, NamesThatAreMacrosBreakNeitherItNorThem) {
    write("in/None.obj", std::string("o Success\n").append(triangle_obj));
    write("in/a.vert", "#version 450\nlayout(binding = 0) uniform Status { mat4 MVP; float BUFSIZ; };\nvoid main() {}");
    cook({"in", "--header", "level.hpp"});
    EXPECT_TRUE(compiles(R"(
        static_assert(None == 7 && Success == 8 && sizeof(Status) == 1 && BUFSIZ > 0);
        static_assert(level::models::None_obj == kiln::ModelId("None.obj"));
        #undef Status
        static_assert(sizeof(level::blocks::a_vert::Status::MVP) == 64);)",
                         "#define None 7\n#define Success 8\n#define Status char"));
}

TEST_F(Header, NamesThatTheSystemHasKeepTheirIdsAndGainSafeOnes) {
    write("in/st_mtime.obj", std::string("o sa_handler\n").append(triangle_obj));
    write("in/a.vert", "#version 450\nlayout(binding = 0) uniform U { float st_atime; };\nvoid main() {}");
    std::string packs;
    std::string old_ids;
    std::string safe_ids;
    for (const char* name :
         {"time", "random", "index", "link", "floor", "select", "signal", "stat", "y1", "st_ctime"}) {
        cook({"in", "--header", fmt::format("packs/{}.hpp", name)});
        packs += fmt::format("#include \"packs/{}.hpp\"\n", name);
        old_ids +=
            fmt::format("static_assert({0}::meshes::st_mtime::sa_handler.model == {0}::models::st_mtime);\n", name);
        safe_ids += fmt::format(
            "static_assert({0}_::meshes::st_mtime_::sa_handler_.model == {0}_::models::st_mtime_);\n", name);
    }
    const std::string system =
        "#include <cmath>\n#include <csignal>\n#include <cstdlib>\n#include <cstring>\n#include <ctime>\n"
        "#include <sys/stat.h>\n#include <unistd.h>\n";
    const std::string calls = "long now(struct stat file) { return time(nullptr) + random() + file.st_mtime; }\n";
    for (const std::string& code : {packs + old_ids, system + packs + safe_ids + calls, packs + system + safe_ids}) {
        write("use.cpp", code);
        EXPECT_TRUE(test::compiles("use.cpp")) << code;
    }
}

TEST_F(Header, ALongListHasTheSameIdsAsNumbers) {
    for (int number = 0; number < 300; ++number) write(fmt::format("in/m{}.obj", number), triangle_obj);
    cook({"in", "--header", "level.hpp"});
    EXPECT_THAT(read("level.hpp"), HasSubstr("ModelId m7{0x"));
    EXPECT_TRUE(compiles(R"(static_assert(level::meshes::m7::mesh.model == kiln::ModelId("m7.obj"));)"));
}

TEST_F(Header, BlocksAndConstantsAreTheSameInC) {
    write("a.comp", R"(#version 460
        #extension GL_EXT_scalar_block_layout : require
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(constant_id = 7) const int STEPS = 2;
        struct Lamp { vec3 at; float BUFSIZ[2]; };
        layout(binding = 0) uniform Scene { mat3 turns[2]; Lamp lamps[3]; float complex; };
        layout(push_constant, scalar) uniform Push { layout(offset = 4) uint8_t a; uint64_t c; };
        void main() {})");
    cook({"a.comp", "--c-header", "level.h", "--header", "other.h"});
    EXPECT_THAT(read("other.h"), HasSubstr("namespace other"));
    EXPECT_TRUE(compiles_as_c(R"(
        extern level_blocks_a_comp_Scene scene;
        FACT(sizeof scene.turns == 96 && sizeof scene.turns[0] == 48 && sizeof scene.lamps[0] == 48);
        FACT(offsetof(level_blocks_a_comp_Scene, complex_) == 240);
        FACT(offsetof(level_blocks_a_comp_Push, c) == 4 && level_blocks_a_comp_Push_push_offset == 4);
        FACT(level_constants_a_comp_STEPS == 7 && BUFSIZ > 0);)"));
    EXPECT_FALSE(compiles_as_c("FACT(level_constants_a_comp_STEPS == 8);"));
}

TEST_F(Header, AMemberMayLieInThePaddingOfAnArray) {
    write("a.comp", R"(#version 460
        #extension GL_EXT_scalar_block_layout : require
        struct Slice { double start; uint count; };
        struct Pair { Slice slices[2]; };
        layout(push_constant, scalar) uniform Push { Slice slices[3]; uint total; Pair pair; uint last; };
        void main() {})");
    cook({"a.comp", "--c-header", "level.h", "--header", "level.hpp"});
    EXPECT_TRUE(compiles(R"(using level::blocks::a_comp::Push;
        static_assert(sizeof(Push::slices_first) == 32 && offsetof(Push, slices_last) == 32 && offsetof(Push, total) == 44);)"));
    EXPECT_TRUE(compiles_as_c("FACT(offsetof(level_blocks_a_comp_Push, last) == 76);"));
}

TEST_F(Header, AMemberMayLieInThePaddingOfAMatrix) {
    write("a.comp",
          "#version 450\nlayout(binding = 0, row_major) uniform U { mat3 turn; float after; };\nvoid main() {}");
    ASSERT_TRUE(shell("glslangValidator --quiet -V a.comp -o a.spv"));
    std::string module = read("a.spv");
    constexpr std::uint32_t offset_decoration = 35;
    const std::size_t offset = module.find(as_text(bytes_of(std::array{offset_decoration, 48U})));
    module.at(offset + 4) = 44;
    write("a.spv", module);
    cook({"a.spv", "--header", "level.hpp"});
    EXPECT_TRUE(compiles("static_assert(offsetof(level::blocks::a_spv::U, after) == 44);"));
}

TEST_F(Header, AnArrayThatOverlapsTheNextMemberIsCutWithANote) {
    write("a.comp", R"(#version 450
        layout(constant_id = 1) const int LAMPS = 2;
        layout(binding = 0) uniform U { vec4 fits[LAMPS]; vec4 lamps[LAMPS + 1]; float after; };
        void main() {})");
    cook({"a.comp", "--header", "level.hpp", "--strict"});
    EXPECT_THAT(warnings, HasSubstr("note: 'lamps' has 3 elements, but 'after' starts after 1"));
    EXPECT_TRUE(compiles("using level::blocks::a_comp::U; static_assert(sizeof(U::fits) == 32 && sizeof(U) == 52);"));
}

TEST_F(Header, InCAPackWithACapitalKeepsItsConstants) {
    write("a.comp", "#version 450\nlayout(push_constant) uniform P { layout(offset = 8) float a; };\nvoid main() {}");
    cook({"a.comp", "--c-header", "World.h"});
    write("level.h", "#include \"World.h\"\n");
    EXPECT_TRUE(compiles_as_c("FACT(World_blocks_a_comp_P_push_offset == 8);"));
}

TEST_F(Header, HasWhatAnAddressIsCastToAndWhatAShaderRecordLeadsTo) {
    write("a.rchit", R"(#version 460
        #extension GL_EXT_ray_tracing : require
        #extension GL_EXT_buffer_reference : require
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(buffer_reference) buffer Lamp { vec4 at; float power; };
        layout(buffer_reference) buffer Paint { vec4 color; };
        layout(shaderRecordEXT) buffer Record { Paint paint; uint64_t address; };
        layout(location = 0) rayPayloadInEXT vec4 result;
        float power() { return Lamp(address).power; }
        void main() { result = paint.color * power(); })");
    cook({"a.rchit", "--header", "level.hpp"});
    EXPECT_TRUE(compiles(R"(using namespace level::blocks::a_rchit;
        static_assert(offsetof(Lamp, power) == 16 && sizeof(Paint) == 16);)"));
}

TEST_F(Header, InCNoNamePassesFromOneModelToAnother) {
    write("in/door.obj", fmt::format("o frame\n{}o handle_left\nf 3 2 1\n", triangle_obj));
    write("in/door_handle.obj", fmt::format("o left\n{}", triangle_obj));
    cook({"in", "--c-header", "level.h"});
    EXPECT_TRUE(compiles_as_c(R"(
        FACT(level_meshes_door_obj_handle_left == 1 && level_meshes_door_handle_obj_left == 0);
        FACT(level_meshes_door_frame == 0);
        #if defined level_meshes_door_handle_left || defined level_meshes_door_handle_left_2
        #error this could be either
        #endif)"));
}

TEST_F(Header, ANoteSaysWhereANameStandsForAnother) {
    write("in/box.obj", fmt::format("o _lid\n{}o lid\nf 3 2 1\n", triangle_obj));
    write("in/a.comp", R"(#version 450
        struct Inner { float _size; };
        layout(binding = 0) uniform Block { float _time; Inner inner; float size; float time; float rate; float _rate; };
        void main() {})");
    const auto cooked = kiln({"cook", "in", "-o", "out.kpack", "--header", "level.hpp", "--strict"});
    EXPECT_EQ(cooked.status, 0);
    EXPECT_THAT(split(trim(cooked.errors), '\n'),
                ElementsAre(HasSubstr("level.hpp: note: for a.comp, 'time' stands for '_time'"),
                            HasSubstr("level.hpp: note: for box.obj, 'lid' stands for '_lid'")));
}

TEST_F(Header, AModelsTextureKeepsItsRoleInItsName) {
    cook({test_data("crate.obj"), "--header", "level.hpp"});
    EXPECT_THAT(read("level.hpp"),
                AllOf(HasSubstr(" crate_obj_crate_png_color"), Not(HasSubstr(" crate_obj_crate_png{"))));
}

TEST_F(Header, PointersAndSmallAndLargeIntegersHaveTheirPlaces) {
    write("a.comp", R"(#version 460
        #extension GL_EXT_buffer_reference2 : require
        #extension GL_EXT_scalar_block_layout : require
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(constant_id = 7) const int STEPS = 2;
        struct Vertex { vec3 position; f16vec2 uv; };
        layout(buffer_reference) buffer Node;
        layout(buffer_reference, scalar) buffer Vertices { uint8_t count; Vertex at[]; };
        layout(buffer_reference, std430) buffer Node { Node next[2]; Vertices vertices; i16vec3 cell; };
        layout(push_constant) uniform Push { layout(offset = 4) uint8_t a; int16_t b; uint64_t c; Node first; u8vec3 d; };
        layout(binding = 0) uniform Lists { Node heads[2]; float16_t halves[2]; i64vec2 wide; };
        void main() { first.next[STEPS - 1].vertices.at[a].position.x = heads[1].cell.x; })");
    cook({"a.comp", "--header", "level.hpp", "--target-env", "vulkan1.2"});
    EXPECT_TRUE(compiles(R"(
        using namespace level::blocks::a_comp;
        static_assert(Push::push_offset == 4 && offsetof(Push, b) == 2 && offsetof(Push, c) == 4);
        static_assert(offsetof(Push, first) == 12 && offsetof(Push, d) == 20 && sizeof(Push) == 24);
        static_assert(offsetof(Lists, halves) == 32 && offsetof(Lists, wide) == 64);
        static_assert(sizeof(Node::next) == 16 && offsetof(Node, cell) == 24);
        static_assert(Vertices::at_offset == 4 && Vertices::at_stride == 16);
        static_assert(sizeof(Vertex) == 16 && offsetof(Vertex, uv) == 12);
        static_assert(level::constants::a_comp::STEPS == 7);)"));
}

TEST_F(Header, SlangsBlocksLookAsInTheirSource) {
    cook({KILN_SOURCE_DIR "/tests/fixtures/surface.spv", "--header", "level.hpp"});
    EXPECT_TRUE(compiles(R"(
        using namespace level::blocks::surface_spv_place;
        static_assert(std::is_same_v<decltype(Camera::view), std::array<float, 16>>);
        static_assert(std::is_same_v<decltype(Camera::tints), std::array<std::array<float, 4>, 3>>);
        static_assert(offsetof(Camera, lights) == 112 && offsetof(Push, scale) == 8);
        static_assert(sizeof(Light) == 24 && offsetof(Light, next) == 16);
        static_assert(level::constants::surface_spv_paint::map_count == 3);)"));
}

TEST_F(Header, BlocksHaveTheOffsetsThatGlslGivesThem) {
    write("a.vert", R"(#version 450
        #extension GL_EXT_scalar_block_layout : require
        struct Light { vec3 direction; float power; vec2 size; };
        struct Wide { double d; float f; };
        layout(binding = 0) uniform Scene { float auto; vec3 eye; mat3 turn; float Scene_steps; float steps[3]; Light lights[2]; bool Scene_; };
        layout(binding = 1, scalar) uniform Tight { float a; vec3 b; Wide c; float e; };
        layout(push_constant) uniform Push { layout(offset = 64) vec2 push_offset; int count; };
        void main() {})");
    cook({"a.vert", "--header", "level.hpp"});
    EXPECT_TRUE(compiles(R"(
        using namespace level::blocks::a_vert;
        static_assert(offsetof(Scene, eye) == 16 && offsetof(Scene, turn) == 32 && offsetof(Scene, steps) == 96 && offsetof(Scene, lights) == 144);
        static_assert(sizeof(Scene().steps[0]) == 16 && sizeof(Scene().lights[0]) == 32 && sizeof(Scene().lights[0].size) == 8);
        static_assert(offsetof(Tight, b) == 4);
        static_assert(Push::push_offset == 64 && offsetof(Push, count) == 8 && sizeof(Push) == 12);)"));
}

TEST_F(Header, IsLeftAloneWhenOnlyDataChangesAndKeepsItsIds) {
    write("in/m.obj", triangle_obj);
    cook({"in", "--header", "level.hpp"});
    const fs::file_time_type long_ago = fs::last_write_time("level.hpp") - std::chrono::hours(1);
    fs::last_write_time("level.hpp", long_ago);
    write("in/m.obj", grid_obj(3));
    cook({"in", "--header", "level.hpp"});
    EXPECT_EQ(fs::last_write_time("level.hpp"), long_ago);
    write("in/a.obj", triangle_obj);
    cook({"in", "--header", "level.hpp"});
    EXPECT_TRUE(compiles(R"(static_assert(level::models::a == kiln::ModelId("a.obj"));
        static_assert(level::models::m == kiln::ModelId("m.obj"));)"));
}

}  // namespace
}  // namespace kiln::test
