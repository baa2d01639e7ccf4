// Cooking one asset of any kind, or fetching it from the cache.
#pragma once

#include <variant>

#include "cooker/assets/cache/cache.hpp"
#include "cooker/assets/model_asset.hpp"
#include "cooker/shader/shader.hpp"

namespace kiln::cooker {

struct Job {
    std::string name;
    fs::path path;
    std::variant<ModelOptions, TextureOptions, ShaderOptions> options;
    bool only_if_unused = false;     ///< An image from a folder: it is an asset of its own only if no model reads it.
    std::vector<std::string> faces;  ///< Of a cube, as the manifest at `path` refers to them.
};

struct CookedAsset {
    std::optional<Bundle> bundle;  ///< Empty if it failed.
    std::vector<Diagnostic> diagnostics;
    std::set<fs::path> dependencies;
    std::set<fs::path> optional_images;  ///< Among the dependencies.
    bool was_cached = false;
};

/// Thread-safe.
class AssetCooker {
public:
    AssetCooker(const FileRules& rules, Compression compression, Cache& cache, SpillStore& spill_store,
                ImageProgress progress)
        : rules_(rules),
          compression_(compression),
          cache_(cache),
          spill_store_(spill_store),
          textures_(compression, cache, spill_store, std::move(progress)) {}

    // Bad input is reported in the result of `cook_uncached`, not thrown.

    [[nodiscard]] std::optional<CookedAsset> find_in_cache(const Job& job) const;
    CookedAsset cook_uncached(const Job& job);

    /// One or the other.
    CookedAsset cook(const Job& job);

private:
    Bundle run_stages(const Job& job, const SourceFile& file, Sources& sources);

    const FileRules& rules_;
    Compression compression_;
    Cache& cache_;
    SpillStore& spill_store_;
    TextureCooker textures_;
};

}  // namespace kiln::cooker
