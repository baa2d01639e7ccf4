#include "cooker/assets/cache.hpp"

#include "cooker/files/output.hpp"
#include "formats/sections.hpp"

namespace kiln::cooker {
namespace {

constexpr std::string_view entry_extension = ".kcache";

// A `Writer` and a `Reader` go through the same `transfer` functions, so the two cannot disagree.

struct Writer {
    Bytes bytes;

    void value(const auto& value) { append_value(bytes, value); }
    void array(const auto& values) {
        value(std::uint64_t{std::size(values)});
        append(bytes, bytes_of(values));
    }
    void shared(const SharedBytes& data) { array(data.span); }
    void each(const auto& items, auto transfer) {
        value(std::uint64_t{items.size()});
        for (const auto& item : items) transfer(item);
    }
};

struct Reader {
    SharedBytes rest;

    SharedBytes take(std::uint64_t count, std::size_t size = 1) {
        if (count > rest.span.size() / size) throw std::out_of_range("the cache entry is cut short");
        return std::exchange(rest, rest.part(count * size, rest.span.size() - count * size)).part(0, count * size);
    }
    std::uint64_t count() { return load<std::uint64_t>(take(8).span.data()); }

    template <class Value>
    void value(Value& value) {
        value = load<Value>(take(sizeof value).span.data());
    }
    void array(auto& values) {
        const SharedBytes data = take(count(), sizeof values[0]);
        values.resize(data.span.size() / sizeof values[0]);
        std::ranges::copy(data.span, reinterpret_cast<std::byte*>(values.data()));
    }
    void shared(SharedBytes& data) { data = take(count()); }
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
    for (auto& side : block.data) stream.shared(side);
    stream.each(block.chunks, [&](auto& chunk) {
        stream.value(chunk.codec);
        stream.value(chunk.sizes);
        stream.shared(chunk.bytes);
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

/// The key of a result: that of the main file, and what each reference led to.
Hash result_key(const Hash& key, const fs::path& asset, std::span<const Lookup> lookups,
                const std::function<Hash(const SourceFile&)>& hash_of) {
    Hasher hasher;
    hasher.add(key);
    for (const Lookup& lookup : lookups) {
        hasher.add(relative_to(asset, lookup.from), lookup.reference, lookup.search, lookup.found.has_value());
        if (lookup.found) hasher.add(relative_to(asset, lookup.found->path), hash_of(*lookup.found));
    }
    return hasher.finish();
}

Hash seal_of(const Hash& key, ByteSpan contents) {
    return Hasher().add(key, contents).finish();
}

std::optional<Reader> read_entry(const fs::path& path, const Hash& key) {
    const Result<SharedBytes> file = read_file(path, false);
    if (!file || file->span.size() < sizeof(Hash)) return std::nullopt;
    const SharedBytes contents = file->part(sizeof(Hash), file->span.size() - sizeof(Hash));
    if (load<Hash>(file->span.data()) != seal_of(key, contents.span)) return std::nullopt;
    std::error_code ignored;
    fs::last_write_time(path, fs::file_time_type::clock::now(), ignored);
    return Reader{contents};
}

}  // namespace

fs::path Cache::path_of(const Hash& key) const {
    return folder_ / fmt::format("{:016x}{:016x}{}", key[0], key[1], entry_extension);
}

std::optional<CacheHit> Cache::find(const Hash& key, const fs::path& asset, const FileRules& rules) const {
    try {
        std::optional<Reader> reader = read_entry(path_of(key), key);
        if (!reader) return std::nullopt;
        std::vector<Note> references;
        transfer_notes(*reader, references);
        Warnings repeated;
        Sources sources(rules, repeated);
        for (const auto& reference : references)
            sources.follow(reference.text, {asset.parent_path() / path_from_utf8(reference.file)},
                           static_cast<Search>(reference.number));

        const Hash full_key = result_key(key, asset, sources.lookups, [&](const SourceFile& file) {
            sources.dependencies.insert(file.path);
            const std::optional<Hash> hash = hash_file(file.path);
            if (!hash) fail({file.path}, "cannot read");
            return *hash;
        });
        reader = read_entry(path_of(full_key), full_key);
        if (!reader) return std::nullopt;
        CacheHit hit{.dependencies = std::move(sources.dependencies), .supplements = sources.supplements()};
        std::vector<Note> warnings;
        transfer_notes(*reader, warnings);
        for (const auto& [file, line, message, severity] : warnings)
            hit.warnings.push_back({severity, {asset.parent_path() / path_from_utf8(file), line}, message});
        transfer_bundle(*reader, hit.bundle);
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
    write_or_warn(
        result_key(key, asset, sources.lookups, [](const SourceFile& file) { return hash_bytes(file.bytes.span); }),
        result.bytes);
    write_or_warn(key, list.bytes);
}

std::optional<CookedTexture> Cache::find_texture(const Hash& key) const {
    std::optional<Reader> reader = read_entry(path_of(key), key);
    if (!reader) return std::nullopt;
    CookedTexture texture;
    try {
        transfer_texture(*reader, texture);
    } catch (const std::out_of_range&) {
        return std::nullopt;
    }
    texture.block.cache_key = key;
    return texture;
}

void Cache::store_texture(const Hash& key, CookedTexture& texture) {
    Writer writer;
    transfer_texture(writer, texture);
    write_or_warn(key, writer.bytes);
    texture.block.cache_key = key;
}

void Cache::write_or_warn(const Hash& key, ByteSpan contents) {
    has_grown_ = true;
    try {
        const Hash seal = seal_of(key, contents);
        write_file(path_of(key), std::array{bytes_of(seal), contents});
    } catch (const std::exception&) {
        warnings_.add({folder_}, "the cache is not being filled: {}", current_errors({}).front().message);
    }
}

void Cache::evict(std::uint64_t max_size) const {
    if (!has_grown_) return;
    std::vector<std::tuple<fs::file_time_type, std::uint64_t, fs::path>> entries;
    std::uint64_t total = 0;
    std::error_code error;
    std::error_code gone;  // Another process may be evicting too.
    for (fs::directory_iterator entry(folder_, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
        const std::uint64_t size = entry->file_size(gone);
        if (gone || entry->path().extension() != entry_extension) continue;
        entries.emplace_back(fs::file_time_type(), size, entry->path());
        total += size;
    }
    if (total <= max_size) return;

    for (auto& [time, size, path] : entries) time = fs::last_write_time(path, gone);
    std::ranges::sort(entries, std::greater());
    total = 0;
    for (const auto& [time, size, path] : entries) {
        if ((total += size) > max_size) fs::remove(path, error);
    }
}

}  // namespace kiln::cooker
