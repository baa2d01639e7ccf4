#pragma once

#include "cooker/assets/clip_asset.hpp"
#include "cooker/assets/options.hpp"
#include "cooker/texture/read/read.hpp"

namespace kiln::cooker {

/// What a job of the kind `texture` makes.
enum class TextureForm : std::uint8_t { single, cube, array, environment };

/// One source to cook.
struct Job {
    std::string name;
    fs::path path;
    AssetKind kind = AssetKind::model;
    AssetOptions options{};
    bool only_if_unused = false;  ///< An image from a folder: it is an asset of its own only if no model reads it.
    TextureForm form = TextureForm::single;
    std::vector<std::string> parts{};  ///< Of a cube or an array, as the manifest at `path` refers to them.

    /// In `Plan::layouts`, if a manifest has named its layout. `resolve_layouts` puts that into `options`.
    std::optional<std::size_t> named_layout{};

    Location entry{};  ///< Where a manifest lists it, if one does.

    /// Set for a file of `[[clips]]`, which has the kind and the options of its model, and is no asset of its own.
    std::optional<ClipOptions> clips{};

    [[nodiscard]] bool is_lut() const {
        return form != TextureForm::environment && (options.texture.role == TextureRole::lut || is_cube_file(path));
    }
};

}  // namespace kiln::cooker
