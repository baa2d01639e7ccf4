// The stages that take a model from its file to its records and blobs.
#include "cooker/assets/model_asset.hpp"

#include <numeric>

#include "cooker/animation/compress.hpp"
#include "cooker/base/threads/memory_claims.hpp"
#include "cooker/base/threads/parallel.hpp"
#include "cooker/geometry/node_filters.hpp"
#include "cooker/geometry/normals.hpp"
#include "cooker/geometry/optimize.hpp"
#include "cooker/geometry/simplify/lods.hpp"
#include "cooker/geometry/transform.hpp"
#include "cooker/import/import.hpp"
#include "cooker/layout/merged_surfaces.hpp"
#include "cooker/model/inputs.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

struct CookedMesh {
    std::string name;
    MeshRecord record;  ///< Without its references, except the material.
    Layout layout;
    std::vector<LodRecord> lods;
    std::vector<MorphTarget> morph_targets;  ///< Without their deltas.
    BlobGroup geometry;
    std::optional<BlobGroup> meshlets;
    std::optional<BlobGroup> morphs;
};

std::uint64_t dense_morph_size(const Model& model, const ModelOptions& options) {
    std::uint64_t count = 0;
    for (const Mesh& mesh : model.meshes) count += std::uint64_t{mesh.vertex_count()} * mesh.morph_targets.size();
    return options.morphs == MorphStorage::dense ? count * sizeof(MorphDelta) : 0;
}

/// An estimate of what the stages after the import need.
std::uint64_t working_memory(const Model& model, const ModelOptions& options) {
    const std::uint64_t bytes_per_index = options.lods == 0 ? 32 : 96;
    std::uint64_t bytes = 0;
    for (const Mesh& mesh : model.meshes) {
        bytes += mesh.indices.size() * bytes_per_index + bytes_of(mesh[Attribute::position]).size();
        bytes += count_deltas(mesh.morph_targets) * sizeof(VertexDelta);
    }
    return bytes + dense_morph_size(model, options);
}

/// A target that moves nothing takes a few bytes of a file, but as much of a dense blob as any other.
void check_dense_morph_size(const Model& model, const Location& where, const ModelContext& context) {
    constexpr std::uint64_t always_allowed = std::uint64_t{256} << 20;
    constexpr std::uint64_t max_expansion = 1024;
    const std::uint64_t size = dense_morph_size(model, context.options);
    if (size > always_allowed + max_expansion * context.sources.bytes_read)
        fail(where, "the morph targets would take {} MiB, mostly zeros; use --morphs sparse", size >> 20);
}

void flip_uvs(Mesh& mesh) {
    for (const Attribute set : {Attribute::uv0, Attribute::uv1}) {
        for (glm::vec2& uv : mesh.view<glm::vec2>(set)) uv.y = 1 - uv.y;
    }
    for (glm::vec4& tangent : mesh.view<glm::vec4>(Attribute::tangent)) tangent.w = -tangent.w;
}

/// That of its own material, or else of one in a variant, or else that of a clearcoat.
std::optional<MapRecord> normal_map_of(const Mesh& mesh, const Model& model) {
    std::vector<const Material*> materials;
    if (mesh.material != no_index) materials.push_back(&model.materials[mesh.material]);
    for (const auto& [variant, material] : mesh.variant_materials) materials.push_back(&model.materials[material]);
    for (const Material* material : materials) {
        if (material->map(MapSlot::normal)) return material->map(MapSlot::normal);
    }
    for (const Material* material : materials) {
        for (const auto& [input, factor, map] : material->inputs) {
            if (map && input_kinds[static_cast<std::size_t>(input)].map == InputKind::Map::normal) return map;
        }
    }
    return std::nullopt;
}

/// Gives a mesh the normals and tangents that its layout and its material need.
void complete(Mesh& mesh, const Model& model, const Location& where, const ModelContext& context) {
    const ModelOptions& options = context.options;
    const std::optional<MapRecord> normal_map = normal_map_of(mesh, model);
    const Attribute uv_set = normal_map && normal_map->uv_set == 1 ? Attribute::uv1 : Attribute::uv0;
    const bool wants_tangents = options.layout.preset == Preset::none
                                    ? options.layout.find(Attribute::tangent) != nullptr
                                    : mesh.has(Attribute::tangent) || (normal_map && mesh.has(uv_set));
    if (!wants_tangents && options.layout.find(Attribute::normal) == nullptr) return;
    if (generate_missing_normals(mesh, options.crease_angle))
        context.sources.warnings.add(where, "{}", bad_normals_warning);
    if (!wants_tangents) return;
    const bool has_bad_tangents = !std::ranges::all_of(mesh.view<glm::vec4>(Attribute::tangent), is_usable_tangent);
    if (has_bad_tangents)
        context.sources.warnings.note(where, "some tangents are zero or not a number; generating those");
    if (has_bad_tangents || !mesh.has(Attribute::tangent)) generate_tangents(mesh, uv_set);
}

