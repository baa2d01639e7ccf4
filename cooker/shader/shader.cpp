#include "cooker/shader/shader.hpp"

#include "cooker/files/text_decoder.hpp"
#include "cooker/shader/external/compiler.hpp"
#include "cooker/shader/reflect/default_attributes.hpp"
#include "cooker/shader/spirv/known_part.hpp"
#include "cooker/shader/spirv/part.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

/// Mesh shading and ray tracing need SPIR-V 1.4, which is core from this version of Vulkan on.
constexpr std::uint32_t minor_with_spirv_1_4 = 2;

/// Raises `options.vulkan_minor` if the shader needs that.
Spirv compile_and_validate(SourceFile file, Sources& sources, ShaderOptions& options) {
    file.bytes = decode_text(file.bytes);
    if (trim(as_text(file.bytes.span)).empty()) fail({file.path}, "the file is empty");
    const Stage* stage = stage_from_source(file, sources, options);
    if (stage == nullptr) stage = stage_from_name(file.path);
    if (stage == nullptr)
        fail({file.path},
             "cannot tell the shader's stage; name the file like a.frag or a.frag.glsl, or add #pragma "
             "shader_stage(fragment)");
    if ((stage->bit & mesh_path_stages) != 0 || stage->pipeline == Pipeline::ray_tracing)
        options.vulkan_minor = std::max(options.vulkan_minor, minor_with_spirv_1_4);
    // Any stage needs a newer target once it uses, say, ray queries, and only the compiler can tell. So a shader that
    // fails is tried at each. The errors at the last are those that no target mends.
    for (;; ++options.vulkan_minor) {
        try {
            Spirv spirv = compile_glsl(file, *stage, sources, options);
            validate(spirv, options.vulkan_minor, {file.path});
            return spirv;
        } catch (const CookError&) {
            if (options.vulkan_minor >= newest_vulkan_minor) throw;
        }
    }
}

std::vector<EntryPoint> reflect_valid(const Spirv& spirv, const Location& where, Warnings& warnings) {
    const SpirvModule module(spirv, where);
    note_default_attributes(module, where, warnings);
    return reflect(module, ModulePart(module).build_for_reflection(), where, warnings);
}

Shader build_glsl(const SourceFile& file, Sources& sources, ShaderOptions options) {
    const Location where{file.path};
    Spirv spirv = compile_and_validate(file, sources, options);
    std::vector<EntryPoint> entry_points = reflect_valid(spirv, where, sources.warnings);
    if (!options.debug) spirv = optimize(spirv, options.vulkan_minor, where);
    if (spirv.size() * 4 > max_shader_size) fail(where, "the SPIR-V is larger than {} bytes", max_shader_size);
    return {std::move(spirv), std::move(entry_points)};
}

Shader take_as_it_is(Spirv spirv, const Location& where, Warnings& warnings) {
    const SpirvModule module(spirv, where);
    std::vector<EntryPoint> entry_points =
        reflect(module, validate_known_part(module, where, warnings), where, warnings);
    return {std::move(spirv), std::move(entry_points)};
}

/// Some versions of Slang declare these capabilities of SPIR-V 1.5 in an older module. Empty unless this is such a
/// module, and is valid as 1.5.
std::optional<Shader> take_as_spirv_1_5(Spirv spirv, const Location& where, Warnings& warnings) {
    constexpr std::uint32_t spirv_1_5 = 0x10500;
    if (spirv[1] >= spirv_1_5) return std::nullopt;
    if (!has_capability(spirv, spv::CapabilityShaderLayer) &&
        !has_capability(spirv, spv::CapabilityShaderViewportIndex))
        return std::nullopt;
    spirv[1] = spirv_1_5;
    try {
        Warnings own;
        Shader shader = take_as_it_is(std::move(spirv), where, own);
        for (Diagnostic& diagnostic : own.sorted()) warnings.add(std::move(diagnostic));
        warnings.note(where,
                      "raising the module to SPIR-V 1.5, which its capability ShaderLayer or ShaderViewportIndex "
                      "needs; that takes Vulkan 1.2");
        return shader;
    } catch (const CookError&) {
        return std::nullopt;
    }
}

Shader take_precompiled(ByteSpan bytes, const Location& where, Warnings& warnings) {
    Spirv spirv = spirv_from_bytes(bytes, where);
    std::optional<Shader> raised = take_as_spirv_1_5(spirv, where, warnings);
    return raised ? *std::move(raised) : take_as_it_is(std::move(spirv), where, warnings);
}

}  // namespace

Shader build_shader(const SourceFile& file, Sources& sources, const ShaderOptions& options) {
    if (options.compiler)
        return take_precompiled(run_compiler(file, sources, options).span, {file.path}, sources.warnings);
    if (extension_of(file.path) == ".spv") return take_precompiled(file.bytes.span, {file.path}, sources.warnings);
    return build_glsl(file, sources, options);
}

}  // namespace kiln::cooker
