#pragma once

#include "cooker/assets/model_options.hpp"
#include "cooker/assets/texture_asset.hpp"
#include "cooker/files/sources.hpp"

namespace kiln::cooker {

struct ModelContext {
    std::string_view name;
    const ModelOptions& options;
    const TextureStorage& storage;
    Sources& sources;
    TextureCooker& textures;
};

Bundle cook_model(const SourceFile& file, const ModelContext& context);

/// Adds the materials, and the textures that they use.
void add_materials(Bundle& bundle, const Model& model, const ModelContext& context);

/// Adds the variants of materials. The model must still have its meshes.
void add_variants(Bundle& bundle, const Model& model);

void add_clip(Bundle& bundle, const Clip& clip);

/// Adds nodes, scenes, cameras, lights, skins, clips and collision meshes, and returns a record that spans every table.
/// The meshes and materials must be there already.
ModelRecord add_scene_graph(Bundle& bundle, const Model& model);

}  // namespace kiln::cooker
