#include <vulkan/vulkan_core.h>

#include "cooker/project/programs/layout_from_shader.hpp"
#include "cooker/shader/stages.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Shaders : public Workspace {
protected:
    static void write_shader(const std::string& name, std::string_view declarations, std::string_view body = "") {
        write(name, fmt::format("#version 460\n{}\nvoid main() {{ {} }}\n", declarations, body));
    }

    static std::uint32_t spirv_version(const DecodedPack& pack) {
        return load<std::uint32_t>(&pack.blob(pack.tables.shaders[0].blob)[4]);
    }

    static std::string mismatch(std::string_view vertex, std::string_view sets, std::string_view fragment,
                                std::string_view reads = "0") {
        write_shader("p.vert", vertex, sets);
        write_shader("p.frag", fmt::format("{}\nlayout(location = 0) out vec4 result;", fragment),
                     fmt::format("result = vec4({});", reads));
        return refusal({"p.vert", "p.frag"});
    }
};

TEST_F(Shaders, EveryStageCompiles) {
    const std::map<std::string_view, std::string_view> needs = {
        {".tesc", "layout(vertices = 3) out;"},
        {".tese", "layout(triangles) in;"},
        {".geom", "layout(points) in; layout(points, max_vertices = 1) out;"},
        {".task", "#extension GL_EXT_mesh_shader : require"},
        {".mesh",
         "#extension GL_EXT_mesh_shader : require\nlayout(triangles, max_vertices = 3, max_primitives = 1) out;"}};
    for (const Stage& stage : stages) {
        write_shader(fmt::format("in/{0}{1}", stage.name, stage.extension),
                     stage.pipeline == Pipeline::ray_tracing ? "#extension GL_EXT_ray_tracing : require"
                     : needs.contains(stage.extension)       ? needs.at(stage.extension)
                                                             : "",
                     stage.name == "task" ? "EmitMeshTasksEXT(1, 1, 1);" : "");
    }
    const DecodedPack pack = cook({"in"});
    std::uint32_t bits = 0;
    for (const ShaderRecord& shader : pack.tables.shaders) {
        bits |= shader.stage;
        EXPECT_EQ(pack.pack.text(shader.name),
                  fmt::format("{}{}", stage_with_bit(shader.stage)->name, stage_with_bit(shader.stage)->extension));
    }
    EXPECT_EQ(bits, 0x3FFF);
}

TEST_F(Shaders, AFolderHasStagesByNameOrPragmaAndHeaders) {
    write_shader("in/a.vert.glsl", "#include \"lib/x.glsl\"\n#include <y.glsl>", "gl_Position = vec4(x + y + SIZE);");
    write("in/lib/x.glsl", "#include \"../../inc/y.glsl\"\n/*\n#pragma shader_stage(vertex)\n*/ const float x = 1;");
    write("inc/y.glsl", "\xEF\xBB\xBF#pragma once\r\nconst float y = 2;");
    write_shader("in/a.glsl", "#pragma shader_stage(fragment)");
    write_shader("in/a.comp", "");
    const DecodedPack pack = cook({"-Iinc", "-D", "SIZE=3", "-DOTHER", "in"});
    EXPECT_EQ(warnings, "");
    EXPECT_THAT(asset_names(pack.pack, AssetKind::shader), ElementsAre("a.comp", "a.glsl", "a.vert.glsl"));
    EXPECT_THAT(asset_names(pack.pack, AssetKind::program), ElementsAre("a", "a.comp"));
    EXPECT_EQ(pack.tables.programs[0].stages.count, 2);
    EXPECT_THAT(as_text(pack.blob(pack.tables.shaders[2].blob)),
                HasSubstr(std::string(as_text(bytes_of(std::array{6.0F})))));
    EXPECT_THAT(refusal({"inc/y.glsl"}), HasSubstr("cannot tell the shader's stage"));
}

TEST_F(Shaders, ErrorsNameTheFileAndLine) {
    write_shader("a.frag", "#include \"my lib/t.glsl\"");
    write("my lib/t.glsl", "\n\nfloat f = missing;\n");
    EXPECT_THAT(refusal({"a.frag"}), testing::StartsWith("my lib/t.glsl:3: error: 'missing' : undeclared identifier"));
    write("my lib/t.glsl", "\n");
    write_shader("a.frag", "#include \"my lib/t.glsl\"", "oops;");
    EXPECT_THAT(refusal({"a.frag"}), testing::StartsWith("a.frag:3: error: 'oops'"));
    write("my lib/t.glsl", "#include \"t.glsl\"\n#include \"t.glsl\"\n");
    EXPECT_THAT(refusal({"a.frag"}), HasSubstr("t.glsl:1: error"));
    fs::remove("my lib/t.glsl");
    EXPECT_THAT(refusal({"a.frag"}), AllOf(HasSubstr("a.frag:2: error"), HasSubstr("t.glsl")));
}

