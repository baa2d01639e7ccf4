// The bytes of one cache entry, which are the same in a folder and on a server.
#pragma once

#include "cooker/pack/store/parcel.hpp"

namespace kiln::cooker {

/// Starts an entry. Then come a label for each parcel and the records, which make up its head, and then the parcels.
struct EntryHeader {
    Hash key{};
    Hash seal{};  ///< Of the rest of the head. Labels have the parcels' checksums.
    std::uint64_t head_size = 0;
    std::uint64_t parcel_count = 0;
    std::uint64_t size = 0;

    /// Whether it can start an entry of `size` bytes under that key.
    [[nodiscard]] bool is_sound(const Hash& wanted) const;
};

/// No entry is larger.
inline constexpr std::uint64_t max_entry_size = std::uint64_t{16} << 30;

struct Entry {
    SharedBytes head;
    std::vector<SharedParcel> parcels;

    [[nodiscard]] EntryHeader header() const { return load<EntryHeader>(head.span.data()); }
    [[nodiscard]] ByteSpan records() const;

    /// Notes that the entry has been written as this file.
    void place_in(const fs::path& path) const;
};

Hash seal_of(const Hash& key, ByteSpan head);

Entry make_entry(const Hash& key, ByteSpan records, std::vector<SharedParcel> parcels);

/// From a whole entry, which is checked in full, or from exactly its head, which leaves the parcels nowhere.
/// Empty if it is damaged or has another key.
std::optional<Entry> parse_entry(const Hash& key, const SharedBytes& bytes);

/// Its name in a folder or below a URL.
std::string entry_name(const Hash& key);
inline constexpr std::string_view entry_extension = ".kcache";

}  // namespace kiln::cooker
