#include <glslang/Public/ResourceLimits.h>
#include <glslang/Public/ShaderLang.h>
#include <glslang/SPIRV/GlslangToSpv.h>

#include <deque>

#include "cooker/files/text_decoder.hpp"
#include "cooker/shader/shader.hpp"

namespace kiln::cooker {
namespace {

constexpr std::size_t max_include_count = 16384;

/// In the order of `stages`.
constexpr std::array<EShLanguage, stages.size()> languages = {
    EShLangVertex,     EShLangTessControl, EShLangTessEvaluation, EShLangGeometry, EShLangTask,
    EShLangMesh,       EShLangFragment,    EShLangCompute,        EShLangRayGen,   EShLangAnyHit,
    EShLangClosestHit, EShLangMiss,        EShLangIntersect,      EShLangCallable};

constexpr std::string_view arb_includes = "GL_ARB_shading_language_include";

/// glslang knows includes only by Google's name for them. Returns whether the text asked by OpenGL's.
bool rename_include_extension(std::string& text) {
    // As long as the other, so that nothing has to move.
    constexpr std::string_view google_includes = "GL_GOOGLE_include_directive    ";
    bool has_asked = false;
    for (std::size_t at = text.find(arb_includes); at != std::string::npos; at = text.find(arb_includes, at + 1)) {
        if (!trim(std::string_view(text).substr(0, at)).ends_with("extension")) continue;
        const std::string_view line = std::string_view(text).substr(at, text.find('\n', at) - at);
        if (line.find("disable") != std::string_view::npos) continue;
        text.replace(at, arb_includes.size(), google_includes);
        has_asked = true;
    }
    return has_asked;
}

/// Resolves includes, and keeps the names that glslang knows files by. Those are relative to the shader, so that
/// debug information is the same in any checkout.
class Includer final : public glslang::TShader::Includer {
public:
    Includer(const fs::path& main, Sources& sources, const VirtualIncludes& supplied)
        : folder_(main.parent_path()), sources_(sources), supplied_(supplied) {}

    std::map<std::string, fs::path> paths;

    /// A file's text as glslang is to get it.
    std::string prepare(ByteSpan decoded) {
        std::string text = std::string(as_text(decoded)) + "\n";
        has_arb_paths_ |= rename_include_extension(text);
        return text;
    }

    std::string name_for(const fs::path& path) {
        std::string name = to_utf8(
            fs::absolute(path).lexically_normal().lexically_proximate(fs::absolute(folder_ / ".").lexically_normal()));
        // glslang pastes the name into a #line directive.
        std::ranges::replace_if(
            name, [](unsigned char letter) { return letter < ' ' || letter > '~' || letter == '"' || letter == '\\'; },
            '_');
        while (paths.try_emplace(name, path).first->second.lexically_normal() != path.lexically_normal()) name += '_';
        return name;
    }

    IncludeResult* includeLocal(const char* header, const char* includer, std::size_t depth) override {
        IncludeResult* const result = include(header, includer, depth, Search::quoted_include);
        // After a failure glslang asks `includeSystem`, which is to give the same answer.
        if (result->headerName.empty()) refusal_ = result;
        return result;
    }

    IncludeResult* includeSystem(const char* header, const char* includer, std::size_t depth) override {
        return refusal_ != nullptr ? std::exchange(refusal_, nullptr)
                                   : include(header, includer, depth, Search::angled_include);
    }

    void releaseInclude(IncludeResult* /*result*/) override {}

private:
    /// With no name, `text` is an error.
    IncludeResult* answer(const std::string& name, std::string text) {
        const std::string& kept = texts_.emplace_back(std::move(text));
        return &results_.emplace_back(name, kept.data(), kept.size(), nullptr);
    }

    IncludeResult* include(std::string_view header, const std::string& includer, std::size_t depth, Search search) {
        if (depth > max_include_depth && broken_limit_.empty())
            broken_limit_ = "includes nest too deeply; a file that includes itself needs #pragma once";
        if (++include_count_ > max_include_count && broken_limit_.empty())
            broken_limit_ = fmt::format("a shader may have at most {} includes", max_include_count);
        return broken_limit_.empty() ? find(header, includer, search) : answer("", broken_limit_);
    }

