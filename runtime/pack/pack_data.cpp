#include "runtime/pack/pack_data.hpp"

#include <algorithm>

#include "formats/limits.hpp"
#include "formats/sections.hpp"
#include "formats/unaligned.hpp"
#include "runtime/pack/checksum.hpp"

namespace kiln {
namespace {

Result<void> read_header(PackData& pack) {
    const std::span<const std::byte> file = pack.file.bytes;
    if (file.size() < pack_magic.size() || std::memcmp(file.data(), pack_magic.data(), pack_magic.size()) != 0) {
        return pack.error(ErrorCode::not_a_pack, file.empty() ? "the file is empty" : "this is not a kiln pack");
    }
    PackHeader& header = pack.header;
    if (auto rest = file; !take(rest, &header))
        return pack.error(ErrorCode::damaged, "the pack is cut short in its header");
    if (header.version > pack_version) {
        return pack.error(ErrorCode::newer_format, "the pack has format version " + std::to_string(header.version) +
                                                       "; a newer runtime is needed");
    }
    if (header.file_size != file.size()) {
        return pack.error(ErrorCode::damaged, "the pack is cut short or damaged: it has " +
                                                  std::to_string(file.size()) + " bytes, but its header says " +
                                                  std::to_string(header.file_size));
    }
    const std::uint64_t directory_end = sizeof header + std::uint64_t{header.section_count} * sizeof(SectionRecord);
    if (header.version == 0 || header.payload_offset < directory_end || header.payload_offset > file.size()) {
        return pack.error(ErrorCode::damaged, "the pack's header is damaged");
    }
    if (pack.file.owner) prefetch_now(file.first(header.payload_offset));
    if (checksum(file.data() + checksummed_from, header.payload_offset - checksummed_from, header_seed(header)) !=
        header.checksum) {
        return pack.error(ErrorCode::damaged, "the pack is damaged: its tables fail their checksum");
    }
    return {};
}

Result<void> read_directory(PackData& pack) {
    const std::byte* const file = pack.file.bytes.data();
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
                usable = table.empty() && section.record_size % alignof(Record) == 0;
                table = {file + section.offset, section.count, section.record_size};
            },
            pack.tables);
        if (known_size == 0 && section.required != 0) {
            return pack.error(ErrorCode::newer_format, "the pack requires section " + std::to_string(section.type) +
                                                           "; a newer runtime is needed");
        }
        if (!usable || section.record_size < known_size || (known_size == 1 && section.record_size != 1)) {
            return pack.damaged("sections", index, "is repeated or has a wrong record size");
        }
        pack.has_unknown_parts |= section.record_size != known_size;
    }
    return {};
}

}  // namespace

Result<Pack> PackData::open(std::string name, FileMapping file) {
    auto pack = std::make_shared<PackData>();
    pack->name = std::move(name);
    pack->file = std::move(file);
    if (reinterpret_cast<std::uintptr_t>(pack->file.bytes.data()) % table_alignment != 0) {
        return pack->error(ErrorCode::invalid_argument, "a pack's memory must be 8-byte aligned");
    }
    KILN_TRY(read_header(*pack));
    KILN_TRY(read_directory(*pack));
    KILN_TRY(validate_payload(*pack));
    KILN_TRY(validate_records(*pack));
    return Pack(std::move(pack));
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

std::span<const Piece> PackData::pieces_of(const BlobRecord& blob) const {
    const auto first =
        std::partition_point(pieces.begin(), pieces.end(), [&](const Piece& p) { return p.end() <= blob.offset; });
    return {first,
            std::find_if(first, pieces.end(), [&](const Piece& p) { return p.offset >= blob.offset + blob.size; })};
}

}  // namespace kiln
