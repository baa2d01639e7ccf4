#include "cooker/assets/cache/cache.hpp"

#include "formats/sections.hpp"

namespace kiln::cooker {
namespace {

// A `Writer` and a `Reader` go through the same `transfer` functions, so the two cannot disagree.

struct Writer {
    Bytes bytes;
    std::vector<SharedParcel> parcels;

    Entry entry(const Hash& key) const { return make_entry(key, bytes, parcels); }

    void value(const auto& value) { append_value(bytes, value); }
    void array(const auto& values) {
        value(std::uint64_t{std::size(values)});
        append(bytes, bytes_of(values));
    }
    void parcel(const SharedParcel& one) { parcels.push_back(one); }
    void each(const auto& items, auto transfer) {
        value(std::uint64_t{items.size()});
        for (const auto& item : items) transfer(item);
    }
};

struct Reader {
    explicit Reader(const Entry& entry) : rest(entry.records()), parcels(entry.parcels) {}

    ByteSpan rest;
    std::span<const SharedParcel> parcels;

    ByteSpan take(std::uint64_t count, std::size_t size = 1) {
        if (count > rest.size() / size) throw std::out_of_range("the cache entry is cut short");
        return std::exchange(rest, rest.subspan(count * size)).first(count * size);
    }
    std::uint64_t count() { return load<std::uint64_t>(take(8).data()); }