    IncludeResult* find(std::string_view header, const std::string& includer, Search search) {
        // In OpenGL's tree of names, the root stands for the shader's folders.
        if (has_arb_paths_ && header.starts_with('/')) {
            const std::string_view below_root = header.substr(std::min(header.find_first_not_of('/'), header.size()));
            IncludeResult* const result = find(below_root, "", Search::quoted_include);
            if (!result->headerName.empty()) return result;
        }
        if (const auto found = supplied_.find(header); found != supplied_.end()) {
            paths.try_emplace(found->first, path_from_utf8(header));
            return answer(found->first, included_once_.insert(path_from_utf8(header)).second ? found->second : "\n");
        }
        try {
            const auto from = paths.find(includer);
            const std::optional<SourceFile> file =
                sources_.find(header, {from != paths.end() ? from->second : folder_ / "?"}, search);
            if (!file) return answer("", "no such file beside this one or in an -I folder");
            const std::string text = prepare(decode_text(file->bytes).span);
            const bool is_guarded =
                std::ranges::any_of(find_pragmas(text), [](const Pragma& pragma) { return pragma.text == "once"; });
            const bool is_repeat = is_guarded && !included_once_.insert(real_path(file->path)).second;
            return answer(name_for(file->path), is_repeat ? "\n" : text);
        } catch (const std::exception&) {
            return answer("", current_errors({}).front().message);
        }
    }

    fs::path folder_;
    Sources& sources_;
    const VirtualIncludes& supplied_;
    std::deque<std::string> texts_;
    std::deque<IncludeResult> results_;
    std::set<fs::path> included_once_;
    IncludeResult* refusal_ = nullptr;
    std::size_t include_count_ = 0;
    std::string broken_limit_;
    bool has_arb_paths_ = false;
};

/// Splits a leading `name:line: ` off a line of glslang's log.
Location take_location(std::string_view& text, const Includer& includer, const fs::path& main) {
    for (std::size_t colon = text.find(':'); colon != std::string_view::npos; colon = text.find(':', colon + 1)) {
        const std::size_t end = text.find(": ", colon + 1);
        const std::optional<std::uint32_t> line = parse_unsigned(text.substr(colon + 1, end - colon - 1));
        if (!line || end == std::string_view::npos) continue;
        const auto known = includer.paths.find(std::string(text.substr(0, colon)));
        text.remove_prefix(end + 2);
        return {known != includer.paths.end() ? known->second : main, *line};
    }
    return {main};
}

/// Hands the log's warnings to `sources`, and throws its errors unless the step succeeded.
void report(std::string_view log, bool succeeded, const Includer& includer, const fs::path& main, Sources& sources) {
    std::vector<Diagnostic> errors;
    for (std::string_view line : split(log, '\n')) {
        const std::string_view kind = take_word(line);
        line = trim(line);
        const Location where = take_location(line, includer, main);
        if (line.starts_with("'' :")) line = trim(line.substr(4));
        const bool is_noise = line.find("compilation terminated") != std::string_view::npos ||
                              line.ends_with("No code generated.") || line.starts_with("'#pragma once'");
        if (kind == "ERROR:" && !is_noise) errors.push_back({Severity::error, where, std::string(line)});
        if (kind == "WARNING:" && !is_noise) sources.warnings.add(where, "{}", line);
    }
    if (succeeded) return;
    if (errors.empty()) fail({main}, "{}", trim(log));
    throw CookError(std::move(errors));
}

std::string preamble_for(const ShaderOptions& options) {
    std::string text = "#extension GL_GOOGLE_include_directive : enable\n";
    for (const auto& [name, value] : options.definitions) text += fmt::format("#define {} {}\n", name, value);
    return text;
}

/// A shader that glslang is ready to preprocess or parse, with the text that it points to.
struct GlslUnit {
    GlslUnit(const SourceFile& file, EShLanguage language, Sources& sources, const ShaderOptions& options)
        : includer(file.path, sources, *options.includes),
          name(includer.name_for(file.path)),
          text(includer.prepare(file.bytes.span)),
          preamble(preamble_for(options)),
          shader(language),
          messages(static_cast<EShMessages>(EShMsgSpvRules | EShMsgVulkanRules |
                                            (options.debug ? EShMsgDebugInfo : EShMsgDefault))) {
        shader.setStringsWithLengthsAndNames(&text_pointer, &size, &name_pointer, 1);
        shader.setPreamble(preamble.c_str());
        shader.setEnvInput(glslang::EShSourceGlsl, language, glslang::EShClientVulkan, 100);
        shader.setEnvClient(
            glslang::EShClientVulkan,
            std::array{glslang::EShTargetVulkan_1_0, glslang::EShTargetVulkan_1_1, glslang::EShTargetVulkan_1_2,
                       glslang::EShTargetVulkan_1_3}[options.vulkan_minor]);
        shader.setEnvTarget(glslang::EShTargetSpv,
                            std::array{glslang::EShTargetSpv_1_0, glslang::EShTargetSpv_1_3, glslang::EShTargetSpv_1_5,
                                       glslang::EShTargetSpv_1_6}[options.vulkan_minor]);
    }

