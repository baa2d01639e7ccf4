#pragma once

#include "cooker/base/bytes.hpp"
#include "formats/limits.hpp"
#include "runtime/pack/checksum.hpp"

namespace kiln::test {

inline constexpr std::uint32_t chunks_section = 5;

/// Makes every checksum right again, whatever the bytes say, as someone who crafts a pack would.
inline void reseal(std::span<std::byte> file) {
    if (file.size() < sizeof(PackHeader)) return;
    auto header = load<PackHeader>(file.data());
    const auto fits = [&](std::uint64_t offset, std::uint64_t size) {
        return offset <= file.size() && size <= file.size() - offset;
    };
    for (std::size_t at = sizeof header, left = header.section_count; left > 0 && fits(at, sizeof(SectionRecord));
         at += sizeof(SectionRecord), --left) {
        const auto section = load<SectionRecord>(&file[at]);
        if (section.type != chunks_section || !fits(section.offset, section.count * sizeof(ChunkRecord))) continue;
        for (std::size_t number = 0; number < section.count; ++number) {
            std::byte* const record = &file[section.offset + number * sizeof(ChunkRecord)];
            auto chunk = load<ChunkRecord>(record);
            if (fits(chunk.file_offset, chunk.file_size))
                chunk.checksum = checksum(file.data() + chunk.file_offset, chunk.file_size);
            store(record, chunk);
        }
        break;
    }
    if (header.payload_offset < sizeof header || header.payload_offset > file.size()) return;
    header.checksum = checksum(&file[checksummed_from], header.payload_offset - checksummed_from, header_seed(header));
    store(file.data(), header);
}

}  // namespace kiln::test
