// The commands that read a pack. Each throws if the pack is damaged.
#pragma once

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

struct InspectOptions {
    bool as_json = false;
    bool analyzes = false;  ///< Decodes the indices for the vertex cache's figures, as JSON always does.
    std::string asset{};    ///< If set, only the assets of this name are shown, and whole.
};

/// What is inside and what each asset costs, as tables or as JSON.
std::string inspect(const fs::path& pack, const InspectOptions& options);

/// A line for each asset that was added, removed or changed, with its bytes in each pack, and one that sums up.
std::string diff(const fs::path& old_pack, const fs::path& new_pack);

/// One GLB file with every model, whose default scene joins theirs. A mesh that lacks the level gives its coarsest.
Bytes export_glb(const fs::path& pack, std::uint32_t lod, Warnings& warnings);

/// Writes shaders, textures and mesh data as files. Whatever its name, each stays inside `folder`.
void extract(const fs::path& pack, const fs::path& folder);

}  // namespace kiln::cooker
