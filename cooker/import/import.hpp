#pragma once

#include "cooker/files/sources.hpp"
#include "cooker/model/model.hpp"
#include "cooker/model/options.hpp"

namespace kiln::cooker {

/// By its extension: true if a folder's file is to be cooked as a model.
bool is_model_file(const fs::path& path);

/// Reads any supported format into a model whose indices are in range and whose positions are finite.
Model import_model(const SourceFile& file, Sources& sources, const ModelOptions& options);

Model import_obj(const SourceFile& file, Sources& sources, float crease_angle);
Model import_gltf(const SourceFile& file, Sources& sources);
Model import_with_assimp(const SourceFile& file, Sources& sources);

/// The index in `model.images` of the image file that `reference` names. A missing one gets a warning.
std::uint32_t add_image_file(Model& model, std::string_view reference, const Location& from, Sources& sources);

/// The roughness that looks like a Blinn-Phong exponent.
float roughness_from_shininess(float shininess);

}  // namespace kiln::cooker
