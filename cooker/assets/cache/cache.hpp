#pragma once

#include "cooker/assets/cache/folder.hpp"
#include "cooker/assets/cache/remote.hpp"
#include "cooker/assets/cache/versions.hpp"
#include "cooker/files/sources.hpp"
#include "cooker/pack/bundle.hpp"

namespace kiln::cooker {

struct CookedTexture {
    TextureRecord shape;
    BlobGroup group;
    std::string format_note;
    bool is_clamped = false;
};

struct CacheHit {
    Bundle bundle;
    std::vector<Diagnostic> warnings;
    std::set<fs::path> dependencies;
    std::set<fs::path> optional_images;
};

/// Cooked assets in a folder, on a server behind that, in both or in neither. Thread-safe.
///
/// What an asset refers to is known only after it has been cooked, so there are two kinds of entry. Under the hash of
/// the main file and the options lies the list of references that were followed. Following those again gives a second
/// hash, which takes in the files found, and under that lies the result. Paths in both are relative to the asset.
/// A texture has an entry of its own, under the hash of its image and options, to which results refer.
/// An entry that fails its checksum counts as missing.
///
/// What is found is in memory only as far as the spill store's budget allows.
class Cache {
public:
    Cache(const fs::path& folder, const RemoteOptions& remote, SpillStore& spill_store, Warnings& warnings);

    [[nodiscard]] bool is_on() const { return folder_ || remote_; }

    std::optional<CacheHit> find(const Hash& key, const fs::path& asset, const FileRules& rules);
    void store(const Hash& key, const fs::path& asset, const Sources& sources, const Bundle& bundle);

    /// A texture is under the `texture_key` of its group.
    [[nodiscard]] std::optional<CookedTexture> find_texture(const Hash& key);
    void store_texture(const CookedTexture& texture);

    /// Sends the server what it lacks, and trims the folder. No buffer may be needed afterwards.
    void finish(std::uint64_t max_size);

private:
    std::optional<CacheHit> follow(const Entry& list, const fs::path& asset, const FileRules& rules);
    std::optional<Entry> read_local(const Hash& key);
    std::optional<Entry> read_remote(const Hash& key);
    std::optional<Entry> read(const Hash& key);
    void write(const Entry& entry);

    SpillStore& spill_store_;
    std::optional<CacheFolder> folder_;
    std::optional<RemoteCache> remote_;
};

}  // namespace kiln::cooker