void complete_meshes(Model& model, const Location& where, const ModelContext& context) {
    const ModelOptions& options = context.options;
    for (Mesh& mesh : model.meshes) {
        if (options.flip_winding) flip_winding(mesh);
        if (options.flip_uv) flip_uvs(mesh);
    }
    if (options.layout.find(Attribute::normal) != nullptr) {
        for (const Node& node : model.nodes)
            generate_shared_normals(std::span(model.meshes).subspan(node.meshes.first, node.meshes.count),
                                    options.crease_angle);
    }
    parallel_for(model.meshes.size(), [&](std::size_t mesh) { complete(model.meshes[mesh], model, where, context); });
}

std::optional<BlobGroup> take_morph_group(std::vector<MorphTarget>& targets, std::uint32_t vertex_count,
                                          MorphStorage storage, const Location& where) {
    if (targets.empty()) return std::nullopt;
    const bool is_sparse = storage == MorphStorage::sparse;
    Bytes bytes = is_sparse ? store_sparse(targets, vertex_count, where) : store_dense(targets, vertex_count);
    for (MorphTarget& target : targets) target.deltas = std::vector<VertexDelta>();
    return make_group({BufferKind::morphs, is_sparse ? sparse_morph_stride : std::uint32_t{sizeof(MorphDelta)}},
                      {.bytes = {SharedBytes::take(std::move(bytes))}}, is_sparse ? vertex_count : 0);
}

PackedMesh pack_mesh(Mesh source, const InterleaveOptions& format, const Location& where, const ModelContext& context) {
    PackedMesh mesh = interleave(std::move(source), format, where, context.sources.warnings);
    weld(mesh);
    optimize_for_gpu(mesh, context.options.order, context.options.overdraw);
    return mesh;
}

CookedMesh cook_mesh(PackedMesh mesh, const LodConstraints& constraints, const Location& where,
                     const ModelContext& context) {
    const ModelOptions& options = context.options;
    Warnings& warnings = context.sources.warnings;
    CookedMesh cooked{mesh.name, {.material = mesh.material, .topology = mesh.topology}};
    MeshRecord& record = cooked.record;
    record.vertex_count = count_of(mesh.positions);
    record.index_count = count_of(mesh.indices);
    record.box = bounding_box(mesh.positions);
    record.sphere = bounding_sphere(mesh.positions, record.box);
    record.decoding = mesh.decoding;
    record.error = mesh.error;
    if (record.vertex_count > 1 << 24)
        warnings.add(where, "mesh '{}' has more than 2^24 vertices, which not every device can index", cooked.name);

    if (std::vector<Meshlet> meshlets = options.meshlets ? build_meshlets(mesh) : std::vector<Meshlet>();
        !meshlets.empty()) {
        cooked.meshlets = make_group({BufferKind::meshlets, sizeof(Meshlet)},
                                     {.bytes = {SharedBytes::take(std::move(meshlets))}}, record.vertex_count);
    }
    cooked.lods = append_lods(mesh, constraints, options.lods);
    cooked.morphs = take_morph_group(mesh.morph_targets, record.vertex_count, options.morphs, where);
    cooked.morph_targets = std::move(mesh.morph_targets);
    cooked.geometry = make_geometry_group(std::move(mesh.vertices), mesh.layout.fields, mesh.layout.stride,
                                          mesh.indices, mesh.topology);
    cooked.layout = std::move(mesh.layout);
    return cooked;
}

void note_missing_lods(std::span<const CookedMesh> meshes, std::uint32_t wanted, const Location& where,
                       Warnings& warnings) {
    const auto lacks_some = [&](const CookedMesh& mesh) {
        return mesh.lods.size() < wanted && mesh.record.topology == Topology::triangles;
    };
    const auto first = std::ranges::find_if(meshes, lacks_some);
    if (first == meshes.end()) return;
    const auto others = std::ranges::count_if(meshes, lacks_some) - 1;
    warnings.note(where, "mesh '{}' would not simplify below {} triangles, so it has {} of the {} LODs{}", first->name,
                  (first->lods.empty() ? first->record.index_count : first->lods.back().index_count) / 3,
                  first->lods.size(), wanted,
                  others == 0 ? "" : fmt::format("; {} more stopped early too, as 'kiln inspect' shows", others));
}

