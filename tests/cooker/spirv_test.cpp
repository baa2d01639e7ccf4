// Ready-made SPIR-V from other compilers. The two fixtures are Slang 2025.15's output for the sources beside them.
#include <vulkan/vulkan_core.h>

#include "cooker/shader/spirv/module.hpp"
#include "tests/support/host.hpp"
#include "tests/support/workspace.hpp"

namespace kiln::test {
namespace {

class Precompiled : public Workspace {
protected:
    Precompiled() {
        for (const char* name : {"surface.spv", "newer.spv"})
            fs::copy(fs::path(KILN_SOURCE_DIR "/tests/fixtures") / name, name);
    }

    static Spirv words_of(const std::string& name) { return spirv_from_bytes(bytes_of(read(name)), {}); }

    static Spirv compile(const std::string& name, std::string_view source, std::string_view target = "vulkan1.0") {
        write(name, fmt::format("#version 450\n{}\n", source));
        EXPECT_TRUE(shell(fmt::format("glslangValidator --quiet --target-env {1} {0} -o {0}.spv", name, target)));
        return words_of(name + ".spv");
    }

    static Spirv::iterator find(Spirv& words, spv::Op opcode) {
        auto at = words.begin() + spirv_header_words;
        while ((*at & spv::OpCodeMask) != opcode) at += *at >> spv::WordCountShift;
        return at;
    }

    static void write_module(const Spirv& words) { write("a.spv", as_text(bytes_of(words))); }

    static std::vector<std::string> bindings_of(const DecodedPack& pack, std::string_view shader) {
        std::vector<std::string> names;
        for (const BindingRecord& binding :
             pack.tables.bindings[pack.tables.shaders[pack.pack.find(ShaderId(shader)).value_or(no_index)].bindings])
            names.emplace_back(pack.pack.text(binding.name));
        return names;
    }

