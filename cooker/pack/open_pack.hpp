// The runtime's reader, with its errors turned into the cooker's.
#pragma once

#include <kiln/pack.hpp>

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"
#include "runtime/pack/chunk_decoder.hpp"

namespace kiln::cooker {

Pack open_pack(const fs::path& path);

/// Reads each chunk when it is needed. Unlike with a mapping, what has been read does not count as the process's
/// memory.
Pack open_unmapped(const fs::path& path);

/// As `Pack::verify`, on several threads. Throws for the first chunk that is damaged.
void verify(const Pack& pack, const fs::path& path);

/// Decodes one blob at a time. Those that share a chunk are quickest in their own order. For one thread.
class BlobReader {
public:
    BlobReader(const Pack& pack, fs::path path) : pack_(PackData::of(pack)), path_(std::move(path)) {}

    /// How much to read at once of a blob that may not fit into memory.
    static constexpr std::uint64_t batch_size = std::uint64_t{4} << 20;

    /// Up to `size` bytes from `offset`, which lies in the blob. Throws if they are damaged.
    Bytes read(std::uint32_t blob, std::uint64_t offset = 0, std::uint64_t size = UINT64_MAX);

private:
    ByteSpan decoded(const ChunkSegment& segment);

    const PackData& pack_;
    fs::path path_;
    ChunkDecoder decoder_;
    std::uint32_t last_chunk_ = no_index;
    std::array<Bytes, 2> streams_;
};

/// Widens indices of `index_size` bytes.
std::vector<std::uint32_t> read_indices(ByteSpan bytes, std::size_t index_size);

/// A pack with all of its blobs decoded.
class DecodedPack {
public:
    explicit DecodedPack(const fs::path& path)
        : pack(open_pack(path)), tables(pack.tables()), payload_(pack.decoded_size()) {
        if (const Result<void> outcome = pack.decode_all(payload_); !outcome) fail(path, outcome.error());
    }

    const Pack pack;
    const Tables<Table>& tables;

    [[nodiscard]] ByteSpan blob(std::uint32_t index) const {
        return std::span(payload_).subspan(tables.blobs[index].offset, tables.blobs[index].size);
    }
    [[nodiscard]] std::uint32_t index_size(const MeshRecord& mesh) const {
        return tables.buffers[tables.blobs[mesh.index_blob].buffer].stride;
    }

    /// A `lod` past the mesh's last level gives the last.
    [[nodiscard]] std::vector<std::uint32_t> indices(const MeshRecord& mesh, std::uint32_t lod = 0) const {
        lod = std::min(lod, mesh.lods.count);
        const LodRecord level = lod == 0 ? LodRecord{0, mesh.index_count} : tables.lods[mesh.lods][lod - 1];
        const std::size_t size = index_size(mesh);
        return read_indices(blob(mesh.index_blob).subspan(level.first_index * size, level.index_count * size), size);
    }

    [[nodiscard]] std::vector<FieldRecord> fields(std::uint32_t layout) const {
        const Table<FieldRecord> records = tables.fields[tables.layouts[layout].fields];
        std::vector<FieldRecord> list;
        for (const FieldRecord& field : records) list.push_back(field);
        return list;
    }

private:
    Bytes payload_;
};

/// By kind and index, which is the order in which their data was written.
std::vector<AssetRecord> assets_in_table_order(const Pack& pack);

}  // namespace kiln::cooker
