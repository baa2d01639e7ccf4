// Opening a pack: its header, its directory, and then the checks of its tables. Records are used in place, so nothing
// is copied unless the file is unaligned, comes from a read function, or has records that an older cooker wrote
// shorter.
#include "runtime/pack/pack_data.hpp"

#include <algorithm>

#include "formats/limits.hpp"
#include "formats/sections.hpp"
#include "formats/unaligned.hpp"
#include "runtime/pack/checksum.hpp"

namespace kiln {
namespace {

Result<void> read_header(PackData& pack, std::uint64_t file_size) {
    std::array<std::byte, sizeof(PackHeader)> start{};
    const auto present = static_cast<std::size_t>(std::min<std::uint64_t>(file_size, start.size()));
    KILN_TRY(pack.read(0, std::span(start).first(present)));
    if (present < pack_magic.size() || std::memcmp(start.data(), pack_magic.data(), pack_magic.size()) != 0) {
        return pack.error(ErrorCode::not_a_pack, present == 0 ? "the file is empty" : "this is not a kiln pack");
    }
    if (present < start.size()) return pack.error(ErrorCode::damaged, "the pack is cut short in its header");
    const PackHeader& header = pack.header = load<PackHeader>(start.data());
    if (header.version > pack_version) {
        return pack.error(ErrorCode::newer_format, "the pack has format version " + std::to_string(header.version) +
                                                       "; a newer runtime is needed");
    }
    if (header.file_size != file_size) {
        return pack.error(ErrorCode::damaged, "the pack is cut short or damaged: it has " + std::to_string(file_size) +
                                                  " bytes, but its header says " + std::to_string(header.file_size));
    }
    const std::uint64_t directory_end = sizeof header + std::uint64_t{header.section_count} * sizeof(SectionRecord);
    if (header.version == 0 || header.payload_offset < directory_end || header.payload_offset > file_size) {
        return pack.error(ErrorCode::damaged, "the pack's header is damaged");
    }
    return {};
}

/// Finds or makes an aligned form of all that comes before the payload, and checks its checksum.
Result<void> read_metadata(PackData& pack) {
    const auto size = static_cast<std::size_t>(pack.header.payload_offset);
    pack.metadata = pack.file.bytes.data();
    if (pack.file.owner) prefetch_now(pack.file.bytes.first(size));
    if (pack.reader || reinterpret_cast<std::uintptr_t>(pack.metadata) % table_alignment != 0) {
        pack.metadata_copy = allocate_bytes(pack.header.payload_offset);
        if (!pack.metadata_copy) return pack.error(ErrorCode::out_of_memory, "no memory for the pack's tables");
        KILN_TRY(pack.read(0, {pack.metadata_copy.get(), size}));
        pack.metadata = pack.metadata_copy.get();
    }
    if (checksum(pack.metadata + checksummed_from, size - checksummed_from, header_seed(pack.header)) !=
        pack.header.checksum) {
        return pack.error(ErrorCode::damaged, "the pack is damaged: its tables fail their checksum");
    }
    return {};
}

/// A copy of a section's records, with defaults for the fields that they lack.
template <class Record>
Table<Record> widen(PackData& pack, const SectionRecord& section) {
    std::vector<std::byte>& copy = pack.widened_tables.emplace_back(section.count * sizeof(Record));
    const std::byte* const records = pack.metadata + section.offset;
    for (std::size_t index = 0; index < section.count; ++index) {
        store(&copy[index * sizeof(Record)], Record());
        std::memcpy(&copy[index * sizeof(Record)], records + index * section.record_size, section.record_size);
    }
    return {copy.data(), section.count, sizeof(Record)};
}

Result<void> read_directory(PackData& pack) {
    const std::byte* const file = pack.metadata;
    const Table<SectionRecord> sections(file + sizeof(PackHeader), pack.header.section_count, sizeof(SectionRecord));
    std::uint64_t free_from = sizeof(PackHeader) + std::uint64_t{sections.size()} * sizeof(SectionRecord);
    for (std::uint32_t index = 0; index < sections.size(); ++index) {
        const SectionRecord& section = sections[index];
        const std::uint64_t size = std::uint64_t{section.count} * section.record_size;
        if (section.offset < free_from || section.offset % table_alignment != 0 ||
            section.offset > pack.header.payload_offset || size > pack.header.payload_offset - section.offset) {
            return pack.damaged("sections", index, "is out of place");
        }
        free_from = section.offset + size;

        std::size_t known_size = 0;
        bool usable = true;
        for_each_table(
            [&]<class Record>(Section known, Table<Record>& table) {
                if (known.type != section.type) return;
                known_size = sizeof(Record);
                usable = table.empty() && section.record_size % alignof(Record) == 0 &&
                         section.record_size >= first_size<Record>;
                table = {file + section.offset, section.count, section.record_size};
                if constexpr (first_size<Record> < sizeof(Record)) {
                    if (usable && section.record_size < sizeof(Record)) table = widen<Record>(pack, section);
                }
            },
            pack.tables);
        if (known_size == 0 && section.required != 0) {
            return pack.error(ErrorCode::newer_format, "the pack requires section " + std::to_string(section.type) +
                                                           "; a newer runtime is needed");
        }
        if (!usable || (known_size == 1 && section.record_size != 1)) {
            return pack.damaged("sections", index, "is repeated or has a wrong record size");
        }
        pack.has_unknown_parts |= section.record_size > known_size || known_size == 0;
    }
    return {};
}

Result<Pack> read_and_check(std::shared_ptr<PackData> pack, std::uint64_t file_size) {
    KILN_TRY(read_header(*pack, file_size));
    KILN_TRY(read_metadata(*pack));
    KILN_TRY(read_directory(*pack));
    KILN_TRY(validate_payload(*pack));
    KILN_TRY(validate_records(*pack));
    return PackData::share(std::move(pack));
}

}  // namespace

HeapBytes allocate_bytes(std::uint64_t size) {
    return HeapBytes(size > PTRDIFF_MAX ? nullptr : new (std::nothrow) std::byte[static_cast<std::size_t>(size)]);
}

Result<Pack> PackData::open(std::string name, FileMapping file) {
    const auto pack = std::make_shared<PackData>();
    pack->name = std::move(name);
    pack->file = std::move(file);
    return read_and_check(pack, pack->file.bytes.size());
}

Result<Pack> PackData::open(std::string name, std::uint64_t size, PackReader reader) {
    const auto pack = std::make_shared<PackData>();
    pack->name = std::move(name);
    pack->reader = std::move(reader);
    return read_and_check(pack, size);
}

Result<void> PackData::read(std::uint64_t offset, std::span<std::byte> out) const {
    if (out.empty()) return {};
    if (!reader) {
        std::memcpy(out.data(), file.bytes.data() + offset, out.size());
    } else if (reader(offset, out) != out.size()) {
        return error(ErrorCode::io, "reading " + std::to_string(out.size()) + " bytes at " + std::to_string(offset) +
                                        " failed or came short");
    }
    return {};
}

Error PackData::error(ErrorCode code, std::string_view cause) const {
    return {code, (name + ": ").append(cause)};
}

Error PackData::damaged(const char* table, std::size_t index, const char* what) const {
    return error(ErrorCode::damaged,
                 std::string("the pack is damaged: ") + table + "[" + std::to_string(index) + "] " + what);
}

std::uint32_t PackData::blob_at(std::uint64_t offset) const {
    return partition_index(tables.blobs.size(), [&](std::uint32_t blob) {
        return tables.blobs[blob].offset + tables.blobs[blob].size <= offset;
    });
}

std::span<const ChunkSegment> PackData::segments_in(std::uint64_t from, std::uint64_t to) const {
    const auto first =
        std::partition_point(segments.begin(), segments.end(), [&](const ChunkSegment& p) { return p.end() <= from; });
    return {first, std::find_if(first, segments.end(), [&](const ChunkSegment& p) { return p.offset >= to; })};
}

}  // namespace kiln