TEST_F(Shaders, TargetIsVulkan11UnlessMoreIsAskedOrNeeded) {
    write("a.frag", plain_frag);
    EXPECT_EQ(spirv_version(cook({"a.frag"})), 0x10300);
    EXPECT_EQ(spirv_version(cook({"a.frag", "--target-env", "vulkan1.3"})), 0x10600);
    write_shader("a.rgen", "#extension GL_EXT_ray_tracing : require");
    EXPECT_EQ(spirv_version(cook({"a.rgen"})), 0x10500);
}

TEST_F(Shaders, SharedMemoryMayHaveTheScalarLayout) {
    write_shader("a.comp", R"(#extension GL_EXT_shared_memory_block : require
        #extension GL_EXT_scalar_block_layout : require
        layout(scalar) shared Tile { vec3 colors[8]; };)",
                 "colors[gl_LocalInvocationIndex] = vec3(1);");
    EXPECT_EQ(cook({"a.comp", "--target-env", "vulkan1.2", "--strict"}).tables.shaders.size(), 1);
}

TEST_F(Shaders, OnlyDebugShadersKeepSourceAndNames) {
    write_shader("a.frag", "layout(location = 0) out vec4 telltale; // a remark", "telltale = vec4(1);");
    EXPECT_THAT(as_text(cook({"a.frag"}).blob(0)), Not(HasSubstr("telltale")));
    EXPECT_THAT(as_text(cook({to_utf8(fs::absolute("a.frag")), "--debug-shaders"}).blob(0)),
                AllOf(HasSubstr("// a remark"), Not(HasSubstr("kiln-test"))));
}

TEST_F(Shaders, ReflectionIsTheSameFromGlslAndReadyMadeSpirv) {
    write_shader("a.comp", R"(layout(local_size_x = 8, local_size_y_id = 4, local_size_z = 2) in;
        layout(constant_id = 7) const float gain = 0.5;
        layout(push_constant) uniform P { layout(offset = 16) vec3 shift; uint count; };
        layout(set = 0, binding = 1) uniform U { mat4 m; float f; };
        layout(set = 2, binding = 0) buffer B { vec4 values[]; };
        layout(set = 2, binding = 3) uniform sampler2D maps[5];
        layout(set = 2, binding = 4, r32f) uniform imageBuffer texels;)",
                 "values[count] = m * vec4(shift * gain, f) + textureLod(maps[1], vec2(0), 0);");
    cook({"a.comp", "--debug-shaders"});
    ASSERT_EQ(kiln({"extract", "out.kpack", "-o", "."}).status, 0);
    for (const char* source : {"a.comp", "a.comp.spv"}) {
        const DecodedPack pack = cook({source});
        const ShaderRecord& shader = pack.tables.shaders[0];
        EXPECT_THAT(shader.workgroup_size, ElementsAre(8, 1, 2));
        EXPECT_THAT((std::array{shader.push_offset, shader.push_size}), ElementsAre(16, 16));
        std::vector<std::array<std::uint32_t, 5>> bindings;
        for (const BindingRecord& b : pack.tables.bindings)
            bindings.push_back({b.set, b.binding, b.descriptor_type, b.count, b.size});
        EXPECT_THAT(bindings, ElementsAre(ElementsAre(0, 1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, 68),
                                          ElementsAre(2, 0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, 0),
                                          ElementsAre(2, 3, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 5, 0),
                                          ElementsAre(2, 4, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, 1, 0)));
        std::map<std::uint32_t, std::uint32_t> constants;
        for (const ConstantRecord& constant : pack.tables.constants) constants[constant.id] = constant.default_bits[0];
        EXPECT_EQ(constants[7], 0x3F000000);
    }
    write("a.comp.spv", read("a.comp.spv").substr(0, 400));
    EXPECT_THAT(refusal({"a.comp.spv"}), HasSubstr("SPIR-V is not valid"));
}

