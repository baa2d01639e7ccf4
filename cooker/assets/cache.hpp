#pragma once

#include <atomic>

#include "cooker/files/sources.hpp"
#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

struct CacheHit {
    Bundle bundle;
    std::vector<Diagnostic> warnings;
    std::set<fs::path> dependencies;
};

/// Cooked assets in a folder that any number of threads, processes and machines may share.
///
/// What an asset refers to is known only after it has been cooked, so there are two kinds of entry. Under the hash of
/// the main file and the options lies the list of references that were followed. Following those again gives a second
/// hash, which takes in the files found, and under that lies the result. Paths in both are relative to the asset.
/// An entry appears whole or not at all, and one that fails its checksum counts as missing.
class Cache {
public:
    /// A failure to write is no more than a warning.
    Cache(fs::path folder, Warnings& warnings) : folder_(std::move(folder)), warnings_(warnings) {}

    std::optional<CacheHit> find(const Hash& key, const fs::path& asset, const FileRules& rules) const;
    void store(const Hash& key, const fs::path& asset, const Sources& sources, const Bundle& bundle);

    /// If anything was stored, removes the entries that were used longest ago until the rest fit in `max_size`.
    void evict(std::uint64_t max_size) const;

private:
    [[nodiscard]] fs::path path_of(const Hash& key) const;

    fs::path folder_;
    Warnings& warnings_;
    std::atomic<bool> has_grown_ = false;
};

}  // namespace kiln::cooker
