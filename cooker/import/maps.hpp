// The images and maps of materials, for all importers.
#pragma once

#include "cooker/files/sources.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker {

/// The last part of a path that a file gives, with either kind of slash.
std::string_view without_folders(std::string_view reference);

/// The index in `model.images` of the image file that `reference` names, or else one of `other_paths`, or else a folder
/// `textures` has. A missing one is reported.
std::uint32_t add_image_file(Model& model, std::string_view reference, const Location& from, Sources& sources,
                             Search search = Search::beside, std::span<const std::string> other_paths = {});

/// For an image that a material can do without: one of a format that kiln does not read counts as missing, with a note.
void drop_if_unreadable(Image& image, const fs::path& file_name, Warnings& warnings);

/// A map that is to be joined with another.
struct MapPart {
    std::optional<MapRecord> map;  ///< Empty: white.
    SourceChannel pick = SourceChannel::grey;
    bool is_inverted = false;
    float strength = 1;
};

/// A map of the image that `composition` makes of two parts, of which at least one has a map. It takes the name,
/// sampler and UVs of the first that has.
MapRecord join_maps(Model& model, Composition composition, const std::array<MapPart, 2>& parts, const Location& where,
                    Warnings& warnings, const SpecularFactors& factors = {});

/// Gives a material one map for metalness and roughness, if either has an image. An image that is there replaces
/// its factor.
void set_metallic_roughness(Material& material, MapPart metallic, MapPart roughness, Model& model,
                            const Location& where, Warnings& warnings);

/// Gives a material the look of a diffuse and a specular colour, each with a map or without.
void set_specular_glossiness(Material& material, const SpecularFactors& factors,
                             const std::optional<MapRecord>& diffuse, const std::optional<MapRecord>& specular,
                             Model& model, const Location& where, Warnings& warnings);

/// Splits a colour of any brightness into the two fields of a material.
void set_emission(MaterialRecord& values, glm::vec3 emission);

/// The roughness that looks like a Blinn-Phong exponent.
float roughness_from_shininess(float shininess);

}  // namespace kiln::cooker
