#include "cooker/project/texture_notes.hpp"

#include <vulkan/vulkan_core.h>

#include "cooker/texture/blocks/decode.hpp"
#include "cooker/texture/format_names.hpp"
#include "formats/texel_formats.hpp"

namespace kiln::cooker {
namespace {

struct FoundTextures {
    Location where;
    TextureRecord first;
    std::string names;  ///< The first, and how many more.
};

template <class Predicate>
std::optional<FoundTextures> find_textures(std::span<const Job> jobs, std::span<const CookedAsset> assets,
                                           Predicate is_wanted) {
    std::optional<FoundTextures> found;
    std::size_t count = 0;
    for (std::size_t at = 0; at < jobs.size(); ++at) {
        if (!assets[at].bundle) continue;
        for (const TextureRecord& texture : assets[at].bundle->tables.textures) {
            if (!is_wanted(jobs[at].options.texture.storage, texture)) continue;
            if (++count == 1)
                found = {{jobs[at].path}, texture, fmt::format("'{}'", assets[at].bundle->text(texture.name))};
        }
    }
    if (count > 1) found->names += fmt::format(" and {} more", count - 1);
    return found;
}

bool has_passed_through(const TextureRecord& texture) {
    return texture.psnr == 0;
}

}  // namespace

std::vector<Diagnostic> note_uncompressed_textures(std::span<const Job> jobs, std::span<const CookedAsset> assets) {
    const auto found = find_textures(jobs, assets, [](const TextureStorage& storage, const TextureRecord& texture) {
        return storage.mode == TextureMode::bc && has_passed_through(texture) &&
               texel_block(texture.format).width == 1 && texture.format != VK_FORMAT_R16_UNORM;
    });
    if (!found) return {};
    return {{Severity::note, found->where,
             fmt::format("keeping the uncompressed texels of {}; --textures bc7 compresses them", found->names)}};
}

std::vector<Diagnostic> note_idle_rdo(std::span<const Job> jobs, std::span<const CookedAsset> assets) {
    const auto found = find_textures(jobs, assets, [](const TextureStorage& storage, const TextureRecord& texture) {
        return storage.rdo > 0 &&
               (has_passed_through(texture) || !is_bc_format(texture.format) || is_high_range(texture.format));
    });
    if (!found) return {};
    return {
        {Severity::note, found->where,
         fmt::format("--rdo does nothing for {}: it works only where kiln encodes BC1 to BC5 or BC7, and this {} {}",
                     found->names, has_passed_through(found->first) ? "keeps its file's" : "is",
                     format_name(found->first.format))}};
}

}  // namespace kiln::cooker