TEST_F(Shaders, StagesMustAgreeOnWhatPassesBetweenThem) {
    const char* const uv_out = "layout(location = 1) out vec2 uv;";
    EXPECT_THAT(mismatch(uv_out, "uv = vec2(0);", "layout(location = 2) in vec2 st;"),
                HasSubstr("p.frag: error: the input 'vec2 st' at location 2 is not written by p.vert"));
    EXPECT_THAT(mismatch(uv_out, "uv = vec2(0);", "layout(location = 1) in vec3 st;"),
                HasSubstr("'vec3 st' at location 1 is written as 'vec2 uv' by p.vert"));
    EXPECT_THAT(mismatch(uv_out, "", "layout(location = 1) in vec2 st;", "st.x"),
                HasSubstr("declares 'vec2 uv' but never sets it"));
    EXPECT_THAT(mismatch("layout(location = 0) out B { mat2 m; int i; } b;", "b.i = 1;",
                         "layout(location = 0) in B { mat2 m; float i; } b;"),
                HasSubstr("at location 2"));
}

TEST_F(Shaders, StagesMustAgreeOnWhatIsPerPatchOrPerPrimitive) {
    write_shader("p.tesc", "layout(vertices = 3) out; layout(location = 0) patch out vec2 uv;", "uv = vec2(0);");
    write_shader("p.tese", "layout(triangles) in; layout(location = 0) in vec2 uv[];");
    EXPECT_THAT(refusal({"p.tesc", "p.tese"}),
                HasSubstr("'vec2 uv' at location 0 is written as 'patch vec2 uv' by p.tesc"));

    const std::string extension = "#extension GL_EXT_mesh_shader : require\n";
    write_shader("q.mesh",
                 extension +
                     "layout(triangles, max_vertices = 3, max_primitives = 1) out; "
                     "layout(location = 0) perprimitiveEXT out B { vec3 tint; } b[];",
                 "b[0].tint = vec3(1);");
    write_shader("q.frag", "layout(location = 0) in B { vec3 tint; } b;");
    EXPECT_THAT(refusal({"q.mesh", "q.frag"}), HasSubstr("is written as 'perprimitiveEXT vec3 "));

    write_shader("p.tese", "layout(triangles) in; layout(location = 0) patch in vec2 uv;");
    write_shader("q.frag", extension + "layout(location = 0) perprimitiveEXT in B { vec3 tint; } b;");
    std::vector<VariableRate> rates;
    const DecodedPack pack = cook({"p.tesc", "p.tese", "q.mesh", "q.frag"});
    for (const VariableRecord& variable : pack.tables.variables) rates.push_back(variable.rate);
    using enum VariableRate;
    EXPECT_THAT(rates, UnorderedElementsAre(patch, patch, primitive, primitive));
}

TEST_F(Shaders, StagesMustAgreeOnTheirBindings) {
    EXPECT_THAT(
        mismatch("layout(binding = 3) uniform U { vec4 a; };", "", "layout(binding = 3) uniform sampler2D map;"),
        HasSubstr(
            "set 0 binding 3 is the combined image sampler 'map' (2D) here, but the uniform buffer 'U' in p.vert"));
    EXPECT_THAT(mismatch("layout(binding = 0) uniform U { mat4 m; vec4 a; };", "",
                         "layout(binding = 0) uniform U { vec4 a; };"),
                HasSubstr("'vec4 a' at offset 0 here"));
    EXPECT_THAT(mismatch("layout(binding = 0) uniform samplerCube a;", "", "layout(binding = 0) uniform sampler2D a;"),
                HasSubstr("(cube)"));
    EXPECT_THAT(mismatch("struct L { vec3 p; float r; }; layout(binding = 0) uniform U { vec4 a; L l; };", "",
                         "struct L { vec3 p; int r; }; layout(binding = 0) uniform U { vec4 a; L l; };"),
                HasSubstr("'int r' at offset 28"));
}

TEST_F(Shaders, StagesMustAgreeOnArraysOfStructures) {
    EXPECT_THAT(mismatch("struct L { vec4 a; vec4 b; }; layout(binding = 0) readonly buffer B { L lights[]; };", "",
                         "struct L { vec4 a; }; layout(binding = 0) readonly buffer B { L lights[]; };"),
                HasSubstr("'struct lights[]' at offset 0 with a stride of 16 here, and 'struct lights[]' at offset 0 "
                          "with a stride of 32"));
    EXPECT_THAT(mismatch("struct L { vec4 a; }; layout(binding = 0) uniform U { L lights[4]; };", "",
                         "struct L { vec4 a; }; layout(binding = 0) uniform U { L lights[2]; vec4 sun; };"),
                HasSubstr("'struct[2] lights'"));
    write_shader("p.frag", "struct L { vec4 a; }; layout(binding = 0) uniform U { L lights[2]; };");
    cook({"p.vert", "p.frag", "--strict"});
    EXPECT_THAT(mismatch("layout(binding = 0) uniform U { mat4 m; };", "",
                         "layout(binding = 0, row_major) uniform U { mat4 m; };"),
                HasSubstr("'row_major mat4x4 m' at offset 0 here, and 'mat4x4 m'"));
}

