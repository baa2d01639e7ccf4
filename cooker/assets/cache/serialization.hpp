// The records of a cache entry. A `EntryWriter` and a `EntryReader` go through the same `serialize` functions, so the
// two cannot disagree.
#pragma once

#include "cooker/assets/cache/entry.hpp"
#include "cooker/pack/bundle.hpp"
#include "formats/sections.hpp"

namespace kiln::cooker {

struct EntryWriter {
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
    void optional(const std::optional<Hash>& hash) {
        value(std::uint64_t{hash ? 1U : 0U});
        if (hash) value(*hash);
    }
    void contents(const BlobGroup& group, auto serialize_small, auto serialize_chunks) {
        const auto* const small = std::get_if<SmallStreams>(&group.contents);
        value(std::uint64_t{small != nullptr ? 1U : 0U});
        small != nullptr ? serialize_small(*small) : serialize_chunks(std::get<EncodedChunks>(group.contents));
    }
};

struct EntryReader {
    explicit EntryReader(const Entry& entry) : rest(entry.records()), buffers(entry.buffers) {}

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
    void optional(std::optional<Hash>& hash) {
        if (count() != 0) value(hash.emplace());
    }
    void contents(BlobGroup& group, auto serialize_small, auto serialize_chunks) {
        count() != 0 ? serialize_small(group.contents.emplace<SmallStreams>())
                     : serialize_chunks(group.contents.emplace<EncodedChunks>());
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
    const auto serialize_small = [&](auto& small) {
        archive.array(small.fields);
        for (auto& buffer : small.buffers) archive.buffer(buffer);
    };
    const auto serialize_chunks = [&](auto& chunks) {
        archive.each(chunks, [&](auto& chunk) {
            archive.value(chunk.codec);
            archive.value(chunk.sizes);
            archive.value(chunk.parent_distance);
            archive.buffer(chunk.bytes);
        });
    };
    archive.contents(group, serialize_small, serialize_chunks);
}

/// Of a texture, which has an entry of its own, only the key is serialized.
void serialize_bundle(auto& archive, auto& bundle) {
    for_each_table([&](Section, auto& table) { archive.array(table); }, bundle.tables);
    archive.each(bundle.groups, [&](auto& group) {
        archive.optional(group.texture_key);
        if (!group.texture_key) serialize_group(archive, group);
    });
}

void serialize_texture(auto& archive, auto& texture) {
    archive.value(texture.shape);
    archive.array(texture.format_note);
    archive.value(texture.is_clamped);
    serialize_group(archive, texture.group);
}

}  // namespace kiln::cooker
