#pragma once

#include <nlohmann/json.hpp>

#include "cooker/import/gltf/names.hpp"
#include "cooker/pack/open_pack.hpp"

namespace kiln::cooker {

using Json = nlohmann::json;

/// A glTF document under construction, with its binary chunk.
class GlbWriter {
public:
    Json document = {{"asset", {{"version", "2.0"}, {"generator", "kiln"}}}};

    /// Appends to a top-level array, and returns the index there.
    std::size_t add(const char* array, Json item);

    std::size_t add_view(ByteSpan bytes);
    std::size_t add_accessor(ByteSpan bytes, gltf::Component component, std::size_t count, std::uint32_t width);
    std::size_t add_floats(std::span<const float> values, std::uint32_t width, bool with_bounds = false);
    void use_extension(const std::string& name) { extensions_.insert(name); }

    /// Throws if the file would pass GLB's limit of 4 GiB.
    Bytes finish();

private:
    Bytes binary_;
    std::set<std::string> extensions_;
};

/// An object with a `name`, unless that is empty.
Json named(std::string_view name);

/// Null if the text is not JSON.
Json parse_or_null(std::string_view text);

/// Does nothing unless the text is JSON.
void add_extras(Json& object, std::string_view text);

/// Adds all materials in order, with their textures and samplers.
void export_materials(const DecodedPack& source, GlbWriter& glb, Warnings& warnings);

}  // namespace kiln::cooker