TEST_F(Shaders, AnArrayThatWasUnsizedInTheSourceAgreesWithALongerOne) {
    const std::string maps = "layout(binding = 0) uniform sampler2D maps[];";
    write_shader("p.frag",
                 maps + "layout(binding = 1) readonly buffer B { mat4 m[64]; }; layout(location = 0) out vec4 c;",
                 "c = texture(maps[3], vec2(0));");
    for (const char* body : {"", "gl_Position = textureLod(maps[1], vec2(0), 0);"}) {
        write_shader("p.vert", maps + "layout(binding = 1) readonly buffer B { mat4 m[]; };", body);
        EXPECT_EQ(cook({"p.vert", "p.frag", "--strict"}).tables.programs.size(), 1);
    }
    write_shader("p.vert", "layout(binding = 0) uniform sampler2D maps[2];",
                 "gl_Position = textureLod(maps[gl_InstanceIndex], vec2(0), 0);");
    EXPECT_THAT(refusal({"p.vert", "p.frag"}), HasSubstr("'maps'[2]"));
}

TEST_F(Shaders, AProgramWithOneTessellationStageGetsAWarning) {
    write_shader("p.vert", "");
    write_shader("p.tesc", "layout(vertices = 3) out;");
    write_shader("p.frag", "");
    write("a.toml", "[programs.p]\nstages = 'p.*'");
    cook({"a.toml"});
    EXPECT_THAT(warnings, HasSubstr("warning: program 'p' has a tesscontrol stage, so its pipeline needs a tesseval"));
    write_shader("p.tese", "layout(triangles) in;");
    cook({"a.toml", "--strict"});
}

