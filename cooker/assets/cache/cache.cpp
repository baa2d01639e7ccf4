#include "cooker/assets/cache/cache.hpp"

#include "formats/sections.hpp"

namespace kiln::cooker {
namespace {

// A `Writer` and a `Reader` go through the same `serialize` functions, so the two cannot disagree.

struct Writer {
    Bytes bytes;
    std::vector<SharedBuffer> buffers;

    Entry entry(const Hash& key) const { return make_entry(key, bytes, buffers); }

    void value(const auto& value) { append_value(bytes, value); }
    void array(const auto& values) {
        value(std::uint64_t{std::size(values)});
        append(bytes, bytes_of(values));
    }
    void buffer(const SharedBuffer& one) { buffers.push_back(one); }
    void each(const auto& items, auto serialize) {
        value(std::uint64_t{items.size()});
        for (const auto& item : items) serialize(item);
    }
};

struct Reader {
    explicit Reader(const Entry& entry) : rest(entry.records()), buffers(entry.buffers) {}

    ByteSpan rest;
    std::span<const SharedBuffer> buffers;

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
    void buffer(SharedBuffer& one) {
        if (buffers.empty()) throw std::out_of_range("the cache entry lacks a buffer");
        one = std::exchange(buffers, buffers.subspan(1)).front();
    }
    void each(auto& items, auto serialize) {
        for (std::uint64_t left = count(); left > 0; --left) serialize(items.emplace_back());
    }
};

/// A reference that was followed, or a warning. Either has a file, a number and a text.
struct Annotation {
    std::string file;
    std::uint32_t number = 0;
    std::string text;
    Severity severity = Severity::warning;
};

void serialize_annotations(auto& archive, auto& annotations) {
    archive.each(annotations, [&](auto& annotation) {
        archive.array(annotation.file);
        archive.value(annotation.number);
        archive.array(annotation.text);
        archive.value(annotation.severity);
    });
}

void serialize_group(auto& archive, auto& group) {
    archive.value(group.id);
    archive.value(group.types);
    archive.array(group.blobs);
    archive.array(group.fields);
    archive.each(group.raw_streams, [&](auto& stream) { archive.buffer(stream); });
    archive.each(group.chunks, [&](auto& chunk) {
        archive.value(chunk.codec);
        archive.value(chunk.sizes);
        archive.buffer(chunk.bytes);
    });
}

/// Of a group that has an entry of its own, only the key is serialized.
void serialize_bundle(auto& archive, auto& bundle) {
    for_each_table([&](Section, auto& table) { archive.array(table); }, bundle.tables);
    archive.each(bundle.groups, [&](auto& group) {
        archive.value(group.cache_key);
        if (group.cache_key == Hash()) serialize_group(archive, group);
    });
}

void serialize_texture(auto& archive, auto& texture) {
    archive.value(texture.shape);
    archive.array(texture.format_note);
    serialize_group(archive, texture.group);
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

Cache::Cache(const fs::path& folder, const RemoteOptions& remote, SpillStore& spill_store, Warnings& warnings)
    : spill_store_(spill_store) {
    if (!folder.empty()) folder_.emplace(folder, warnings);
    if (!remote.url.empty()) remote_.emplace(remote, folder, warnings);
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
    spill_store_.keep_or_spill(entry.buffers);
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
        Reader reader(list);
        std::vector<Annotation> references;
        serialize_annotations(reader, references);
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
        CacheHit hit{.dependencies = std::move(sources.dependencies), .optional_images = sources.optional_images()};
        std::vector<Annotation> warnings;
        serialize_annotations(reader, warnings);
        for (const auto& [file, line, message, severity] : warnings)
            hit.warnings.push_back({severity, {asset.parent_path() / path_from_utf8(file), line}, message});
        serialize_bundle(reader, hit.bundle);
        for (BlobGroup& group : hit.bundle.groups) {
            if (group.cache_key == Hash()) continue;
            std::optional<CookedTexture> texture = find_texture(group.cache_key);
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

    Writer list;
    serialize_annotations(list, references);
    Writer result;
    serialize_annotations(result, warnings);
    serialize_bundle(result, bundle);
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
        serialize_texture(reader, texture);
    } catch (const std::out_of_range&) {
        return std::nullopt;
    }
    texture.group.cache_key = key;
    return texture;
}

void Cache::store_texture(const Hash& key, CookedTexture& texture) {
    Writer writer;
    serialize_texture(writer, texture);
    write(writer.entry(key));
    texture.group.cache_key = key;
}

void Cache::spill_uncached(const Bundle& bundle) {
    std::vector<SharedBuffer> buffers;
    for (const BlobGroup& group : bundle.groups) {
        if (group.cache_key == Hash()) add_rows(buffers, group.buffers());
    }
    spill_store_.keep_or_spill(buffers);
}

void Cache::finish(std::uint64_t max_size) {
    if (remote_) remote_->send_all();
    if (folder_) folder_->evict(max_size);
}

}  // namespace kiln::cooker