    static constexpr std::string_view textured = R"(layout(binding = 2) uniform sampler2D map;
        layout(location = 0) out vec4 color;
        void main() { color = texture(map, vec2(0)); })";
};

TEST_F(Precompiled, WhatIsNewerThanTheValidatorIsStoredWithANote) {
    const Spirv plain = compile("a.frag", textured);
    const auto expect_note = [&](spv::Op before, const Spirv& more, const char* note) {
        Spirv words = plain;
        words.insert(find(words, before), more.begin(), more.end());
        write_module(words);
        const DecodedPack pack = cook({"a.spv", "--strict"});
        EXPECT_THAT(warnings, HasSubstr(fmt::format("a.spv: note: the validator does not know {};", note)));
        EXPECT_TRUE(to_bytes(pack.blob(0)) == to_bytes(words));
        EXPECT_THAT(bindings_of(pack, "a.spv"), ElementsAre("map"));
    };
    expect_note(spv::OpSource, {3 << 16 | spv::OpSource, 99, 1}, "source language 99");
    expect_note(spv::OpCapability, {2 << 16 | spv::OpCapability, 7777}, "capability 7777");
    expect_note(spv::OpExtInstImport, {3 << 16 | spv::OpExtension, 0x5F565053, 0x58}, "SPV_X");
    expect_note(spv::OpReturn, {2 << 16 | 7000, 1}, "instruction 7000");
}

TEST_F(Precompiled, FunctionsThatNeedNewTypesLeaveTheDeclarationsToReflect) {
    const DecodedPack pack = cook({"newer.spv", "--strict"});
    EXPECT_THAT(warnings, HasSubstr("only the module's declarations were validated"));
    ASSERT_EQ(pack.tables.bindings.size(), 1);
    EXPECT_EQ(pack.tables.bindings[0].binding, 4);
    EXPECT_EQ(pack.tables.bindings[0].descriptor_type, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
    EXPECT_THAT(pack.tables.shaders[0].workgroup_size, ElementsAre(32, 1, 1));
}

TEST_F(Precompiled, TypesThatOnlyTheValidatorKnowsDoNotStopReflection) {
    const char* source = R"(#extension GL_NV_cooperative_matrix : require
        #extension GL_KHR_memory_scope_semantics : require
        layout(binding = 0) buffer Weights { float at[]; };
        void main() {
            fcoopmatNV<32, gl_ScopeSubgroup, 16, 8> weights;
            coopMatLoadNV(weights, at, 0, 8, false);
            coopMatStoreNV(weights + weights, at, 0, 8, false);
        })";
    compile("a.comp", source, "vulkan1.1");  // Its memory model needs SPIR-V 1.3.
    for (const char* name : {"a.comp", "a.comp.spv"})
        EXPECT_THAT(bindings_of(cook({name, "--strict"}), name), ElementsAre("Weights"));
}

TEST_F(Precompiled, ANewTypeMayLieBehindSeveralPointers) {
    Spirv words = compile("a.comp", R"(#extension GL_EXT_buffer_reference : require
        layout(buffer_reference) buffer Inner { double value; };
        layout(buffer_reference) buffer Outer { Inner inner; };
        layout(push_constant) uniform Push { Outer outer; };
        layout(binding = 3) buffer Count { int count; };
        void main() { outer.inner.value = count; })");
    *find(words, spv::OpTypeFloat) = 3 << 16 | 7000;
    write_module(words);
    EXPECT_THAT(bindings_of(cook({"a.spv"}), "a.spv"), ElementsAre("Count"));
    EXPECT_THAT(warnings, HasSubstr("the push-constant block has a type that is too new"));
}

TEST_F(Precompiled, TwoEntryPointsMayShareAFunction) {
    Spirv words = compile("a.frag", textured);
    const auto entry = find(words, spv::OpEntryPoint);
    Spirv other(entry, entry + (*entry >> spv::WordCountShift));
    other[3] = load<std::uint32_t>(bytes_of(std::string_view("twin")).data());
    words.insert(entry, other.begin(), other.end());
    write_module(words);
    const DecodedPack pack = cook({"a.spv", "--strict"});
    for (const char* name : {"a.spv#main", "a.spv#twin"}) EXPECT_THAT(bindings_of(pack, name), ElementsAre("map"));
}

TEST_F(Precompiled, ATexcoordSemanticAsksForUvsOnlyIfItHasTwoComponents) {
    const auto write_with = [](std::string_view type) {
        const Spirv words =
            compile("a.vert", fmt::format("layout(location = 1) in {} in_var_TEXCOORD1; void main() {{}}", type));
        std::string module(as_text(bytes_of(words)));
        write("a.spv", module.replace(module.find("in_var_"), 7, "in.var."));
    };
    write_with("vec3");
    EXPECT_EQ(cook({"a.spv", "--layout", "standard", "--strict"}).tables.programs.size(), 1);
    write_with("vec2");
    EXPECT_THAT(refusal({"a.spv", "--layout", "standard"}), HasSubstr("not the uv1 that its name asks for"));
}

TEST_F(Precompiled, EveryCutIsAnError) {
    for (const char* name : {"surface.spv", "newer.spv"}) {
        const std::string whole = read(name);
        for (std::size_t size = 0; size < whole.size(); size += 4) {
            write("a.spv", whole.substr(0, size));
            EXPECT_THAT(refusal({"a.spv"}), HasSubstr("a.spv: error:")) << name << " at " << size;
        }
    }
}

TEST_F(Precompiled, BeingNewerExcusesNoOtherFault) {
    for (const char* name : {"surface.spv", "newer.spv"}) {
        Spirv words = words_of(name);
        find(words, spv::OpTypeFloat)[2] = 33;
        write_module(words);
        EXPECT_THAT(refusal({"a.spv"}), HasSubstr("not valid"));

        words = words_of(name);
        find(words, spv::OpAccessChain)[3] = 100000;
        write_module(words);
        EXPECT_THAT(refusal({"a.spv"}), HasSubstr("id 100000 is used but never defined"));
    }
    Spirv words = words_of("surface.spv");
    find(words, spv::OpVariable)[3] = 7777;
    write_module(words);
    EXPECT_THAT(refusal({"a.spv"}), HasSubstr("storage class"));
}

TEST_F(Precompiled, EachEntryPointIsAShaderWithItsOwnBindings) {
    const DecodedPack pack = cook({"surface.spv", "--layout", "position:f32x3,uv0:f32x2", "--strict"});
    EXPECT_THAT(asset_names(pack.pack, AssetKind::shader), ElementsAre("surface.spv#paint", "surface.spv#place"));
    EXPECT_THAT(asset_names(pack.pack, AssetKind::program), ElementsAre("surface"));
    EXPECT_EQ(pack.tables.programs[0].stages.count, 2);
    EXPECT_EQ(pack.tables.blobs.size(), 1);
    EXPECT_THAT(bindings_of(pack, "surface.spv#place"), ElementsAre("Camera_std140"));
    EXPECT_THAT(bindings_of(pack, "surface.spv#paint"), ElementsAre("Camera_std140", "maps", "smooth"));
    EXPECT_THAT(refusal({"surface.spv", "--layout", "position:f32x3,normal:f32x3"}),
                HasSubstr("not the uv0 that its name asks for"));
}

TEST_F(Precompiled, AManifestNamesEntryPointsAndTheirStages) {
    compile("a.vert", "void main() { gl_Position = vec4(0); }");
    compile("a.frag", textured);
    ASSERT_TRUE(shell("spirv-link --target-env vulkan1.1 a.vert.spv a.frag.spv -o 'both#1.spv'"));
    const DecodedPack linked = cook({"both#1.spv"});
    EXPECT_THAT(asset_names(linked.pack, AssetKind::shader),
                ElementsAre("both#1.spv#main.frag", "both#1.spv#main.vert"));
    EXPECT_THAT(bindings_of(linked, "both#1.spv#main.vert"), IsEmpty());

    write("a.toml", R"([layouts.own]
        shader = "surface.spv#place"
        [programs.mixed]
        stages = ["surface.spv#place", "both#1.spv#main.frag"]
        layout = "own"
        [programs.whole]
        stages = "both#1.spv")");
    const DecodedPack pack = cook({"a.toml"});
    EXPECT_THAT(asset_names(pack.pack, AssetKind::program), ElementsAre("mixed", "whole"));
    EXPECT_EQ(pack.tables.stages.size(), 4);
    EXPECT_EQ(pack.tables.layouts[0].stride, 20);
    write("a.toml", "[programs.p]\nstages = 'surface.spv#main'");
    EXPECT_THAT(refusal({"a.toml"}),
                HasSubstr("a.toml:1: error: surface.spv has no entry point 'main'; it has place, paint"));
}

TEST_F(Precompiled, AModuleWithACapabilityOfSpirv15IsRaisedIfThatMakesItValid) {
    const auto with_shader_layer = [&](std::string_view declaration) {
        Spirv words = compile("a.geom",
                              fmt::format(R"(layout(points) in; layout(points, max_vertices = 1) out; {}
            void main() {{ gl_Layer = layer; EmitVertex(); }})",
                                          declaration),
                              "vulkan1.1");
        words.insert(words.begin() + spirv_header_words,
                     {2 << spv::WordCountShift | spv::OpCapability, spv::CapabilityShaderLayer});
        write_module(words);
    };
    with_shader_layer("const int layer = 1;");
    const DecodedPack pack = cook({"a.spv", "--strict"});
    EXPECT_EQ(load<std::uint32_t>(&pack.blob(pack.tables.shaders[0].blob)[4]), 0x10500);
    EXPECT_THAT(warnings, HasSubstr("note: raising the module to SPIR-V 1.5"));
    with_shader_layer("layout(binding = 0) uniform U { int layer; };");
    EXPECT_THAT(refusal({"a.spv"}), HasSubstr("ShaderLayer")) << "from 1.4 on, an entry point lists its uniforms too";
}

}  // namespace
}  // namespace kiln::test
