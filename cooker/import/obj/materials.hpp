#pragma once

#include <map>

#include "cooker/files/sources.hpp"
#include "cooker/model/model.hpp"

namespace kiln::cooker::obj {

/// The materials of an OBJ file's MTL libraries. Only those that are used, and their images, enter the model.
class MaterialLibraries {
public:
    explicit MaterialLibraries(Sources& sources) : sources_(sources) {}

    /// Reads the files of one `mtllib` statement. A missing one is a warning.
    void read(std::string_view names, const Location& where);

    /// The material's index in `model`. One that no library defines is white, with a warning.
    std::uint32_t use(const std::string& name, const Location& where, Model& model);

    struct ImageReference {
        std::string path;  ///< Empty: there is none.
        Location where;
        MapRecord map;
        std::optional<SourceChannel> pick;
    };

    struct Definition {
        Material material;  ///< Without its maps.
        ImageReference color;
        ImageReference normal;
        ImageReference emission;
        ImageReference opacity;  ///< Only if it is not the image of `color`.
        ImageReference metallic;
        ImageReference roughness;
    };

    struct Library {
        std::map<std::string, Definition> definitions;
        std::vector<Diagnostic> warnings;
    };

private:
    [[nodiscard]] const Definition* find(const std::string& name) const;
    bool read_one(std::string_view name, const Location& where);
    bool is_alpha_of(const ImageReference& opacity, const ImageReference& color);
    Material with_maps(const Definition& definition, Model& model);

    Sources& sources_;
    std::vector<std::shared_ptr<const Library>> libraries_;  ///< Other models may share them.
    std::map<std::string_view, const Definition*> merged_;   ///< Of those that are not searched in place.
    std::map<std::string, std::uint32_t> used_;
    std::set<std::string, std::less<>> statements_;
    bool is_incomplete_ = false;
};

}  // namespace kiln::cooker::obj