TEST_F(Shaders, OneStageGivesABindingOneDescriptorType) {
    const std::string shared =
        "layout(binding = 2) uniform U { vec4 a; }; layout(binding = 2) uniform sampler2D map; layout(location = 0) "
        "out vec4 c;";
    write_shader("a.frag", shared, "c = a + texture(map, vec2(0));");
    EXPECT_THAT(refusal({"a.frag"}),
                HasSubstr("'U' and 'map' are different kinds of descriptor, but both are at set 0 binding 2"));

    write_shader("a.frag", shared, "c = texture(map, vec2(0));");
    write_shader("b.frag",
                 "layout(binding = 2) uniform texture2D image; layout(binding = 2) uniform sampler how; "
                 "layout(location = 0) out vec4 c;",
                 "c = texture(sampler2D(image, how), vec2(0));");
    const DecodedPack pack = cook({"a.frag", "b.frag"});
    EXPECT_EQ(pack.tables.bindings.size(), 3);
    for (const BindingRecord& binding : pack.tables.bindings)
        EXPECT_EQ(binding.descriptor_type, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
}

TEST_F(Shaders, UnsizedArraysAgreeWithAnySizeAndPushConstantsOnlyWarn) {
    const std::string maps =
        "#extension GL_EXT_nonuniform_qualifier : require\nlayout(binding = 0) uniform sampler2D maps[];";
    write_shader("p.vert", maps + "layout(push_constant) uniform P { mat4 m; };");
    write_shader("p.frag", maps + "layout(push_constant) uniform P { int at; }; layout(location = 0) out vec4 c;",
                 "c = texture(maps[at], vec2(0));");
    write_shader("q.comp",
                 "layout(local_size_x_id = 0) in; layout(binding = 0) buffer B { float values[gl_WorkGroupSize.x]; };",
                 "values[0] = 1;");
    EXPECT_EQ(cook({"p.vert", "p.frag", "q.comp", "--target-env", "vulkan1.3"}).tables.constants.size(), 1);
    EXPECT_THAT(warnings, HasSubstr("warning: the push constants have 'int at' at offset 0"));
}

TEST_F(Shaders, StagesMaySeeOneArrayOfDescriptorsAsDifferentThings) {
    write_shader("p.vert",
                 "layout(binding = 0) uniform sampler2D a[4]; layout(binding = 1) readonly buffer A { vec4 v; } b[2];");
    write_shader(
        "p.frag",
        "layout(binding = 0) uniform samplerCube a[4]; layout(binding = 1) readonly buffer B { uint u; } b[2];");
    EXPECT_EQ(cook({"p.vert", "p.frag", "--strict"}).tables.programs.size(), 1);
    EXPECT_THAT(
        mismatch("layout(binding = 0) uniform sampler2D a[4];", "", "layout(binding = 0) uniform U { vec4 v; } a[4];"),
        HasSubstr("is the uniform buffer 'U'[4] here"));
}

TEST_F(Shaders, FromVulkan13AStageMayReadFewerComponents) {
    EXPECT_THAT(mismatch("layout(location = 0) out vec4 a;", "a = vec4(1);", "layout(location = 0) in vec2 a;", "a.x"),
                HasSubstr("takes --target-env vulkan1.3"));
    EXPECT_EQ(cook({"p.vert", "p.frag", "--target-env", "vulkan1.3"}).tables.programs.size(), 1);
    write_shader("p.vert", "layout(location = 0) out float a;", "a = 1;");
    EXPECT_THAT(refusal({"p.vert", "p.frag", "--target-env", "vulkan1.3"}), HasSubstr("is written as 'float a'"));
}

TEST_F(Shaders, AVertexAndAMeshShaderOfOneStemGiveAProgramEach) {
    write_shader("in/p.vert", "");
    write_shader("in/p.frag", "");
    write_shader("in/p.mesh",
                 "#extension GL_EXT_mesh_shader : require\nlayout(points, max_vertices = 1, max_primitives = 1) out;");
    const DecodedPack pack = cook({"in"});
    std::map<std::string_view, std::uint32_t> bits;
    for (const ProgramRecord& program : pack.tables.programs) {
        for (const StageRecord& stage : pack.tables.stages[program.stages])
            bits[pack.pack.text(program.name)] |= pack.tables.shaders[stage.shader].stage;
    }
    EXPECT_THAT(bits, ElementsAre(testing::Pair("p", 0x11), testing::Pair("p.mesh", 0x90)));
    write("a.toml", "[programs.p]\nstages = 'in/p.*'");
    EXPECT_THAT(refusal({"a.toml"}), HasSubstr("in/p.vert and in/p.mesh cannot be stages of one pipeline"));
}

TEST(ShaderInputs, AreKnownByTheNamesThatDxcAndSlangGiveThem) {
    for (const auto& [name, attribute] : {std::pair("in.var.POSITION0", Attribute::position),
                                          {"in.var.TEXCOORD1", Attribute::uv1},
                                          {"in.var.BLENDWEIGHT0", Attribute::weights},
                                          {"input.Normal", Attribute::normal},
                                          {"point.skin.jointIndices", Attribute::joints}})
        EXPECT_EQ(attribute_for_input(name).value_or(NamedInput{Attribute::color}).attribute, attribute) << name;
    EXPECT_FALSE(attribute_for_input("in.var.TEXCOORD5"));
}

TEST_F(Shaders, PerVertexArraysAndPartialBlocksAreNoMismatch) {
    write_shader("p.vert", "layout(location = 0) out vec2 uv; layout(binding = 0) uniform U { mat4 m; vec4 a; };",
                 "uv = a.xy;");
    write_shader("p.geom",
                 "layout(points) in; layout(points, max_vertices = 1) out; layout(location = 0) in vec2 uv[]; "
                 "layout(location = 0) out vec3 c;",
                 "c.xy = uv[0]; EmitVertex();");
    write_shader(
        "p.frag",
        "layout(location = 0) in vec3 c; layout(binding = 0) uniform U { mat4 m; }; layout(location = 0) out vec4 o;",
        "o = m * c.xyzz;");
    EXPECT_EQ(cook({"p.frag", "p.geom", "p.vert"}).tables.programs[0].stages.count, 3);
}

TEST_F(Shaders, VertexInputsMustMatchTheLayout) {
    write("a.obj", triangle_obj);
    const auto against = [](const char* layout, const char* input) {
        write_shader("p.vert", input);
        return refusal({"p.vert", "a.obj", "--layout", layout});
    };
    EXPECT_THAT(against("position:f32x3", "layout(location = 1) in vec2 uv;"),
                HasSubstr("'vec2 uv' at location 1 is not supplied by the layout 'custom', which has position at 0"));
    EXPECT_THAT(against("compact", "layout(location = 0) in vec3 p;"),
                HasSubstr("gets 'position:u16x4' from the layout 'compact', which a shader reads as uvec4"));
    EXPECT_THAT(against("standard", "layout(location = 5) in vec4 color;"), HasSubstr("is not supplied"));
    EXPECT_THAT(against("standard", "layout(location = 1) in vec2 inTexCoord;"),
                HasSubstr("not the uv0 that its name asks for"));
    cook({"p.vert", "a.obj"});
    EXPECT_THAT(warnings, HasSubstr("warning: the input 'vec2 inTexCoord'"))
        << "no layout was named, so it may be for other vertices";
}

TEST_F(Shaders, TheStageIsThatOfThePragmaThatThePreprocessorKeeps) {
    write_shader("in/a.glsl",
                 "#if KIND == 1\n#pragma shader_stage(vertex)\n#else\n#pragma shader_stage(compute)\n#endif");
    write("in/header.glsl", "#if 0\n#pragma shader_stage(vertex)\n#endif\n");
    EXPECT_EQ(cook({"in", "-DKIND=1"}).tables.shaders[0].stage, VK_SHADER_STAGE_VERTEX_BIT);
    EXPECT_EQ(cook({"in", "-DKIND=2"}).tables.shaders[0].stage, VK_SHADER_STAGE_COMPUTE_BIT);
    write_shader("ray.glsl",
                 "#extension GL_EXT_ray_tracing : require\n#ifdef HIT\n#pragma shader_stage(closest)\n#else\n#pragma "
                 "shader_stage(miss)\n#endif");
    EXPECT_EQ(cook({"ray.glsl"}).tables.shaders[0].stage, VK_SHADER_STAGE_MISS_BIT_KHR);
}

TEST_F(Shaders, OpenGlsIncludeExtensionWorksWithItsRootedNames) {
    write("inc/lib/a.glsl", "#extension GL_ARB_shading_language_include : enable\n#include \"b.glsl\"\n");
    write("inc/lib/b.glsl", "layout(local_size_x = 7) in;\n");
    write_shader("a.comp", "#extension GL_ARB_shading_language_include : require\n#include \"/lib/a.glsl\"");
    EXPECT_EQ(cook({"a.comp", "-I", "inc", "--strict"}).tables.shaders[0].workgroup_size[0], 7);
    write_shader("a.comp", fmt::format("#extension GL_ARB_shading_language_include : enable\n#include \"{}\"",
                                       to_utf8(fs::absolute("inc/lib/b.glsl"))));
    EXPECT_EQ(cook({"a.comp"}).tables.shaders[0].workgroup_size[0], 7);
}

TEST_F(Shaders, TheTargetRisesToVulkan13) {
    write_shader("a.comp", R"(#extension GL_EXT_spirv_intrinsics : require
        spirv_instruction(capabilities = [6019, 6016], id = 4451) uint unsigned_dot(uvec2 a, uvec2 b);
        layout(binding = 0) buffer B { uvec2 pair; };)",
                 "pair.x = unsigned_dot(pair, pair);");
    EXPECT_EQ(spirv_version(cook({"a.comp"})), 0x10600);
}

