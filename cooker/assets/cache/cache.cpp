#include "cooker/assets/cache/cache.hpp"

#include "cooker/assets/cache/serialization.hpp"

namespace kiln::cooker {
namespace {

std::string relative_to(const fs::path& asset, const fs::path& file) {
    return to_utf8(fs::absolute(file).lexically_proximate(fs::absolute(asset).parent_path()));
}

/// Without `./` and the like, which an absolute path keeps on some systems and not on others.
std::string normal_name(const fs::path& asset, const fs::path& file) {
    return relative_to(fs::absolute(asset).lexically_normal(), fs::absolute(file).lexically_normal());
}

/// The key of a result: that of the main file, and what each reference led to.
Hash result_key(const Hash& key, const fs::path& asset, std::span<const Lookup> lookups) {
    Hasher hasher;
    hasher.add(key);
    for (const Lookup& lookup : lookups) {
        hasher.add(normal_name(asset, lookup.from), lookup.reference, lookup.search, lookup.found.has_value());
        if (lookup.found) hasher.add(normal_name(asset, lookup.found->path), lookup.found->hash);
    }
    return hasher.finish();
}

}  // namespace

Cache::Cache(const fs::path& folder, const RemoteOptions& remote, SpillStore& spill_store, Warnings& warnings)
    : spill_store_(spill_store) {
    if (!folder.empty()) folder_.emplace(folder, warnings);
    if (!remote.url.empty()) remote_.emplace(remote, folder, spill_store, warnings);
}

std::optional<Entry> Cache::read_local(const Hash& key) {
    std::optional<Entry> entry = folder_ ? folder_->read(key, spill_store_) : std::nullopt;
    if (entry && remote_) remote_->queue_upload(*entry, false);
    return entry;
}

std::optional<Entry> Cache::read_remote(const Hash& key) {
    std::optional<Entry> entry = remote_ ? remote_->get(key) : std::nullopt;
    if (entry && folder_) folder_->write(*entry);
    if (entry) spill_store_.keep_or_spill(entry->buffers);
    return entry;
}

std::optional<Entry> Cache::read(const Hash& key) {
    std::optional<Entry> entry = read_local(key);
    return entry ? entry : read_remote(key);
}

void Cache::write(const Entry& entry) {
    if (folder_) folder_->write(entry);
    if (remote_) remote_->queue_upload(entry, true);
}

// The server's list may differ from the one here, as when someone else's material file names other images.
std::optional<CacheHit> Cache::find(const Hash& key, const fs::path& asset, const FileRules& rules) {
    const std::optional<Entry> local = read_local(key);
    if (std::optional<CacheHit> hit = local ? follow(*local, asset, rules) : std::nullopt) return hit;
    const std::optional<Entry> remote = read_remote(key);
    if (!remote || (local && local->header().header_hash == remote->header().header_hash)) return std::nullopt;
    return follow(*remote, asset, rules);
}

std::optional<CacheHit> Cache::follow(const Entry& list, const fs::path& asset, const FileRules& rules) {
    try {
        EntryReader reader(list);
        std::vector<Annotation> references;
        serialize_annotations(reader, references);
        Warnings repeated;
        Sources sources(rules, repeated);
        for (const auto& reference : references) {
            const auto search = static_cast<Search>(reference.number);
            // As in a cook, an image's other paths are tried only until it is found.
            if (search == Search::other_path && !sources.lookups.empty() && sources.lookups.back().found) continue;
            sources.follow(reference.text, {asset.parent_path() / path_from_utf8(reference.file)}, search);
        }

        for (Lookup& lookup : sources.lookups) {
            if (!lookup.found) continue;
            sources.dependencies.insert(lookup.found->path);
            const std::optional<Hash> hash = rules.snapshot->hash(lookup.found->path);
            if (!hash) return std::nullopt;
            lookup.found->hash = *hash;
        }
        const std::optional<Entry> result = read(result_key(list.header().key, asset, sources.lookups));
        if (!result) return std::nullopt;
        reader = EntryReader(*result);
        CacheHit hit{.dependencies = std::move(sources.dependencies), .optional_images = sources.optional_images()};
        std::vector<Annotation> warnings;
        serialize_annotations(reader, warnings);
        for (const auto& [file, line, message, severity] : warnings)
            hit.warnings.push_back({severity, {asset.parent_path() / path_from_utf8(file), line}, message});
        serialize_bundle(reader, hit.bundle);
        for (BlobGroup& group : hit.bundle.groups) {
            if (!group.texture_key) continue;
            std::optional<CookedTexture> texture = find_texture(*group.texture_key);
            if (!texture) return std::nullopt;
            group = std::move(texture->group);
        }
        return hit;
    } catch (const std::exception&) {
        // If a reference now leads to an error, cooking the asset will report it in its proper place.
        return std::nullopt;
    }
}

void Cache::store(const Hash& key, const fs::path& asset, const Sources& sources, const Bundle& bundle) {
    std::vector<Annotation> references;
    for (const Lookup& lookup : sources.lookups)
        references.push_back(
            {relative_to(asset, lookup.from), static_cast<std::uint32_t>(lookup.search), lookup.reference});
    std::vector<Annotation> warnings;
    for (const Diagnostic& warning : sources.warnings.sorted())
        warnings.push_back(
            {relative_to(asset, warning.where.file), warning.where.line, warning.message, warning.severity});

    EntryWriter list;
    serialize_annotations(list, references);
    EntryWriter result;
    serialize_annotations(result, warnings);
    serialize_bundle(result, bundle);
    write(result.entry(result_key(key, asset, sources.lookups)));
    write(list.entry(key));
}

std::optional<CookedTexture> Cache::find_texture(const Hash& key) {
    const std::optional<Entry> entry = read(key);
    if (!entry) return std::nullopt;
    CookedTexture texture;
    try {
        EntryReader reader(*entry);
        serialize_texture(reader, texture);
    } catch (const std::out_of_range&) {
        return std::nullopt;
    }
    texture.group.texture_key = key;
    return texture;
}

void Cache::store_texture(const CookedTexture& texture) {
    EntryWriter writer;
    serialize_texture(writer, texture);
    write(writer.entry(*texture.group.texture_key));
}

void Cache::finish(std::uint64_t max_size) {
    if (remote_) remote_->send_all();
    if (folder_) folder_->evict(max_size);
}

}  // namespace kiln::cooker
