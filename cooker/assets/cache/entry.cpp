#include "cooker/assets/cache/entry.hpp"

#include "runtime/pack/checksum.hpp"

namespace kiln::cooker {
namespace {

struct BufferDescriptor {
    std::uint64_t size;
    std::uint64_t checksum;
};

}  // namespace

Hash header_hash_of(const Hash& key, ByteSpan metadata) {
    return Hasher().add(key, metadata.subspan(offsetof(EntryHeader, metadata_size))).finish();
}

bool EntryHeader::is_valid(const Hash& wanted) const {
    if (key != wanted || size > max_entry_size) return false;
    if (metadata_size > size || metadata_size < sizeof(EntryHeader)) return false;
    return buffer_count <= (metadata_size - sizeof(EntryHeader)) / sizeof(BufferDescriptor);
}

ByteSpan Entry::records() const {
    return metadata.span.subspan(sizeof(EntryHeader) + buffers.size() * sizeof(BufferDescriptor));
}

void Entry::set_backing_file(const fs::path& path) const {
    if (buffers.empty()) return;
    const auto backing_file = std::make_shared<const BackingFile>(BackingFile{path});
    std::uint64_t offset = metadata.span.size();
    for (const SharedBuffer& buffer : buffers) {
        buffer->backing_file = backing_file;
        buffer->offset = std::exchange(offset, offset + buffer->size);
    }
}

Entry make_entry(const Hash& key, ByteSpan records, std::vector<SharedBuffer> buffers) {
    Bytes metadata(sizeof(EntryHeader));
    for (const SharedBuffer& buffer : buffers) append_value(metadata, BufferDescriptor{buffer->size, buffer->checksum});
    append(metadata, records);
    EntryHeader header{key, {}, metadata.size(), buffers.size(), metadata.size() + total_size(buffers)};
    store(metadata.data(), header);
    header.header_hash = header_hash_of(key, metadata);
    store(metadata.data(), header);
    return {SharedBytes::take(std::move(metadata)), std::move(buffers)};
}

std::optional<Entry> parse_entry(const Hash& key, const SharedBytes& bytes) {
    if (bytes.span.size() < sizeof(EntryHeader)) return std::nullopt;
    const auto header = load<EntryHeader>(bytes.span.data());
    const bool is_whole = bytes.span.size() == header.size;
    if (!header.is_valid(key) || (!is_whole && bytes.span.size() != header.metadata_size)) return std::nullopt;
    const ByteSpan metadata = bytes.span.first(header.metadata_size);
    if (header_hash_of(key, metadata) != header.header_hash) return std::nullopt;

    Entry entry{SharedBytes::take(to_bytes(metadata))};
    std::uint64_t offset = metadata.size();
    for (std::size_t at = 0; at < header.buffer_count; ++at) {
        const auto descriptor = load<BufferDescriptor>(&metadata[sizeof(EntryHeader) + at * sizeof(BufferDescriptor)]);
        if (descriptor.size > std::min<std::uint64_t>(header.size - offset, UINT32_MAX)) return std::nullopt;
        EncodedBuffer buffer{static_cast<std::uint32_t>(descriptor.size), descriptor.checksum};
        if (is_whole) buffer.bytes = bytes.part(offset, descriptor.size);
        if (is_whole && checksum(buffer.bytes.span.data(), descriptor.size) != descriptor.checksum) return std::nullopt;
        entry.buffers.push_back(std::make_shared<EncodedBuffer>(std::move(buffer)));
        offset += descriptor.size;
    }
    return offset == header.size ? std::optional(std::move(entry)) : std::nullopt;
}

std::string entry_name(const Hash& key) {
    return fmt::format("{:016x}{:016x}{}", key[0], key[1], entry_extension);
}

}  // namespace kiln::cooker