    template <class Value>
    void value(Value& value) {
        value = load<Value>(take(sizeof value).data());
    }
    void array(auto& values) {
        const ByteSpan data = take(count(), sizeof values[0]);
        values.resize(data.size() / sizeof values[0]);
        std::ranges::copy(data, reinterpret_cast<std::byte*>(values.data()));
    }
    void parcel(SharedParcel& one) {
        if (parcels.empty()) throw std::out_of_range("the cache entry lacks a parcel");
        one = std::exchange(parcels, parcels.subspan(1)).front();
    }
    void each(auto& items, auto transfer) {
        for (std::uint64_t left = count(); left > 0; --left) transfer(items.emplace_back());
    }
};

/// A reference that was followed, or a warning. Either has a file, a number and a text.
struct Note {
    std::string file;
    std::uint32_t number = 0;
    std::string text;
    Severity severity = Severity::warning;
};

void transfer_notes(auto& stream, auto& notes) {
    stream.each(notes, [&](auto& note) {
        stream.array(note.file);
        stream.value(note.number);
        stream.array(note.text);
        stream.value(note.severity);
    });
}

void transfer_block(auto& stream, auto& block) {
    stream.value(block.id);
    stream.value(block.types);
    stream.array(block.blobs);
    stream.array(block.fields);
    stream.each(block.raw_sides, [&](auto& side) { stream.parcel(side); });
    stream.each(block.chunks, [&](auto& chunk) {
        stream.value(chunk.codec);
        stream.value(chunk.sizes);
        stream.parcel(chunk.bytes);
    });
}

/// Of a block that has an entry of its own, only the key is transferred.
void transfer_bundle(auto& stream, auto& bundle) {
    for_each_table([&](Section, auto& table) { stream.array(table); }, bundle.tables);
    stream.each(bundle.blocks, [&](auto& block) {
        stream.value(block.cache_key);
        if (block.cache_key == Hash()) transfer_block(stream, block);
    });
}

void transfer_texture(auto& stream, auto& texture) {
    stream.value(texture.shape);
    stream.array(texture.remark);
    transfer_block(stream, texture.block);
}

std::string relative_to(const fs::path& asset, const fs::path& file) {
    return to_utf8(fs::absolute(file).lexically_proximate(fs::absolute(asset).parent_path()));
}

/// Without `./` and the like, which an absolute path keeps on some systems and not on others.
std::string normal_name(const fs::path& asset, const fs::path& file) {
    return relative_to(fs::absolute(asset).lexically_normal(), fs::absolute(file).lexically_normal());
}

/// The key of a result: that of the main file, and what each reference led to.
Hash result_key(const Hash& key, const fs::path& asset, std::span<const Lookup> lookups,
                const std::function<Hash(const SourceFile&)>& hash_of) {
    Hasher hasher;
    hasher.add(key);
    for (const Lookup& lookup : lookups) {
        hasher.add(normal_name(asset, lookup.from), lookup.reference, lookup.search, lookup.found.has_value());
        if (lookup.found) hasher.add(normal_name(asset, lookup.found->path), hash_of(*lookup.found));
    }
    return hasher.finish();
}

}  // namespace

Cache::Cache(const fs::path& folder, const RemoteOptions& remote, Spool& spool, Warnings& warnings) : spool_(spool) {
    if (!folder.empty()) folder_.emplace(folder, warnings);
    if (!remote.url.empty()) remote_.emplace(remote, folder, warnings);
}

std::optional<Entry> Cache::read_local(const Hash& key) {
    std::optional<Entry> entry = folder_ ? folder_->read(key, spool_) : std::nullopt;
    if (entry && remote_) remote_->offer(*entry, false);
    return entry;
}

std::optional<Entry> Cache::read_remote(const Hash& key) {
    std::optional<Entry> entry = remote_ ? remote_->get(key) : std::nullopt;
    if (entry && folder_) folder_->write(*entry);
    if (entry) spool_.keep(entry->parcels);
    return entry;
}

std::optional<Entry> Cache::read(const Hash& key) {
    std::optional<Entry> entry = read_local(key);
    return entry ? entry : read_remote(key);
}

void Cache::write(const Entry& entry) {
    if (folder_) folder_->write(entry);
    spool_.keep(entry.parcels);
    if (remote_) remote_->offer(entry, true);
}

// The server's list may differ from the one here, as when someone else's material file names other images.
std::optional<CacheHit> Cache::find(const Hash& key, const fs::path& asset, const FileRules& rules) {
    const std::optional<Entry> local = read_local(key);
    if (std::optional<CacheHit> hit = local ? follow(*local, asset, rules) : std::nullopt) return hit;
    const std::optional<Entry> remote = read_remote(key);
    if (!remote || (local && local->header().seal == remote->header().seal)) return std::nullopt;
    return follow(*remote, asset, rules);
}

std::optional<CacheHit> Cache::follow(const Entry& list, const fs::path& asset, const FileRules& rules) {
    try {
        Reader reader(list);
        std::vector<Note> references;
        transfer_notes(reader, references);
        Warnings repeated;
        Sources sources(rules, repeated);
        for (const auto& reference : references)
            sources.follow(reference.text, {asset.parent_path() / path_from_utf8(reference.file)},
                           static_cast<Search>(reference.number));

        const Hash full_key = result_key(list.header().key, asset, sources.lookups, [&](const SourceFile& file) {
            sources.dependencies.insert(file.path);
            const std::optional<Hash> hash = hash_file(file.path);
            if (!hash) fail({file.path}, "cannot read");
            return *hash;
        });
        const std::optional<Entry> result = read(full_key);
        if (!result) return std::nullopt;
        reader = Reader(*result);
        CacheHit hit{.dependencies = std::move(sources.dependencies), .supplements = sources.supplements()};
        std::vector<Note> warnings;
        transfer_notes(reader, warnings);
        for (const auto& [file, line, message, severity] : warnings)
            hit.warnings.push_back({severity, {asset.parent_path() / path_from_utf8(file), line}, message});
        transfer_bundle(reader, hit.bundle);
        for (Block& block : hit.bundle.blocks) {
            if (block.cache_key == Hash()) continue;
            std::optional<CookedTexture> texture = find_texture(block.cache_key);
            if (!texture) return std::nullopt;
            block = std::move(texture->block);
        }
        return hit;
    } catch (const std::exception&) {
        // If a reference now leads to an error, cooking the asset will report it in its proper place.
        return std::nullopt;
    }
}

void Cache::store(const Hash& key, const fs::path& asset, const Sources& sources, const Bundle& bundle) {
    std::vector<Note> references;
    for (const Lookup& lookup : sources.lookups)
        references.push_back(
            {relative_to(asset, lookup.from), static_cast<std::uint32_t>(lookup.search), lookup.reference});
    std::vector<Note> warnings;
    for (const Diagnostic& warning : sources.warnings.sorted())
        warnings.push_back(
            {relative_to(asset, warning.where.file), warning.where.line, warning.message, warning.severity});

    Writer list;
    transfer_notes(list, references);
    Writer result;
    transfer_notes(result, warnings);
    transfer_bundle(result, bundle);
    const auto hash_of = [](const SourceFile& file) { return hash_bytes(file.bytes.span); };
    write(result.entry(result_key(key, asset, sources.lookups, hash_of)));
    write(list.entry(key));
}

std::optional<CookedTexture> Cache::find_texture(const Hash& key) {
    const std::optional<Entry> entry = read(key);
    if (!entry) return std::nullopt;
    CookedTexture texture;
    try {
        Reader reader(*entry);
        transfer_texture(reader, texture);
    } catch (const std::out_of_range&) {
        return std::nullopt;
    }
    texture.block.cache_key = key;
    return texture;
}

void Cache::store_texture(const Hash& key, CookedTexture& texture) {
    Writer writer;
    transfer_texture(writer, texture);
    write(writer.entry(key));
    texture.block.cache_key = key;
}

void Cache::pass_over(const Bundle& bundle) {
    std::vector<SharedParcel> parcels;
    for (const Block& block : bundle.blocks) {
        if (block.cache_key == Hash()) add_rows(parcels, block.parcels());
    }
    spool_.keep(parcels);
}

void Cache::finish(std::uint64_t max_size) {
    if (remote_) remote_->send_all();
    if (folder_) folder_->evict(max_size);
}

}  // namespace kiln::cooker
