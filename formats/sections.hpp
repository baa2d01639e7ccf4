// Which section holds which table.
#pragma once

#include <cstddef>

#include <kiln/format/tables.hpp>

namespace kiln {

struct Section {
    std::uint32_t type;
    const char* name;
    bool is_required = true;  ///< False: a reader that skips it still has all that it would have had without it.
};

/// The size that a record had when it was first released. A reader gives the fields that came later their defaults.
template <class Record>
inline constexpr std::size_t first_size = sizeof(Record);
template <>
inline constexpr std::size_t first_size<LayoutRecord> = offsetof(LayoutRecord, position_size);
template <>
inline constexpr std::size_t first_size<TextureRecord> = offsetof(TextureRecord, swizzle);
template <>
inline constexpr std::size_t first_size<ClipRecord> = offsetof(ClipRecord, error);
template <>
inline constexpr std::size_t first_size<BindingRecord> = offsetof(BindingRecord, count_constant);
template <>
inline constexpr std::size_t first_size<ModelRecord> = offsetof(ModelRecord, extras);
template <>
inline constexpr std::size_t first_size<MeshRecord> = offsetof(MeshRecord, extras);
template <>
inline constexpr std::size_t first_size<SceneRecord> = offsetof(SceneRecord, extras);
template <>
inline constexpr std::size_t first_size<MaterialRecord> = offsetof(MaterialRecord, extras);

/// Calls `visit(section, table...)` for each table, with that table from each of `sets`.
/// A released section type is never renumbered or reused.
template <class Visit, class... Sets>
void for_each_table(Visit&& visit, Sets&... sets) {
    visit(Section{1, "strings"}, sets.strings...);
    visit(Section{2, "assets"}, sets.assets...);
    visit(Section{3, "buffers"}, sets.buffers...);
    visit(Section{4, "blobs"}, sets.blobs...);
    visit(Section{5, "chunks"}, sets.chunks...);
    visit(Section{6, "layouts"}, sets.layouts...);
    visit(Section{7, "fields"}, sets.fields...);
    visit(Section{8, "models"}, sets.models...);
    visit(Section{9, "meshes"}, sets.meshes...);
    visit(Section{10, "lods"}, sets.lods...);
    visit(Section{11, "morph_targets"}, sets.morph_targets...);
    visit(Section{12, "nodes"}, sets.nodes...);
    visit(Section{13, "weights"}, sets.weights...);
    visit(Section{14, "scenes"}, sets.scenes...);
    visit(Section{15, "roots"}, sets.roots...);
    visit(Section{16, "materials"}, sets.materials...);
    visit(Section{17, "maps"}, sets.maps...);
    visit(Section{18, "textures"}, sets.textures...);
    visit(Section{19, "cameras"}, sets.cameras...);
    visit(Section{20, "lights"}, sets.lights...);
    visit(Section{21, "skins"}, sets.skins...);
    visit(Section{22, "joints"}, sets.joints...);
    visit(Section{23, "clips"}, sets.clips...);
    visit(Section{24, "channels"}, sets.channels...);
    visit(Section{25, "shaders"}, sets.shaders...);
    visit(Section{26, "variables"}, sets.variables...);
    visit(Section{27, "bindings"}, sets.bindings...);
    visit(Section{28, "members"}, sets.members...);
    visit(Section{29, "constants"}, sets.constants...);
    visit(Section{30, "programs"}, sets.programs...);
    visit(Section{31, "stages"}, sets.stages...);
    visit(Section{32, "inputs", false}, sets.inputs...);
    visit(Section{33, "variants", false}, sets.variants...);
    visit(Section{34, "choices", false}, sets.choices...);
    visit(Section{35, "pointees", false}, sets.pointees...);
    visit(Section{36, "files"}, sets.files...);
    visit(Section{37, "collisions", false}, sets.collisions...);
}

}  // namespace kiln
