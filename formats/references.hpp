// Which fields refer to which tables. The reader checks references with this, and the cooker renumbers them.
#pragma once

#include <concepts>
#include <type_traits>

#include <kiln/format/tables.hpp>

namespace kiln {

/// Calls `visit` with the table that holds the assets of that kind. False if the value is no kind.
template <class AnyTables, class Visit>
bool visit_table_of(AssetKind kind, AnyTables& tables, Visit&& visit) {
    switch (kind) {
        case AssetKind::model: visit(tables.models); return true;
        case AssetKind::texture: visit(tables.textures); return true;
        case AssetKind::shader: visit(tables.shaders); return true;
        case AssetKind::program: visit(tables.programs); return true;
        case AssetKind::file: visit(tables.files); return true;
    }
    return false;
}

/// Reports each reference in `r` to `v`, together with the member of `to` that stands for the table referred to:
///   v.text(Text)
///   v.one(index, table)        a record
///   v.optional(index, table)   a record, or `no_index`
///   v.some(Range, table)       records that others may refer to as well
///   v.own(Range, table)        records of its own; the owners' ranges follow each other
/// Buffers, blobs and chunks are left out: their references are offsets, with rules of their own.
template <class Record, class Targets, class Visitor>
void visit_references(Record& r, Targets& to, Visitor& v) {
    using R = std::remove_const_t<Record>;
    if constexpr (requires { r.name; }) v.text(r.name);
    if constexpr (requires { r.extras; }) v.text(r.extras);

    if constexpr (std::same_as<R, AssetRecord>) {
        visit_table_of(r.kind, to, [&](auto& table) { v.one(r.index, table); });
    } else if constexpr (std::same_as<R, LayoutRecord>) {
        v.own(r.fields, to.fields);
    } else if constexpr (std::same_as<R, ModelRecord>) {
        v.own(r.nodes, to.nodes);
        v.own(r.meshes, to.meshes);
        v.own(r.materials, to.materials);
        v.own(r.scenes, to.scenes);
        v.own(r.skins, to.skins);
        v.own(r.clips, to.clips);
        v.own(r.cameras, to.cameras);
        v.own(r.lights, to.lights);
        v.own(r.collisions, to.collisions);
    } else if constexpr (std::same_as<R, MeshRecord>) {
        v.one(r.layout, to.layouts);
        v.optional(r.material, to.materials);
        v.one(r.vertex_blob, to.blobs);
        v.one(r.index_blob, to.blobs);
        v.optional(r.meshlet_blob, to.blobs);
        v.optional(r.morph_blob, to.blobs);
        v.own(r.lods, to.lods);
        v.own(r.morph_targets, to.morph_targets);
    } else if constexpr (std::same_as<R, NodeRecord>) {
        v.optional(r.parent, to.nodes);
        v.some(r.meshes, to.meshes);
        v.optional(r.skin, to.skins);
        v.optional(r.camera, to.cameras);
        v.optional(r.light, to.lights);
        v.own(r.weights, to.weights);
    } else if constexpr (std::same_as<R, SceneRecord>) {
        v.own(r.roots, to.roots);
    } else if constexpr (std::same_as<R, RootRecord> || std::same_as<R, JointRecord> ||
                         std::same_as<R, ChannelRecord>) {
        v.one(r.node, to.nodes);
    } else if constexpr (std::same_as<R, MaterialRecord>) {
        v.text(r.extensions);
        for (auto& map : r.maps) v.optional(map, to.maps);
    } else if constexpr (std::same_as<R, MapRecord>) {
        v.one(r.texture, to.textures);
    } else if constexpr (std::same_as<R, TextureRecord>) {
        v.one(r.blob, to.blobs);
    } else if constexpr (std::same_as<R, SkinRecord>) {
        v.own(r.joints, to.joints);
    } else if constexpr (std::same_as<R, ClipRecord>) {
        v.own(r.channels, to.channels);
        v.one(r.blob, to.blobs);
    } else if constexpr (std::same_as<R, ShaderRecord>) {
        v.text(r.entry_point);
        v.text(r.push_name);
        v.one(r.blob, to.blobs);
        v.own(r.variables, to.variables);
        v.own(r.bindings, to.bindings);
        v.own(r.constants, to.constants);
        v.own(r.members, to.members);
        v.some(r.push_members, to.members);
    } else if constexpr (std::same_as<R, BindingRecord>) {
        v.some(r.members, to.members);
    } else if constexpr (std::same_as<R, PointeeRecord>) {
        v.one(r.shader, to.shaders);
        v.some(r.members, to.members);
    } else if constexpr (std::same_as<R, ProgramRecord>) {
        v.own(r.stages, to.stages);
        v.optional(r.layout, to.layouts);
    } else if constexpr (std::same_as<R, StageRecord>) {
        v.one(r.shader, to.shaders);
    } else if constexpr (std::same_as<R, InputRecord>) {
        v.one(r.material, to.materials);
        v.optional(r.map, to.maps);
    } else if constexpr (std::same_as<R, VariantRecord>) {
        v.one(r.model, to.models);
        v.own(r.choices, to.choices);
    } else if constexpr (std::same_as<R, ChoiceRecord>) {
        v.one(r.mesh, to.meshes);
        v.one(r.material, to.materials);
    } else if constexpr (std::same_as<R, FileRecord>) {
        v.optional(r.blob, to.blobs);
    } else if constexpr (std::same_as<R, CollisionRecord>) {
        v.one(r.node, to.nodes);
        v.one(r.blob, to.blobs);
    }
}

}  // namespace kiln
