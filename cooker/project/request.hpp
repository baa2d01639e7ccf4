#pragma once

#include "cooker/assets/asset_cooker.hpp"

namespace kiln::cooker {

/// What `kiln cook` was asked to do. The options are defaults that a manifest may override.
struct CookRequest {
    std::vector<fs::path> inputs;
    fs::path output;
    fs::path header;
    fs::path depfile;
    fs::path depfile_links;

    ModelOptions model;
    bool has_explicit_layout = false;  ///< Then programs that name no layout are held to `model.layout`.
    TextureRole texture_role = TextureRole::color;
    ShaderOptions shader;
    std::set<std::string> allowed_compilers;  ///< Of those that manifests describe.
    Compression compression = Compression::normal;
    FileRules rules;

    fs::path cache;
    std::uint64_t cache_size = std::uint64_t{5} << 30;
    bool strict = false;
};

}  // namespace kiln::cooker
