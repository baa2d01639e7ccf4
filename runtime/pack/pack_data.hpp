#pragma once

#include <vector>

#include <kiln/pack.hpp>

#include "runtime/platform/file_mapping.hpp"

namespace kiln {

/// One used place of one chunk.
struct ChunkSegment {
    std::uint64_t offset;
    std::uint32_t size;
    std::uint32_t chunk;
    std::uint32_t stream;  ///< Which of the chunk's places.

    [[nodiscard]] std::uint64_t end() const { return offset + size; }
};

/// Memory that is not cleared, and is null if there is not enough.
using HeapBytes = std::unique_ptr<std::byte[]>;  // NOLINT(*-avoid-c-arrays)
HeapBytes allocate_bytes(std::uint64_t size);

struct PackData {
    std::string name;  ///< For messages.
    FileMapping file;  ///< Has no owner if the memory is the caller's, and no bytes if there is a `reader`.
    PackReader reader;
    const std::byte* metadata = nullptr;  ///< The header and the tables, aligned: in `file`, or in `metadata_copy`.
    HeapBytes metadata_copy;
    PackHeader header;
    Tables<Table> tables;
    std::vector<ChunkSegment> segments;  ///< Sorted by offset. They fill the buffers exactly.
    std::vector<std::vector<std::byte>>
        widened_tables;              ///< Copies of those whose records an older cooker wrote shorter.
    bool has_unknown_parts = false;  ///< Some section or field comes from a newer cooker, and is skipped.

    static const PackData& of(const Pack& pack) { return *pack.data_; }
    static Pack share(const Pack& pack) { return Pack(pack.data_); }
    static Pack share(std::shared_ptr<const PackData> data) { return Pack(std::move(data)); }
    static Result<Pack> open(std::string name, FileMapping file);
    static Result<Pack> open(std::string name, std::uint64_t size, PackReader reader);

    /// Copies bytes of the file, which must have them.
    Result<void> read(std::uint64_t offset, std::span<std::byte> out) const;

    /// Decodes and checks a range of the decoded payload, which lies within one buffer.
    Result<void> decode_range(std::uint64_t offset, std::span<std::byte> out) const;

    [[nodiscard]] Error error(ErrorCode code, std::string_view cause) const;

    /// An error that says `what` about record `index` of `table`.
    [[nodiscard]] Error damaged(const char* table, std::size_t index, const char* what) const;

    [[nodiscard]] const BufferRecord& buffer_of(std::uint32_t blob) const {
        return tables.buffers[tables.blobs[blob].buffer];
    }

    /// Not for a pack that has a `reader`.
    [[nodiscard]] std::span<const std::byte> bytes_of(std::uint32_t chunk) const {
        return file.bytes.subspan(static_cast<std::size_t>(tables.chunks[chunk].file_offset),
                                  tables.chunks[chunk].file_size);
    }

    /// The first blob that ends after `offset` in the decoded payload.
    [[nodiscard]] std::uint32_t blob_at(std::uint64_t offset) const;

    /// The segments that hold any part of a range of the decoded payload.
    [[nodiscard]] std::span<const ChunkSegment> segments_in(std::uint64_t from, std::uint64_t to) const;
};

/// The first index below `count` for which `before` is false. It must be true for a prefix and false for the rest.
template <class Predicate>
std::uint32_t partition_index(std::uint32_t count, Predicate before) {
    std::uint32_t low = 0;
    while (low < count) {
        const std::uint32_t middle = low + (count - low) / 2;
        const bool is_before = before(middle);
        low = is_before ? middle + 1 : low;
        count = is_before ? count : middle;
    }
    return low;
}

/// The records of a table that is sorted by `key` whose key lies in `range`.
template <class Record>
Table<Record> rows_within(const Table<Record>& table, std::uint32_t Record::*key, Range range) {
    const auto first_from = [&](std::uint32_t value) {
        return partition_index(table.size(), [&](std::uint32_t at) { return table[at].*key < value; });
    };
    const std::uint32_t first = first_from(range.first);
    return table[Range{first, std::max(first, first_from(range.end())) - first}];
}

/// Checks buffers, blobs and chunks against each other and the file, and fills `pack.segments`.
Result<void> validate_payload(PackData& pack);

/// Checks all other tables. The payload must be valid.
Result<void> validate_records(const PackData& pack);

}  // namespace kiln

/// Passes a failed `Result` on to the caller.
#define KILN_TRY(expression) \
    if (auto kiln_outcome = (expression); !kiln_outcome) return kiln_outcome.error()