    Includer includer;
    std::string name;
    std::string text;
    std::string preamble;
    const char* name_pointer = name.c_str();
    const char* text_pointer = text.c_str();
    int size = static_cast<int>(text.size());
    glslang::TShader shader;
    EShMessages messages;
};

constexpr int default_glsl_version = 450;

void start_glslang() {
    [[maybe_unused]] static const bool initialized = glslang::InitializeProcess();
}

}  // namespace

const Stage* stage_from_source(const SourceFile& file, Sources& sources, const ShaderOptions& options) {
    const std::string_view text = as_text(file.bytes.span);
    if (!has_conditional_stage_pragma(text)) return stage_from_pragma(text, file.path);
    start_glslang();
    // Extensions are refused in the wrong stage and for too old a target, so each stage that a pragma names is tried.
    ShaderOptions newest = options;
    newest.vulkan_minor = newest_vulkan_minor;
    const std::vector<Pragma> pragmas = find_pragmas(text);
    for (std::size_t at = 0; at < stages.size(); ++at) {
        const auto names_it = [&](const Pragma& pragma) {
            return pragma.text == fmt::format("shader_stage({})", stages[at].name) ||
                   pragma.text == fmt::format("shader_stage({})", stages[at].extension.substr(1));
        };
        if (std::ranges::none_of(pragmas, names_it)) continue;
        GlslUnit unit(file, languages[at], sources, newest);
        std::string kept;
        if (unit.shader.preprocess(GetDefaultResources(), default_glsl_version, ENoProfile, false, false, unit.messages,
                                   &kept, unit.includer))
            return stage_from_pragma(kept, file.path);
    }
    // Compiling it for any stage will say what is wrong.
    return stage_from_pragma(text, file.path);
}

Spirv compile_glsl(const SourceFile& file, const Stage& stage, Sources& sources, const ShaderOptions& options) {
    start_glslang();
    const EShLanguage language = languages[static_cast<std::size_t>(&stage - stages.data())];
    GlslUnit unit(file, language, sources, options);
    const bool parsed =
        unit.shader.parse(GetDefaultResources(), default_glsl_version, false, unit.messages, unit.includer);
    report(unit.shader.getInfoLog(), parsed, unit.includer, file.path, sources);

    glslang::TProgram program;
    program.addShader(&unit.shader);
    const bool linked = program.link(unit.messages);
    report(program.getInfoLog(), linked, unit.includer, file.path, sources);

    glslang::SpvOptions settings;
    settings.generateDebugInfo = options.debug;
    spv::SpvBuildLogger logger;
    Spirv spirv;
    glslang::GlslangToSpv(*program.getIntermediate(language), spirv, &logger, &settings);
    if (const std::string log = logger.getAllMessages(); !log.empty())
        sources.warnings.add({file.path}, "{}", trim(log));
    return spirv;
}

}  // namespace kiln::cooker
