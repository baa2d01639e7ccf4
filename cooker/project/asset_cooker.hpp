// Cooking one asset of any kind, or fetching it from the cache.
#pragma once

#include "cooker/assets/job.hpp"
#include "cooker/assets/texture_asset.hpp"

namespace kiln::cooker {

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
    const FileRules& rules_;
    Compression compression_;
    Cache& cache_;
    SpillStore& spill_store_;
    TextureCooker textures_;
};

}  // namespace kiln::cooker
