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

constexpr std::size_t max_listed = 3;

}  // namespace

std::string describe_skipped(std::span<const fs::path> files) {
    std::string text;
    for (const auto& [extensions, advice] : skipped_formats) {
        const std::vector<std::string_view> known = split(extensions, ' ');
        std::size_t count = 0;
        std::string names;
        for (const fs::path& file : files) {
            if (contains(known, extension_of(file)) && ++count <= max_listed)
                names += fmt::format("{}'{}'", names.empty() ? "" : ", ", to_valid_utf8(to_utf8(file)));
        }
        if (count > max_listed) names += fmt::format(" and {} more", count - max_listed);
        if (count != 0) text += fmt::format("{}{} ({})", text.empty() ? "skipping " : "; ", names, advice);
    }
    return text;
}

}  // namespace kiln::cooker
