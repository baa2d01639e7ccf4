// After these checks, any index or range in a table can be followed without another.
#include <algorithm>

#include "formats/encodings.hpp"
#include "formats/references.hpp"
#include "formats/sections.hpp"
#include "formats/texel_formats.hpp"
#include "runtime/pack/pack_data.hpp"

namespace kiln {
namespace {

template <class Record>
struct Bound {
    std::uint32_t size = 0;
    std::uint32_t owned = 0;  ///< Records that owners have claimed so far.
};

struct ReferenceCheck {
    Table<char> strings;
    bool valid = true;

    void text(Text text) {
        const std::uint64_t end = std::uint64_t{text.offset} + text.size;
        valid &= text.size == 0 || (end < strings.size() && strings[text.offset + text.size] == '\0');
    }
    void one(std::uint32_t index, const auto& table) { valid &= index < table.size; }
    void optional(std::uint32_t index, const auto& table) { valid &= index < table.size || index == no_index; }
    void some(Range range, const auto& table) { valid &= std::uint64_t{range.first} + range.count <= table.size; }
    void own(Range range, auto& table) {
        some(range, table);
        valid &= range.count == 0 || range.first == table.owned;
        table.owned += range.count;
    }
};

bool holds(const PackData& pack, std::uint32_t blob, BufferKind kind) {
    return pack.buffer_of(blob).kind == kind;
}

bool within(std::uint32_t index, Range range) {
    return index == no_index || range.contains(index);
}

template <class Record>
bool is_sorted_by(const Table<Record>& table, std::uint32_t Record::*key) {
    return std::ranges::is_sorted(table, {}, key);
}

// Each `is_valid` may follow the references of its own record, and of records in earlier tables.

bool is_valid(const PackData& /*pack*/, const auto& /*record*/) {
    return true;
}

bool is_valid(const PackData& pack, const AssetRecord& asset) {
    return visit_table_of(asset.kind, pack.tables, [](const auto& /*table*/) {});
}

bool is_valid(const PackData& pack, const LayoutRecord& layout) {
    std::uint32_t locations = 0;
    for (const FieldRecord& field : pack.tables.fields[layout.fields]) {
        if (vertex_format(field) == 0 || static_cast<std::size_t>(field.attribute) >= attribute_count ||
            field.first_component + field.count > 4 || field.offset + field_size(field) > layout.stride ||
            field.offset % field_alignment(field) != 0 || field.location >= max_locations ||
            (locations >> field.location & 1) != 0) {
            return false;
        }
        if (field.offset < layout.position_size && field.offset + field_size(field) > layout.position_size)
            return false;
        locations |= 1U << field.location;
    }
    return layout.fields.count <= max_fields && layout.stride <= max_vertex_stride && layout.position_size % 4 == 0 &&
           (layout.position_size == 0 || layout.position_size < layout.stride);
}

bool holds_morphs(const PackData& pack, const MeshRecord& mesh) {
    const BufferRecord& buffer = pack.buffer_of(mesh.morph_blob);
    const BlobRecord& blob = pack.tables.blobs[mesh.morph_blob];
    const std::uint64_t elements = blob.size / buffer.stride;
    if (buffer.kind != BufferKind::morphs) return false;
    if (buffer.stride == sparse_morph_stride)
        return elements > mesh.vertex_count && blob.vertex_count == mesh.vertex_count;
    return elements == std::uint64_t{mesh.vertex_count} * mesh.morph_targets.count;
}

bool is_valid(const PackData& pack, const MeshRecord& mesh) {
    const Table<BlobRecord>& blobs = pack.tables.blobs;
    const std::uint32_t stride = pack.tables.layouts[mesh.layout].stride;
    const auto is_drawable = [&](std::uint64_t first, std::uint32_t count) {
        return count % indices_per_primitive(mesh.topology) == 0 &&
               (first + count) * pack.buffer_of(mesh.index_blob).stride <= blobs[mesh.index_blob].size;
    };
    const auto indexes_mesh = [&](std::uint32_t blob, BufferKind kind) {
        return holds(pack, blob, kind) && blobs[blob].vertex_count == mesh.vertex_count;
    };
    if (mesh.topology > Topology::triangles || !holds(pack, mesh.vertex_blob, BufferKind::vertices) ||
        pack.buffer_of(mesh.vertex_blob).stride != stride ||
        blobs[mesh.vertex_blob].size != std::uint64_t{mesh.vertex_count} * stride ||
        !indexes_mesh(mesh.index_blob, BufferKind::indices) || !is_drawable(0, mesh.index_count) ||
        (mesh.meshlet_blob != no_index && !indexes_mesh(mesh.meshlet_blob, BufferKind::meshlets))) {
        return false;
    }
    for (const LodRecord& lod : pack.tables.lods[mesh.lods]) {
        if (!is_drawable(lod.first_index, lod.index_count)) return false;
    }
    return mesh.morph_blob == no_index ? mesh.morph_targets.count == 0 : holds_morphs(pack, mesh);
}

bool is_valid(const PackData& /*pack*/, const MaterialRecord& material) {
    return material.alpha_mode <= AlphaMode::blend;
}

bool is_valid(const PackData& /*pack*/, const MapRecord& map) {
    return map.uv_set <= 1 && std::max(map.wrap_u, map.wrap_v) <= Wrap::clamp &&
           std::max(map.mag_filter, map.min_filter) <= Filter::linear && map.mip_filter <= Filter::none;
}

bool is_valid(const PackData& pack, const TextureRecord& texture) {
    return has_valid_shape(texture) && texture.role <= TextureRole::lut &&
           std::ranges::max(texture.swizzle) <= ChannelSource::a && holds(pack, texture.blob, BufferKind::texels) &&
           pack.tables.blobs[texture.blob].size == level_offset(texture, texture.level_count);
}

bool is_valid(const PackData& /*pack*/, const CameraRecord& camera) {
    return camera.projection <= Projection::orthographic;
}

bool is_valid(const PackData& /*pack*/, const LightRecord& light) {
    return light.type <= LightType::spot;
}

bool is_valid(const PackData& pack, const ClipRecord& clip) {
    const std::uint64_t floats = pack.tables.blobs[clip.blob].size / sizeof(float);
    for (const ChannelRecord& channel : pack.tables.channels[clip.channels]) {
        const std::uint64_t values =
            std::uint64_t{channel.key_count} * (channel.interpolation == Interpolation::cubic_spline ? 3 : 1);
        const std::uint32_t width = channel.property == AnimatedProperty::rotation ? 4 : 3;
        if (channel.property > AnimatedProperty::weights || channel.interpolation > Interpolation::cubic_spline ||
            values == 0 || channel.width == 0 ||
            (channel.property != AnimatedProperty::weights && channel.width != width) ||
            std::uint64_t{channel.first_time} + channel.key_count > floats || channel.first_value > floats ||
            channel.width > (floats - channel.first_value) / values) {
            return false;
        }
    }
    return holds(pack, clip.blob, BufferKind::host) &&
           clip.first_root_key + std::uint64_t{clip.root_key_count} * root_key_width <= floats;
}

bool is_valid(const PackData& pack, const ShaderRecord& shader) {
    return std::has_single_bit(shader.stage) && holds(pack, shader.blob, BufferKind::host) &&
           pack.tables.blobs[shader.blob].size <= max_shader_size && (shader.push_offset | shader.push_size) % 4 == 0 &&
           (shader.push_offset | shader.push_size) <= 0xFFFF;
}

bool is_valid(const PackData& /*pack*/, const BindingRecord& binding) {
    return binding.set < max_descriptor_sets;
}

bool is_valid(const PackData& /*pack*/, const ProgramRecord& program) {
    return program.stages.count != 0;
}

bool is_valid(const PackData& pack, const VariantRecord& variant) {
    const ModelRecord& model = pack.tables.models[variant.model];
    const Table<ChoiceRecord> choices = pack.tables.choices[variant.choices];
    return is_sorted_by(choices, &ChoiceRecord::mesh) && std::ranges::all_of(choices, [&](const ChoiceRecord& choice) {
               return model.meshes.contains(choice.mesh) && model.materials.contains(choice.material);
           });
}

bool is_valid(const PackData& pack, const FileRecord& file) {
    if (file.blob == no_index) return file.size == 0;
    return holds(pack, file.blob, BufferKind::host) && file.size <= pack.tables.blobs[file.blob].size;
}

bool is_valid(const PackData& pack, const CollisionRecord& collision) {
    const std::uint64_t size = std::uint64_t{collision.vertex_count} * sizeof(Float3) +
                               std::uint64_t{collision.index_count} * sizeof(std::uint32_t);
    return holds(pack, collision.blob, BufferKind::host) && pack.tables.blobs[collision.blob].size == size &&
           collision.index_count % 3 == 0;
}

/// Nothing in a model refers outside it, and parents come first, which rules out cycles.
bool is_self_contained(const Tables<Table>& tables, const ModelRecord& model) {
    bool valid = true;
    for (std::uint32_t index = model.nodes.first; index < model.nodes.end(); ++index) {
        const NodeRecord& node = tables.nodes[index];
        valid &= within(node.parent, {model.nodes.first, index - model.nodes.first}) &&
                 within(node.skin, model.skins) && within(node.camera, model.cameras) &&
                 within(node.light, model.lights) &&
                 (node.meshes.count == 0 ||
                  (model.meshes.contains(node.meshes.first) && node.meshes.end() <= model.meshes.end()));
    }
    for (const MeshRecord& mesh : tables.meshes[model.meshes]) valid &= within(mesh.material, model.materials);
    const auto check_nodes = [&](const auto& records) {
        for (const auto& record : records) valid &= model.nodes.contains(record.node);
    };
    for (const SceneRecord& scene : tables.scenes[model.scenes]) check_nodes(tables.roots[scene.roots]);
    for (const SkinRecord& skin : tables.skins[model.skins]) check_nodes(tables.joints[skin.joints]);
    for (const ClipRecord& clip : tables.clips[model.clips]) check_nodes(tables.channels[clip.channels]);
    check_nodes(tables.collisions[model.collisions]);
    return valid;
}

Result<void> validate_each_record(const PackData& pack) {
    Tables<Bound> bounds;
    for_each_table([](Section, auto& bound, const auto& table) { bound.size = table.size(); }, bounds, pack.tables);

    std::pair<const char*, std::uint32_t> fault;
    for_each_table(
        [&]<class Record>(Section section, const Table<Record>& table) {
            if constexpr (std::is_class_v<Record>) {
                ReferenceCheck references{pack.tables.strings};
                for (std::uint32_t index = 0; fault.first == nullptr && index < table.size(); ++index) {
                    visit_references(table[index], bounds, references);
                    if (!references.valid || !is_valid(pack, table[index])) fault = {section.name, index};
                }
            }
        },
        pack.tables);
    if (fault.first != nullptr) return pack.damaged(fault.first, fault.second, "has a reference or value out of range");
    if (bounds.meshes.owned != bounds.meshes.size) return pack.damaged("meshes", bounds.meshes.owned, "is in no model");
    if (bounds.nodes.owned != bounds.nodes.size) return pack.damaged("nodes", bounds.nodes.owned, "is in no model");
    return {};
}

}  // namespace

Result<void> validate_records(const PackData& pack) {
    KILN_TRY(validate_each_record(pack));
    const Tables<Table>& tables = pack.tables;
    for (std::uint32_t index = 0; index < tables.models.size(); ++index) {
        if (!is_self_contained(tables, tables.models[index])) {
            return pack.damaged("models", index, "has a node cycle or refers outside itself");
        }
    }
    for (std::uint32_t index = 1; index < tables.assets.size(); ++index) {
        const AssetRecord& before = tables.assets[index - 1];
        if (std::pair(before.id, before.kind) >= std::pair(tables.assets[index].id, tables.assets[index].kind)) {
            return pack.damaged("assets", index, "is out of order");
        }
    }
    if (!is_sorted_by(tables.inputs, &InputRecord::material) || !is_sorted_by(tables.variants, &VariantRecord::model))
        return pack.error(ErrorCode::damaged, "the pack is damaged: its inputs or variants are out of order");
    return {};
}

}  // namespace kiln
