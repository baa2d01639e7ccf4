#include "cooker/shader/shader.hpp"

#include <spirv-tools/libspirv.hpp>
#include <spirv-tools/optimizer.hpp>

#include "cooker/files/text_decoder.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

constexpr std::uint32_t spirv_magic = 0x07230203;

/// Mesh shading and ray tracing need SPIR-V 1.4, which is core from this version of Vulkan on.
constexpr std::uint32_t minor_with_spirv_1_4 = 2;

spv_target_env environment_of(std::uint32_t vulkan_minor) {
    return std::array{SPV_ENV_VULKAN_1_0, SPV_ENV_VULKAN_1_1, SPV_ENV_VULKAN_1_2, SPV_ENV_VULKAN_1_3}[vulkan_minor];
}

spvtools::MessageConsumer keep_first_error(std::string& message) {
    return [&message](spv_message_level_t level, const char*, const spv_position_t&, const char* text) {
        if (level <= SPV_MSG_ERROR && message.empty()) message = text;
    };
}

void validate(const Spirv& spirv, std::uint32_t vulkan_minor, const Location& where) {
    std::string message;
    spvtools::SpirvTools tools(environment_of(vulkan_minor));
    tools.SetMessageConsumer(keep_first_error(message));
    spvtools::ValidatorOptions options;
    options.SetScalarBlockLayout(true);
    if (!tools.Validate(spirv.data(), spirv.size(), options))
        fail(where, "the SPIR-V is not valid for {}: {}", target_env_names[vulkan_minor], trim(message));
}

Spirv optimize(const Spirv& spirv, std::uint32_t vulkan_minor, const Location& where) {
    std::string message;
    spvtools::Optimizer optimizer(environment_of(vulkan_minor));
    optimizer.SetMessageConsumer(keep_first_error(message));
    optimizer.RegisterPass(spvtools::CreateStripDebugInfoPass())
        .RegisterPerformancePasses()
        .RegisterPass(spvtools::CreateCompactIdsPass());
    spvtools::OptimizerOptions options;
    options.set_run_validator(false);
    options.set_preserve_spec_constants(true);
    Spirv optimized;
    if (!optimizer.Run(spirv.data(), spirv.size(), &optimized, options))
        fail(where, "the optimizer failed: {}; --debug-shaders skips it", trim(message));
    validate(optimized, vulkan_minor, where);
    return optimized;
}

Spirv read_spirv(const SourceFile& file) {
    const ByteSpan bytes = file.bytes.span;
    if (bytes.size() < 20 || bytes.size() % 4 != 0 || load<std::uint32_t>(bytes.data()) != spirv_magic) {
        fail({file.path}, "this is not little-endian SPIR-V, or it is cut short");
    }
    Spirv spirv(bytes.size() / 4);
    std::memcpy(spirv.data(), bytes.data(), bytes.size());
    validate(spirv, count_of(target_env_names) - 1, {file.path});
    return spirv;
}

/// Raises `options.vulkan_minor` if the shader needs that.
Spirv compile_and_validate(SourceFile file, Sources& sources, ShaderOptions& options) {
    file.bytes = decode_text(file.bytes);
    if (trim(as_text(file.bytes.span)).empty()) fail({file.path}, "the file is empty");
    const Stage* stage = stage_from_pragma(as_text(file.bytes.span), file.path);
    if (stage == nullptr) stage = stage_from_name(file.path);
    if (stage == nullptr)
        fail({file.path},
             "cannot tell the shader's stage; name the file like a.frag or a.frag.glsl, or add #pragma "
             "shader_stage(fragment)");
    if (stage->bit > 0x20) options.vulkan_minor = std::max(options.vulkan_minor, minor_with_spirv_1_4);
    for (;;) {
        try {
            Spirv spirv = compile_glsl(file, *stage, sources, options);
            validate(spirv, options.vulkan_minor, {file.path});
            return spirv;
        } catch (const CookError& error) {
            // An ordinary stage needs it too once it uses, say, ray queries, and only the compiler can tell.
            const bool wants_newer = std::ranges::any_of(error.diagnostics(), [](const Diagnostic& diagnostic) {
                return to_lower(diagnostic.message).find("spir-v version") != std::string::npos;
            });
            if (!wants_newer || options.vulkan_minor >= minor_with_spirv_1_4) throw;
            ++options.vulkan_minor;
        }
    }
}

}  // namespace

Bundle cook_shader(std::string_view name, const SourceFile& file, Sources& sources, const ShaderOptions& options) {
    const bool is_ready_made = extension_of(file.path) == ".spv";
    ShaderOptions raised = options;
    Spirv spirv = is_ready_made ? read_spirv(file) : compile_and_validate(file, sources, raised);

    Bundle bundle;
    ShaderRecord record = reflect(spirv, {file.path}, bundle);
    if (!is_ready_made && !options.debug) spirv = optimize(spirv, raised.vulkan_minor, {file.path});
    if (spirv.size() * 4 > max_shader_size) fail({file.path}, "the SPIR-V is larger than {} bytes", max_shader_size);
    record.name = bundle.add_text(name);
    record.blob = bundle.add_block(make_block({BufferKind::host, 4}, SharedBytes::take(std::move(spirv))));
    bundle.add_asset(name, AssetKind::shader, add_row(bundle.tables.shaders, record), sources.bytes_read);
    return bundle;
}

}  // namespace kiln::cooker
