#include "formats/sections.hpp"
#include "runtime/c/handles.hpp"

namespace kiln::c {
namespace {

KilnResult hand_out(Result<Pack>&& opened, KilnPack** pack) {
    *pack = nullptr;
    if (!opened) return result_of(opened.error());
    *pack = new KilnPack{*std::move(opened)};
    return {};
}

KilnResult result_of_work(const Result<void>& outcome) {
    return outcome ? KilnResult() : result_of(outcome.error());
}

/// Calls `use` with the table, if there is one of that type.
void with_table(const Pack& pack, KilnTable wanted, const auto& use) {
    for_each_table(
        [&](Section section, const auto& table) {
            if (section.type == static_cast<std::uint32_t>(wanted)) use(table);
        },
        pack.tables());
}

}  // namespace
}  // namespace kiln::c

using namespace kiln;

KilnResult kiln_pack_open(const char* path, KilnPack** pack) {
    if (path == nullptr) return c::hand_out(Result<Pack>(Error{ErrorCode::invalid_argument, "the path is null"}), pack);
    return c::hand_out(Pack::open(reinterpret_cast<const char8_t*>(path)), pack);
}

KilnResult kiln_pack_open_descriptor(int descriptor, uint64_t offset, uint64_t size, KilnPack** pack) {
    return c::hand_out(Pack::open_descriptor(descriptor, offset, size), pack);
}

KilnResult kiln_pack_open_reader(const char* name, uint64_t size, KilnReadFunction read, void* user, KilnPack** pack) {
    const auto reader = [read, user](std::uint64_t offset, std::span<std::byte> out) {
        return read != nullptr ? read(user, offset, out.data(), out.size()) : 0;
    };
    return c::hand_out(Pack::open_reader(name != nullptr ? name : "pack", size, reader), pack);
}

KilnResult kiln_pack_view(const void* bytes, size_t size, KilnPack** pack) {
    return c::hand_out(Pack::view({static_cast<const std::byte*>(bytes), size}), pack);
}

void kiln_pack_close(KilnPack* pack) {
    delete pack;
}

uint64_t kiln_id(const char* name) {
    return hash_name(name);
}

uint32_t kiln_pack_find(const KilnPack* pack, KilnAssetKind kind, uint64_t id) {
    return pack->pack.find(AssetId{id, static_cast<AssetKind>(kind)}).value_or(no_index);
}

uint32_t kiln_pack_find_mesh(const KilnPack* pack, uint64_t model, uint32_t number) {
    return pack->pack.find(MeshId{ModelId(model), number}).value_or(no_index);
}

uint32_t kiln_pack_find_node(const KilnPack* pack, uint64_t model, const char* name) {
    return pack->pack.find_node(ModelId(model), name != nullptr ? name : "").value_or(no_index);
}

uint32_t kiln_pack_find_material(const KilnPack* pack, uint64_t model, const char* name) {
    return pack->pack.find_material(ModelId(model), name != nullptr ? name : "").value_or(no_index);
}

const char* kiln_pack_extras(const KilnPack* pack, KilnTable table, uint32_t index) {
    Text extras;
    c::with_table(pack->pack, table, [&](const auto& records) {
        if constexpr (requires { records[index].extras; }) {
            if (index < records.size()) extras = records[index].extras;
        }
    });
    return pack->pack.text(extras).data();
}

KilnRange kiln_pack_model_collisions(const KilnPack* pack, uint32_t model) {
    const Table<ModelRecord>& models = pack->pack.tables().models;
    const Range range = model < models.size() ? models[model].collisions : Range();
    return {range.first, range.count};
}

uint32_t kiln_pack_texture_depth(const KilnPack* pack, uint32_t texture) {
    const Table<TextureRecord>& textures = pack->pack.tables().textures;
    return texture < textures.size() ? textures[texture].depth : 0;
}

uint32_t kiln_pack_count(const KilnPack* pack, KilnTable table) {
    uint32_t count = 0;
    c::with_table(pack->pack, table, [&](const auto& records) { count = records.size(); });
    return count;
}

const void* kiln_pack_record(const KilnPack* pack, KilnTable table, uint32_t index) {
    const void* record = nullptr;
    c::with_table(pack->pack, table, [&](const auto& records) {
        if (index < records.size()) record = &records[index];
    });
    return record;
}

const char* kiln_pack_text(const KilnPack* pack, KilnText text) {
    return pack->pack.text({text.offset, text.size}).data();
}

const KilnInputRecord* kiln_pack_find_input(const KilnPack* pack, uint32_t material, KilnMaterialInput input) {
    return reinterpret_cast<const KilnInputRecord*>(pack->pack.find_input(material, static_cast<MaterialInput>(input)));
}

uint32_t kiln_pack_material_in_variant(const KilnPack* pack, uint32_t mesh, const char* variant) {
    return pack->pack.material_in_variant(mesh, variant != nullptr ? variant : "");
}

uint32_t kiln_pack_select_lod(const KilnPack* pack, uint32_t mesh, float pixels_per_unit, float max_pixels) {
    const Table<MeshRecord>& meshes = pack->pack.tables().meshes;
    return mesh < meshes.size() ? pack->pack.select_lod(meshes[mesh], pixels_per_unit, max_pixels) : 0;
}

KilnResult kiln_pack_decode_blob(const KilnPack* pack, uint32_t blob, void* out, size_t size) {
    return c::result_of_work(pack->pack.decode_blob(blob, {static_cast<std::byte*>(out), size}));
}

KilnResult kiln_pack_verify(const KilnPack* pack) {
    return c::result_of_work(pack->pack.verify());
}

KilnResult kiln_pack_decode_positions(const KilnPack* pack, uint32_t mesh, float* positions, size_t vertex_count) {
    return c::result_of_work(pack->pack.decode_positions(mesh, {reinterpret_cast<Float3*>(positions), vertex_count}));
}

KilnResult kiln_pack_decode_indices(const KilnPack* pack, uint32_t mesh, uint32_t* indices, size_t index_count) {
    return c::result_of_work(pack->pack.decode_indices(mesh, {indices, index_count}));
}

KilnResult kiln_pack_decode_collision(const KilnPack* pack, uint32_t collision, float* positions, size_t vertex_count,
                                      uint32_t* indices, size_t index_count) {
    return c::result_of_work(pack->pack.decode_collision(
        collision, {reinterpret_cast<Float3*>(positions), vertex_count}, {indices, index_count}));
}

bool kiln_pack_file_size(const KilnPack* pack, uint64_t file, uint64_t* size) {
    const std::optional<std::uint64_t> found = pack->pack.file_size(FileId(file));
    *size = found.value_or(0);
    return found.has_value();
}

KilnResult kiln_pack_read_file(const KilnPack* pack, uint64_t file, uint64_t offset, void* out, size_t size) {
    return c::result_of_work(pack->pack.read_file(FileId(file), offset, {static_cast<std::byte*>(out), size}));
}

KilnResult kiln_pack_view_file(const KilnPack* pack, uint64_t file, const void** bytes, size_t* size) {
    const Result<std::span<const std::byte>> view = pack->pack.view_file(FileId(file));
    *bytes = view ? view->data() : nullptr;
    *size = view ? view->size() : 0;
    return view ? KilnResult() : c::result_of(view.error());
}
