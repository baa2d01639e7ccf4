// The bytes of one cache entry, which are the same in a folder and on a server.
#pragma once

#include "cooker/pack/store/encoded_buffer.hpp"

namespace kiln::cooker {

/// Starts an entry. Then come a descriptor for each buffer and the records, which make up its metadata, and then the
/// buffers.
struct EntryHeader {
    Hash key{};
    Hash header_hash{};  ///< Of the rest of the metadata. Descriptors have the buffers' checksums.
    std::uint64_t metadata_size = 0;
    std::uint64_t buffer_count = 0;
    std::uint64_t size = 0;

    /// Whether it can start an entry of `size` bytes under that key.
    [[nodiscard]] bool is_valid(const Hash& wanted) const;
};

/// No entry is larger.
inline constexpr std::uint64_t max_entry_size = std::uint64_t{16} << 30;

struct Entry {
    SharedBytes metadata;
    std::vector<SharedBuffer> buffers;

    [[nodiscard]] EntryHeader header() const { return load<EntryHeader>(metadata.span.data()); }
    [[nodiscard]] ByteSpan records() const;

    /// Notes that the entry has been written as this file.
    void set_backing_file(const fs::path& path) const;
};

Hash header_hash_of(const Hash& key, ByteSpan metadata);

Entry make_entry(const Hash& key, ByteSpan records, std::vector<SharedBuffer> buffers);

/// From a whole entry, which is checked in full, or from exactly its metadata, which leaves the buffers nowhere.
/// Empty if it is damaged or has another key.
std::optional<Entry> parse_entry(const Hash& key, const SharedBytes& bytes);

/// Its name in a folder or below a URL.
std::string entry_name(const Hash& key);
inline constexpr std::string_view entry_extension = ".kcache";

}  // namespace kiln::cooker