TEST_F(Shaders, ReadingWhatTheIncludedLayoutLacksIsANote) {
    const auto notes = [&](const char* layout, const char* body) {
        write_shader("a.vert", fmt::format("#include <kiln/inputs/{}.glsl>", layout),
                     fmt::format("KilnVertex v = kiln_vertex(kiln_no_decoding); {}", body));
        cook({"a.vert", "--strict", "--layout", layout[0] == 'd' ? "position:f32x3,tangent:f32x4" : layout});
        return warnings;
    };
    EXPECT_THAT(notes("standard", "gl_Position = v.tangent * v.weights[v.joints.x];"),
                HasSubstr("reads a KilnVertex's joints, tangent, weights"));
    EXPECT_THAT(notes("standard", "gl_Position = kiln_vertex(kiln_no_decoding).tangent;"), HasSubstr("tangent"));
    EXPECT_THAT(notes("default", "gl_Position = v.tangent + v.position.x;"), IsEmpty());
}

TEST_F(Shaders, UvsThatNeedTheirDecodingConstantsPassStrict) {
    write("a.obj", "v 0 0 0\nv 2 0 0\nv 0 2 0\nvt 0 0\nvt 5 0\nvt 0 5\nf 1/1 2/2 3/3\n");
    cook({"a.obj", "--strict", "--layout", "position:f32x3,uv0:unorm16x2"});
    EXPECT_THAT(warnings, HasSubstr("note: the UVs go beyond"));
}

}  // namespace
}  // namespace kiln::test
