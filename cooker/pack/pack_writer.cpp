// Lays out a pack: one buffer for each kind and stride, the groups' blobs and chunks in those, and then the header and
// the tables. The chunks' bytes stay where they are until the file is written.
#include "cooker/pack/pack_writer.hpp"

#include <vulkan/vulkan_core.h>

#include <numeric>

#include "cooker/files/output.hpp"
#include "formats/descriptors.hpp"
#include "formats/limits.hpp"
#include "formats/sections.hpp"
#include "formats/texel_formats.hpp"
#include "runtime/pack/checksum.hpp"

namespace kiln::cooker {
namespace {

struct PlacedChunk {
    ChunkRecord record;
    SharedBuffer bytes;
    bool is_in_place;  ///< Of a file that a game can use where it lies.
};

void sort_assets(Bundle& bundle) {
    Rows<AssetRecord>& assets = bundle.tables.assets;
    const auto key = [](const AssetRecord& asset) { return std::pair(asset.id, asset.kind); };
    std::ranges::stable_sort(assets, {}, key);
    std::vector<Diagnostic> errors;
    for (std::size_t at = 1; at < assets.size(); ++at) {
        if (key(assets[at - 1]) != key(assets[at])) continue;
        const std::string_view first = bundle.text(assets[at - 1].name);
        const std::string_view second = bundle.text(assets[at].name);
        errors.push_back({Severity::error,
                          {},
                          first == second ? fmt::format("two assets are named '{}'; rename one", first)
                                          : fmt::format("'{}' and '{}' have the same id; rename one", first, second)});
    }
    if (!errors.empty()) throw CookError(std::move(errors));
}

/// One buffer for each type. Returns their indices.
std::map<BufferType, std::uint32_t> lay_out_buffers(Bundle& bundle) {
    std::map<BufferType, std::uint64_t> sizes;
    for (const BlobGroup& group : bundle.groups) {
        for (const GroupBlob& blob : group.blobs) sizes[group.types[blob.stream]] += blob.size;
    }
    std::map<BufferType, std::uint32_t> indices;
    std::uint64_t offset = 0;
    for (const auto& [type, size] : sizes) {
        indices[type] = add_row(bundle.tables.buffers, {offset, size, type.kind, type.stride});
        offset = align_up(offset + size, buffer_alignment);
    }
    return indices;
}

/// The blob table is sorted by offset.
void add_blobs(Tables<Rows>& tables, const std::vector<BlobRecord>& blobs) {
    std::vector<std::uint32_t> order(blobs.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::uint32_t blob) { return blobs[blob].offset; });
    std::vector<std::uint32_t> numbers(blobs.size());
    for (const std::uint32_t blob : order) numbers[blob] = add_row(tables.blobs, blobs[blob]);
    renumber_blobs(tables, std::move(numbers));
}

bool is_stored_file(const BlobGroup& group) {
    return group.types[0] == file_buffer &&
           std::ranges::all_of(std::get<EncodedChunks>(group.contents),
                               [](const EncodedChunk& chunk) { return chunk.codec == Codec::stored; });
}

/// Takes the bundle's groups.
std::vector<PlacedChunk> place_groups(Bundle& bundle) {
    const std::map<BufferType, std::uint32_t> buffers = lay_out_buffers(bundle);
    std::vector<std::uint64_t> cursors;
    for (const BufferRecord& buffer : bundle.tables.buffers) cursors.push_back(buffer.offset);

    std::vector<BlobRecord> blobs;
    std::vector<PlacedChunk> chunks;
    chunks.reserve(
        std::transform_reduce(bundle.groups.begin(), bundle.groups.end(), std::size_t{0}, std::plus(),
                              [](const BlobGroup& group) { return std::get<EncodedChunks>(group.contents).size(); }));
    for (const BlobGroup& group : std::exchange(bundle.groups, {})) {
        const bool is_in_place = is_stored_file(group);
        for (const GroupBlob& blob : group.blobs) {
            const std::uint32_t buffer = buffers.at(group.types[blob.stream]);
            blobs.push_back({cursors[buffer] + blob.offset, blob.size, buffer, blob.vertex_count});
        }
        for (const EncodedChunk& chunk : std::get<EncodedChunks>(group.contents)) {
            ChunkRecord record{.codec = chunk.codec};
            record.places[1].offset = chunk.parent_distance;
            for (std::size_t stream = 0; stream < 2; ++stream) {
                if (chunk.sizes[stream] == 0) continue;
                const std::uint32_t buffer = buffers.at(group.types[stream]);
                record.places[is_mesh_codec(chunk.codec) ? stream : 0] = {cursors[buffer], chunk.sizes[stream], buffer};
                cursors[buffer] += chunk.sizes[stream];
            }
            chunks.push_back({record, chunk.bytes, is_in_place});
        }
    }
    // Their sizes are multiples of their stride, so at the start of the payload they are all aligned.
    std::ranges::stable_partition(chunks, &PlacedChunk::is_in_place);
    add_blobs(bundle.tables, blobs);
    return chunks;
}

/// Orders and pads stored chunks so that the payload is the image of the staging buffer.
void arrange_as_image(std::vector<PlacedChunk>& chunks, SpillStore& spill_store) {
    std::ranges::sort(chunks, {}, [](const PlacedChunk& chunk) { return chunk.record.places[0].offset; });
    for (std::size_t at = 0; at < chunks.size(); ++at) {
        const ChunkPlace& place = chunks[at].record.places[0];
        const std::uint64_t end = at + 1 < chunks.size() ? chunks[at + 1].record.places[0].offset
                                                         : align_up(place.offset + place.size, stored_alignment);
        if (end == place.offset + place.size) continue;
        Bytes padded = to_bytes(BufferReader().fetch(*chunks[at].bytes).span);
        padded.resize(end - place.offset);
        chunks[at].bytes = make_buffer(SharedBytes::take(std::move(padded)));
        spill_store.keep_or_spill({&chunks[at].bytes, 1});
    }
}

/// Whether one of a program's bindings is of one type to one stage, and of another to the next.
bool joins_descriptors(const Tables<Rows>& tables, const ProgramRecord& program) {
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> types;
    for (const StageRecord& stage : rows(tables.stages, program.stages)) {
        for (const BindingRecord& own : rows(tables.bindings, tables.shaders[stage.shader].bindings)) {
            if (types.try_emplace({own.set, own.binding}, own.descriptor_type).first->second != own.descriptor_type)
                return true;
        }
    }
    return false;
}

/// A reader of version 1 would ignore a swizzle and a second stream, give a binding its first stage's type, and take
/// the formats, roles and strides that came later for damage. One of version 2 would do that with a volume
/// and with HDR ASTC, and one of version 3 with a LUT, shared exponents and eight weights. It would also take an array
/// of one layer for a plain image.
std::uint32_t lowest_version(const Tables<Rows>& tables) {
    const auto needs_four = [](const TextureRecord& texture) {
        return texture.role == TextureRole::lut || texture.format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32 ||
               (texture.array != 0 && texture.layer_count == 1);
    };
    const auto is_second_set = [](const FieldRecord& field) { return field.attribute >= Attribute::joints1; };
    if (std::ranges::any_of(tables.textures, needs_four) || std::ranges::any_of(tables.fields, is_second_set)) return 4;

    const auto needs_three = [](const TextureRecord& texture) {
        return texture.depth != 0 || is_hdr_astc_format(texture.format);
    };
    if (std::ranges::any_of(tables.textures, needs_three)) return 3;

    const auto is_newer = [](const TextureRecord& texture) {
        return texture.swizzle != Swizzle() || texel_block(texture.format).width > 4 ||
               texture.format == VK_FORMAT_R16_UNORM || texture.role == TextureRole::height;
    };
    const auto has_two_streams = [](const LayoutRecord& layout) { return layout.position_size != 0; };
    const bool needs_two =
        std::ranges::any_of(tables.buffers, has_sparse_morphs) ||
        std::ranges::count(tables.bindings, mutable_descriptor, &BindingRecord::descriptor_type) != 0 ||
        std::ranges::any_of(tables.textures, is_newer) || std::ranges::any_of(tables.layouts, has_two_streams) ||
        std::ranges::any_of(tables.programs, std::bind_front(joins_descriptors, std::cref(tables)));
    return needs_two ? 2 : 1;
}

/// The header, the directory and the tables. It completes the chunks' records, which depend on its size.
Bytes build_metadata(Tables<Rows>& tables, std::uint64_t alignment) {
    std::vector<SectionRecord> sections;
    for_each_table(
        [&]<class Record>(Section section, const Rows<Record>& table) {
            if (!table.empty())
                sections.push_back({section.type, section.is_required, sizeof(Record), count_of(table)});
        },
        tables);
    std::uint64_t offset = sizeof(PackHeader) + sections.size() * sizeof(SectionRecord);
    for (SectionRecord& section : sections) {
        section.offset = offset;
        offset = align_up(offset + std::uint64_t{section.count} * section.record_size, table_alignment);
    }
    PackHeader header{.version = lowest_version(tables),
                      .section_count = count_of(sections),
                      .payload_offset = align_up(offset, alignment)};
    header.file_size = header.payload_offset;
    for (ChunkRecord& chunk : tables.chunks) {
        chunk.file_offset = header.file_size;
        header.file_size += chunk.file_size;
    }

    Bytes metadata;
    metadata.reserve(header.payload_offset);
    append_value(metadata, header);
    append(metadata, bytes_of(sections));
    for_each_table(
        [&](Section, const auto& table) {
            append(metadata, bytes_of(table));
            metadata.resize(align_up(metadata.size(), table_alignment));
        },
        tables);
    metadata.resize(header.payload_offset);
    header.checksum = checksum(&metadata[checksummed_from], metadata.size() - checksummed_from, header_seed(header));
    store(metadata.data(), header);
    return metadata;
}

}  // namespace

