// Reading plain files. Each is one blob, so a range of it is a range of the decoded payload.
#include "runtime/pack/chunk_decoder.hpp"

namespace kiln {
namespace {

Result<const FileRecord*> find_file(const Pack& pack, FileId id) {
    const std::optional<std::uint32_t> index = pack.find(id);
    if (!index) return PackData::of(pack).error(ErrorCode::not_found, "the pack has no such file");
    return &pack.tables().files[*index];
}

}  // namespace

std::optional<std::uint64_t> Pack::file_size(FileId file) const {
    const std::optional<std::uint32_t> index = find(file);
    return index ? std::optional(tables().files[*index].size) : std::nullopt;
}

Result<void> Pack::read_file(FileId file, std::uint64_t offset, std::span<std::byte> out) const {
    const Result<const FileRecord*> found = find_file(*this, file);
    if (!found) return found.error();
    const FileRecord& record = **found;
    if (offset > record.size || out.size() > record.size - offset) {
        return data_->error(ErrorCode::invalid_argument, "the range passes the end of '" +
                                                             std::string(text(record.name)) + "', which has " +
                                                             std::to_string(record.size) + " bytes");
    }
    return out.empty() ? Result<void>() : data_->decode_range(tables().blobs[record.blob].offset + offset, out);
}

Result<std::span<const std::byte>> Pack::view_file(FileId file) const {
    const Result<const FileRecord*> found = find_file(*this, file);
    if (!found) return found.error();
    const FileRecord& record = **found;
    if (record.size == 0) return std::span<const std::byte>();
    if (data_->reader) return data_->error(ErrorCode::unsupported, "a pack with a read function has no file in place");

    const std::uint64_t start = tables().blobs[record.blob].offset;
    const std::span<const ChunkSegment> segments = data_->segments_in(start, start + record.size);
    const auto shift_of = [&](const ChunkSegment& segment) {
        return tables().chunks[segment.chunk].file_offset - segment.offset;
    };
    for (const ChunkSegment& segment : segments) {
        if (tables().chunks[segment.chunk].codec != Codec::stored || shift_of(segment) != shift_of(segments[0])) {
            return data_->error(ErrorCode::unsupported,
                                "'" + std::string(text(record.name)) +
                                    "' is compressed; read it, or cook it with compression = \"none\"");
        }
    }
    ChunkDecoder decoder;
    for (const ChunkSegment& segment : segments) KILN_TRY(decoder.decode(*data_, segment.chunk, {}));
    return data_->file.bytes.subspan(static_cast<std::size_t>(start + shift_of(segments[0])),
                                     static_cast<std::size_t>(record.size));
}

}  // namespace kiln
