#include "cooker/assets/shader_asset.hpp"

#include "cooker/files/platform.hpp"
#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker {
namespace {

std::string with_stage(std::string_view entry, std::uint32_t stage) {
    return fmt::format("{}{}", entry, stage_with_bit(stage)->extension);
}

std::vector<std::string> shader_names(std::string_view module, std::span<const EntryPoint> entries) {
    if (entries.size() == 1) return {std::string(module)};
    const auto name_of = [](const EntryPoint& entry) { return entry.reflection.text(entry.record.entry_point); };
    std::vector<std::string> names;
    for (const EntryPoint& entry : entries) {
        const std::string own = to_valid_utf8(name_of(entry));
        const bool is_shared = std::ranges::count(entries, name_of(entry), name_of) > 1;
        names.push_back(fmt::format("{}#{}", module, is_shared ? with_stage(own, entry.record.stage) : own));
    }
    return names;
}

/// glslang and SPIRV-Tools walk expressions, blocks and types by recursion, with no limit.
Shader build_or_report_crash(const SourceFile& file, Sources& sources, const ShaderOptions& options) {
    const Diagnostic crash{Severity::error,
                           {file.path},
                           "the shader compiler crashed; split any expression that has thousands of terms or levels"};
    Shader shader;
    run_reporting_crash(to_string(crash) + '\n', [&] { shader = build_shader(file, sources, options); });
    return shader;
}

}  // namespace

Bundle cook_shader(std::string_view name, const SourceFile& file, Sources& sources, const ShaderOptions& options) {
    auto [spirv, entries] = build_or_report_crash(file, sources, options);
    const std::vector<std::string> names = shader_names(name, entries);
    const BlobGroup module = make_group({BufferKind::host, 4}, {.bytes = {SharedBytes::take(std::move(spirv))}});
    Bundle all;
    for (std::size_t at = 0; at < entries.size(); ++at) {
        Bundle one;
        static_cast<Records&>(one) = std::move(entries[at].reflection);
        ShaderRecord record = entries[at].record;
        record.name = one.add_text(names[at]);
        record.blob = one.add_group(module);
        one.add_asset(names[at], AssetKind::shader, add_row(one.tables.shaders, record),
                      at == 0 ? sources.bytes_read : 0);
        all.append(std::move(one));
    }
    return all;
}

bool is_entry_point(const Bundle& bundle, const ShaderRecord& shader, std::string_view entry) {
    const std::string_view own = bundle.text(shader.entry_point);
    return entry.empty() || entry == own || entry == with_stage(own, shader.stage);
}

}  // namespace kiln::cooker