void PackImage::write(const fs::path& path, const TextFiles& texts) const {
    write_together(
        path, [&](const File& file) { return write_buffers(file, metadata, chunks); }, texts);
}

Bytes PackImage::joined() const {
    Bytes all = metadata;
    BufferReader reader;
    for (const SharedBuffer& chunk : chunks) append(all, reader.fetch(*chunk).span);
    return all;
}

PackImage build_pack(Bundle bundle, SpillStore& spill_store) {
    sort_assets(bundle);
    std::vector<PlacedChunk> chunks = place_groups(bundle);
    const bool is_stored = !chunks.empty() && std::ranges::all_of(chunks, [](const PlacedChunk& c) {
        return c.record.codec == Codec::stored;
    });
    if (is_stored) arrange_as_image(chunks, spill_store);

    PackImage image;
    image.chunks.reserve(chunks.size());
    bundle.tables.chunks.reserve(chunks.size());
    for (auto& [record, bytes, is_in_place] : std::exchange(chunks, {})) {
        record.file_size = bytes->size;
        record.checksum = bytes->checksum;
        bundle.tables.chunks.push_back(record);
        image.chunks.push_back(std::move(bytes));
    }
    const std::uint64_t alignment = bundle.tables.files.empty() ? table_alignment : file_stride;
    image.metadata = build_metadata(bundle.tables, is_stored ? stored_alignment : alignment);
    return image;
}

}  // namespace kiln::cooker
