// The readers of a glTF file's parts.
#pragma once

#include <map>

#include "cooker/import/gltf/accessor.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker::gltf {

/// Adds materials, the images that they use, and the names of their variants.
void read_materials(const Document& document, Sources& sources, Model& model);

/// Adds a mesh for each primitive, and returns the range that each glTF mesh became. Needs the materials.
std::vector<Range> read_meshes(const Document& document, Warnings& warnings, Model& model);

/// Adds skins and clips. `node_numbers` gives the model's index for each glTF node.
void read_skins(const Document& document, std::span<const std::uint32_t> node_numbers, Model& model);
void read_clips(const Document& document, std::span<const std::uint32_t> node_numbers, Warnings& warnings,
                Model& model);

struct DracoPrimitive {
    std::vector<std::uint32_t> indices;
    std::size_t vertex_count = 0;
    std::map<std::string_view, std::vector<float>> attributes;  ///< By semantic, each with its accessor's width.
};

DracoPrimitive decode_draco(const Document& document, const Json& primitive, const Json& extension);

}  // namespace kiln::cooker::gltf
