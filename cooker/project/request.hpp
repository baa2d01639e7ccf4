#pragma once

#include "cooker/assets/cache/remote.hpp"
#include "cooker/assets/options.hpp"
#include "cooker/generate/headers.hpp"
#include "cooker/pack/store/spill_store.hpp"

namespace kiln::cooker {

/// What `kiln cook` was asked to do. The options are defaults that a manifest may override.
struct CookRequest {
    std::vector<fs::path> inputs;
    fs::path base;                   ///< If set, files are named by their paths from here.
    std::vector<std::string> files;  ///< Patterns and folders of plain files.
    fs::path files_from;             ///< Where those start. Empty: the current folder.
    fs::path output;
    HeaderFiles headers;
    fs::path depfile;
    fs::path depfile_links;
    fs::path depfile_rest;

    AssetOptions options;
    std::string profile;
    bool has_explicit_layout = false;         ///< Then programs that name no layout are held to the options'.
    std::set<std::string> allowed_compilers;  ///< Of those that manifests describe.
    Compression compression = Compression::normal;
    FileRules rules;

    fs::path cache;
    std::uint64_t cache_size = std::uint64_t{5} << 30;
    RemoteOptions remote;
    std::uint64_t memory_budget = SpillStore::default_memory_budget;  ///< For finished data in memory.
    bool strict = false;

    /// Empty for each that is not wanted.
    [[nodiscard]] std::vector<fs::path> outputs() const {
        return {output, headers.cpp, headers.c, depfile, depfile_rest};
    }
};

}  // namespace kiln::cooker
