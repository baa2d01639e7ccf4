#include "cooker/project/plan/skipped_files.hpp"

#include "cooker/base/strings.hpp"
#include "cooker/files/text_decoder.hpp"

namespace kiln::cooker {
namespace {

struct SkippedFormats {
    std::string_view extensions;
    std::string_view advice;
};

constexpr auto skipped_formats = std::to_array<SkippedFormats>({
    {".psd .psb .xcf .kra .afphoto .clip .svg .gif .avif .heic .jxl .jp2 .ppm .pgm .pfm .astc .pvr",
     "export PNG, TIFF or OpenEXR"},
    {".spp .sbs .sbsar", "export the textures as PNG"},
    {".blend .max .ma .mb .c4d .ztl .zpr .skp .hip .lxo .3dm .usd .usda .usdc .usdz .abc .vox .step .stp .dxf .x3d "
     ".wrl",
     "export glTF or FBX"},
    {".md2 .md3 .md5mesh .md5anim .smd .iqm .bvh .b3d .ase .ac", "name the file itself, or export glTF"},
    {".hlsl .slang .fx .wgsl .metal", "compile to SPIR-V, or name a compiler in a manifest"},
});

constexpr std::string_view plain_advice =
    "add them as they are with --files, FILES in CMake, or [[files]] in a manifest";

/// Parts of models and shaders, documents, code, and what builds and other tools leave behind.
constexpr std::string_view unremarkable_extensions =
    ".mtl .glsl .hlsli .inc .md .rst .c .cc .cpp .h .hpp .cmake .bzl .bazel .kpack .kcache .d .meta .import .bak "
    ".blend1";

bool is_unremarkable(const fs::path& file) {
    const std::string stem = to_lower(to_utf8(file.stem()));
    return contains(split(unremarkable_extensions, ' '), extension_of(file)) || stem.starts_with("sent-to-") ||
           to_lower(to_utf8(file.filename())) == "thumbs.db" ||
           (contains(Names<2>{"", ".txt"}, extension_of(file)) &&
            contains(Names<6>{"readme", "license", "licence", "cmakelists", "makefile", "build"}, stem));
}

std::string_view advice_for(const fs::path& file) {
    for (const auto& [extensions, advice] : skipped_formats) {
        if (contains(split(extensions, ' '), extension_of(file))) return advice;
    }
    return is_unremarkable(file) ? "" : plain_advice;
}

std::string list_some(std::span<const fs::path> files, std::size_t max_listed) {
    std::string names;
    for (const fs::path& file : files.first(std::min(files.size(), max_listed)))
        names += fmt::format("{}'{}'", names.empty() ? "" : ", ", to_valid_utf8(to_utf8(file)));
    return files.size() > max_listed ? fmt::format("{} and {} more", names, files.size() - max_listed) : names;
}

std::string describe_skipped(std::span<const fs::path> files) {
    std::map<std::string_view, std::vector<fs::path>> by_advice;
    for (const fs::path& file : files) by_advice[advice_for(file)].push_back(file);
    std::string text;
    const auto describe = [&](std::string_view advice, std::size_t max_listed) {
        if (by_advice.contains(advice))
            text += fmt::format("{}{} ({})", text.empty() ? "skipping " : "; ",
                                list_some(by_advice[advice], max_listed), advice);
    };
    for (const SkippedFormats& formats : skipped_formats) describe(formats.advice, 3);
    describe(plain_advice, 8);
    return text;
}

}  // namespace

std::vector<Diagnostic> note_skipped_files(const Plan& plan, const std::set<fs::path>& read) {
    if (plan.skipped.empty()) return {};
    const auto normal = [current = fs::current_path()](const fs::path& path) {
        return (current / path).lexically_normal();
    };
    std::set<fs::path> used;
    std::ranges::transform(read, std::inserter(used, used.end()), normal);
    std::vector<Diagnostic> notes;
    for (const auto& entry : plan.skipped) {
        std::vector<fs::path> files = entry.second;
        std::erase_if(files, [&](const fs::path& file) { return used.contains(normal(entry.first / file)); });
        if (std::string text = describe_skipped(files); !text.empty())
            notes.push_back({Severity::note, {entry.first}, std::move(text)});
    }
    return notes;
}

}  // namespace kiln::cooker
