// From texture objects to images and maps.
#pragma once

#include "cooker/import/fbx/document.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker::fbx {

/// The texture object that names a file: `texture` itself, or the first inside its layers or shader nodes. Null if
/// none.
const Object* file_texture_in(const Document& document, const Object& texture);

/// The number of a file texture's UV set among a mesh's. Zero if it names none of them.
std::size_t uv_set_of(const Object& texture, std::span<const std::string_view> uv_sets);

class Textures {
public:
    Textures(const Document& document, Sources& sources, Model& model);

    /// The index of a file texture's image. An embedded one that is first met by `Search::beside` is named by that
    /// index, and any other after its file.
    std::uint32_t image_of(const Object& texture, Search search);

    /// `uv_sets` are the names of those of a mesh that has the material.
    MapRecord map_of(const Object& texture, Search search, std::span<const std::string_view> uv_sets);

private:
    [[nodiscard]] SharedBytes content_of(const Object& video) const;

    const Document& document_;
    Sources& sources_;
    Model& model_;
    std::map<std::string_view, std::uint32_t> files_;                  ///< Each is looked for once.
    std::map<std::string_view, const Object*> videos_;                 ///< Those with content, by file name.
    std::map<std::vector<std::string_view>, std::uint32_t> embedded_;  ///< By file name and content.
};

}  // namespace kiln::cooker::fbx
