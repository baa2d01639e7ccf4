#include "cooker/project/uncompressed_note.hpp"

#include <vulkan/vulkan_core.h>

#include "formats/texel_formats.hpp"

namespace kiln::cooker {

std::vector<Diagnostic> note_uncompressed_textures(std::span<const Job> jobs, std::span<const CookedAsset> assets) {
    std::vector<std::string_view> names;
    Location where;
    for (std::size_t at = 0; at < jobs.size(); ++at) {
        if (!assets[at].bundle || jobs[at].options.texture.storage.mode != TextureMode::bc) continue;
        for (const TextureRecord& texture : assets[at].bundle->tables.textures) {
            const bool has_passed_through = texture.psnr == 0;
            if (!has_passed_through || texel_block(texture.format).width > 1 || texture.format == VK_FORMAT_R16_UNORM)
                continue;
            if (names.empty()) where = {jobs[at].path};
            names.push_back(assets[at].bundle->text(texture.name));
        }
    }
    if (names.empty()) return {};
    return {{Severity::note, where,
             fmt::format("keeping the uncompressed texels of '{}'{}; --textures bc7 compresses them", names[0],
                         names.size() == 1 ? "" : fmt::format(" and {} more", names.size() - 1))}};
}

}  // namespace kiln::cooker
