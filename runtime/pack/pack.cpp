// The public `Pack`. Assets are found by binary search, since their table is sorted by id.
#include <algorithm>
#include <cstring>

#include "runtime/pack/chunk_decoder.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln {
namespace {

/// Decodes every chunk to its offsets from `payload`, or only checks it if that is null.
Result<void> decode_chunks(const PackData& pack, std::byte* payload) {
    ChunkDecoder decoder;
    for (std::uint32_t chunk = 0; chunk < pack.tables.chunks.size(); ++chunk) {
        ChunkTargets targets{};
        for (std::size_t stream = 0; payload != nullptr && stream < targets.size(); ++stream) {
            const ChunkPlace& place = pack.tables.chunks[chunk].places[stream];
            if (place.size != 0) targets[stream] = payload + place.offset;
        }
        KILN_TRY(decoder.decode(pack, chunk, targets));
    }
    return {};
}

template <class Record>
std::optional<std::uint32_t> find_in_model(const Pack& pack, ModelId id, Range ModelRecord::*own,
                                           const Table<Record>& table, std::string_view name) {
    const std::optional<std::uint32_t> model = pack.find(id);
    const Range range = model ? pack.tables().models[*model].*own : Range();
    for (std::uint32_t at = range.first; at < range.end(); ++at) {
        if (pack.text(table[at].name) == name) return at;
    }
    return std::nullopt;
}

}  // namespace

Result<void> PackData::decode_range(std::uint64_t offset, std::span<std::byte> out) const {
    if (out.empty()) return {};
    const std::uint64_t end = offset + out.size();
    ChunkDecoder decoder;
    std::vector<std::byte> decoded;
    for (const ChunkSegment& segment : segments_in(offset, end)) {
        const std::uint64_t from = std::max(segment.offset, offset);
        const auto size = static_cast<std::size_t>(std::min(segment.end(), end) - from);
        std::byte* const place = out.data() + (from - offset);
        // meshoptimizer needs an aligned target, which `out` may not be.
        const bool is_direct = size == segment.size && !is_mesh_codec(tables.chunks[segment.chunk].codec);
        if (!is_direct) decoded.resize(segment.size);
        ChunkTargets targets{};
        targets[segment.stream] = is_direct ? place : decoded.data();
        KILN_TRY(decoder.decode(*this, segment.chunk, targets));
        if (!is_direct) std::memcpy(place, decoded.data() + (from - segment.offset), size);
    }
    return {};
}

Result<Pack> Pack::open(const std::filesystem::path& path) {
    Result<FileMapping> file = map_file(path);
    if (!file) return Error{ErrorCode::io, to_utf8(path) + ": " + file.error().message};
    return PackData::open(to_utf8(path), *std::move(file));
}

Result<Pack> Pack::open_descriptor(int descriptor, std::uint64_t offset, std::uint64_t size) {
    const std::string name = "pack in file descriptor " + std::to_string(descriptor);
    Result<FileMapping> file = map_part_of_file(descriptor, offset, size);
    if (!file) return Error{ErrorCode::io, name + ": " + file.error().message};
    return PackData::open(name, *std::move(file));
}

Result<Pack> Pack::open_reader(std::string name, std::uint64_t size, PackReader read) {
    if (!read) return Error{ErrorCode::invalid_argument, name + ": there is no function to read it with"};
    return PackData::open(std::move(name), size, std::move(read));
}

Result<Pack> Pack::view(std::span<const std::byte> bytes) {
    return PackData::open("pack in memory", {bytes, nullptr});
}

const Tables<Table>& Pack::tables() const {
    return data_->tables;
}

std::string_view Pack::text(Text text) const {
    return text.size == 0 ? "" : std::string_view(&tables().strings[text.offset], text.size);
}

std::optional<std::uint32_t> Pack::find(AssetId id) const {
    const Table<AssetRecord>& assets = tables().assets;
    const std::uint32_t at = partition_index(assets.size(), [&](std::uint32_t index) {
        return std::pair(assets[index].id, assets[index].kind) < std::pair(id.hash, id.kind);
    });
    if (at == assets.size() || assets[at].id != id.hash || assets[at].kind != id.kind) return std::nullopt;
    return assets[at].index;
}

std::optional<std::uint32_t> Pack::find(MeshId id) const {
    const std::optional<std::uint32_t> model = find(id.model);
    if (!model || id.index >= tables().models[*model].meshes.count) return std::nullopt;
    return tables().models[*model].meshes.first + id.index;
}

std::optional<std::uint32_t> Pack::find_node(ModelId model, std::string_view name) const {
    return find_in_model(*this, model, &ModelRecord::nodes, tables().nodes, name);
}

std::optional<std::uint32_t> Pack::find_material(ModelId model, std::string_view name) const {
    return find_in_model(*this, model, &ModelRecord::materials, tables().materials, name);
}

std::optional<std::uint32_t> Pack::find_clip(ModelId model, std::string_view name) const {
    return find_in_model(*this, model, &ModelRecord::clips, tables().clips, name);
}

std::optional<std::uint32_t> Pack::find_clip(ClipId id) const {
    const std::optional<std::uint32_t> model = find(id.model);
    if (!model || id.index >= tables().models[*model].clips.count) return std::nullopt;
    return tables().models[*model].clips.first + id.index;
}

const InputRecord* Pack::find_input(std::uint32_t material, MaterialInput input) const {
    for (const InputRecord& record : rows_within(tables().inputs, &InputRecord::material, {material, 1})) {
        if (record.input == input) return &record;
    }
    return nullptr;
}

std::uint32_t Pack::material_in_variant(std::uint32_t mesh, std::string_view variant) const {
    const Tables<Table>& all = tables();
    const std::uint32_t first = partition_index(
        all.variants.size(), [&](std::uint32_t at) { return all.models[all.variants[at].model].meshes.end() <= mesh; });
    for (std::uint32_t at = first; at < all.variants.size() && all.variants[at].model == all.variants[first].model;
         ++at) {
        if (text(all.variants[at].name) != variant) continue;
        const Table<ChoiceRecord> own =
            rows_within(all.choices[all.variants[at].choices], &ChoiceRecord::mesh, {mesh, 1});
        if (!own.empty()) return own[0].material;
    }
    return mesh < all.meshes.size() ? all.meshes[mesh].material : no_index;
}

std::uint32_t Pack::select_lod(const MeshRecord& mesh, float pixels_per_unit, float max_pixels) const {
    const Table<LodRecord> lods = tables().lods[mesh.lods];
    std::uint32_t level = 0;
    while (level < lods.size() && lods[level].error * pixels_per_unit <= max_pixels) ++level;
    return level;
}

Result<void> Pack::decode_blob(std::uint32_t blob, std::span<std::byte> out) const {
    if (blob >= tables().blobs.size() || out.size() < tables().blobs[blob].size) {
        return data_->error(ErrorCode::invalid_argument, "there is no such blob, or the memory is too small for it");
    }
    const BlobRecord& record = tables().blobs[blob];
    return data_->decode_range(record.offset, out.first(static_cast<std::size_t>(record.size)));
}

Result<void> Pack::decode_all(std::span<std::byte> out) const {
    if (out.size() < decoded_size()) {
        return data_->error(ErrorCode::invalid_argument, "the memory is smaller than decoded_size()");
    }
    return decode_chunks(*data_, out.data());
}

std::uint64_t Pack::decoded_size() const {
    return data_->segments.empty() ? 0 : data_->segments.back().end();
}

Result<void> Pack::verify() const {
    return decode_chunks(*data_, nullptr);
}

}  // namespace kiln