void add_mesh(Bundle& bundle, CookedMesh mesh) {
    MeshRecord& record = mesh.record;
    record.name = bundle.add_text(mesh.name);
    record.layout = bundle.add_layout(mesh.layout);
    record.vertex_blob = bundle.add_group(std::move(mesh.geometry));
    record.index_blob = record.vertex_blob + 1;
    if (mesh.meshlets) record.meshlet_blob = bundle.add_group(*std::move(mesh.meshlets));
    if (mesh.morphs) record.morph_blob = bundle.add_group(*std::move(mesh.morphs));
    record.lods = add_rows(bundle.tables.lods, mesh.lods);
    record.morph_targets = {count_of(bundle.tables.morph_targets), count_of(mesh.morph_targets)};
    for (const MorphTarget& target : mesh.morph_targets)
        bundle.tables.morph_targets.push_back({bundle.add_text(target.name), target.weight});
    bundle.tables.meshes.push_back(record);
}

/// Takes the model's meshes.
void add_meshes(Bundle& bundle, Model& model, const Location& where, const ModelContext& context) {
    std::vector<Mesh> meshes = std::move(model.meshes);
    std::vector<Text> extras;
    for (const Mesh& mesh : meshes) extras.push_back(bundle.add_text(mesh.extras));
    const Layout& layout = context.options.layout;
    const Precision precision = resolve(context.options.precision, layout.preset);
    const std::vector<PositionGrid> grids =
        choose_grids(meshes, layout.find(Attribute::position)->encoding, precision.position_bits,
                     largest_position_error(context.options.precision, layout.preset));

    note_missing_attributes(meshes, layout, where, context.sources.warnings);
    if (!is_float(layout.find(Attribute::position)->encoding))
        note_merged_surfaces(model, meshes, grids, where, context.sources.warnings);

    // Largest first, so that no thread is left alone with a large one at the end.
    std::vector<std::size_t> order(meshes.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t mesh) { return meshes[mesh].indices.size(); });
    const auto for_each_mesh = [&](const auto& work) {
        parallel_for(order.size(), [&](std::size_t at) { work(order[at]); });
    };
    const auto pack = [&](std::size_t mesh) {
        return pack_mesh(std::move(meshes[mesh]), {layout, precision, grids[mesh]}, where, context);
    };

    std::vector<CookedMesh> cooked(meshes.size());
    if (context.options.lods == 0) {
        for_each_mesh([&](std::size_t mesh) { cooked[mesh] = cook_mesh(pack(mesh), {}, where, context); });
    } else {
        // Levels must know what their neighbours have, so all meshes are held at once.
        std::vector<PackedMesh> packed(meshes.size());
        for_each_mesh([&](std::size_t mesh) { packed[mesh] = pack(mesh); });
        const std::vector<LodConstraints> constraints = find_lod_constraints(packed, model);
        for_each_mesh([&](std::size_t mesh) {
            cooked[mesh] = cook_mesh(std::move(packed[mesh]), constraints[mesh], where, context);
        });
    }
    note_missing_lods(cooked, context.options.lods, where, context.sources.warnings);
    for (std::size_t mesh = 0; mesh < cooked.size(); ++mesh) {
        cooked[mesh].record.extras = extras[mesh];
        add_mesh(bundle, std::move(cooked[mesh]));
    }
}

}  // namespace

Bundle cook_model(const SourceFile& file, const ModelContext& context) {
    const ModelOptions& options = context.options;
    const Location where{file.path};
    Model model = import_model(file, context.sources, options.for_import());
    const bool had_clips = !model.clips.empty();
    if (!options.keeps_clips) model.clips.clear();
    exclude_nodes(model, options.exclude_nodes, where, context.sources.warnings);
    check_dense_morph_size(model, where, context);
    claim_memory(working_memory(model, options));

    const bool had_meshes = !model.meshes.empty();
    drop_degenerates(model);
    if (model.meshes.empty() && (had_meshes || model.nodes.empty()))
        fail(where, "the file has no faces, lines or points with any size");
    if (model.meshes.empty() && (options.keeps_clips ? model.clips.empty() : !had_clips))
        context.sources.warnings.add(where, "the file has no meshes");
    complete_meshes(model, where, context);
    change_frame(model, options.up, options.scale);
    make_collision_shapes(model, options.collision, where, context.sources.warnings);
    if (options.bake) bake_transforms(model, where, context.sources.warnings);
    compress_clips(model, options.allowed_clip_error());

    Bundle bundle;
    add_variants(bundle, model);
    add_meshes(bundle, model, where, context);
    add_materials(bundle, model, context);
    ModelRecord record = add_scene_graph(bundle, model);
    record.name = bundle.add_text(context.name);
    bundle.add_asset(context.name, AssetKind::model, add_row(bundle.tables.models, record), context.sources.bytes_read);
    return bundle;
}

}  // namespace kiln::cooker
