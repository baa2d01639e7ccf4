// The runtime's reader, with its errors turned into the cooker's.
#pragma once

#include <kiln/pack.hpp>

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"

namespace kiln::cooker {

inline Pack open_pack(const fs::path& path) {
    Result<Pack> pack = Pack::open(path);
    if (!pack) fail(path, pack.error());
    return *std::move(pack);
}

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
        std::vector<std::uint32_t> values(level.index_count);
        const std::byte* const bytes = blob(mesh.index_blob).data() + std::size_t{level.first_index} * index_size(mesh);
        const bool is_short = index_size(mesh) == 2;
        for (std::size_t at = 0; at < values.size(); ++at)
            values[at] = is_short ? load<std::uint16_t>(bytes + at * 2) : load<std::uint32_t>(bytes + at * 4);
        return values;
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

}  // namespace kiln::cooker
