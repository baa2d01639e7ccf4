// The order in which an FBX file becomes a model, and how its nodes get their meshes.
#include "cooker/base/threads/parallel.hpp"
#include "cooker/import/fbx/animation.hpp"
#include "cooker/import/fbx/cameras_and_lights.hpp"
#include "cooker/import/fbx/materials.hpp"
#include "cooker/import/fbx/textures.hpp"
#include "cooker/import/fbx/user_properties.hpp"
#include "cooker/import/frame.hpp"
#include "cooker/import/import.hpp"

namespace kiln::cooker {
namespace fbx {
namespace {

/// A repeated name gets three digits, and a missing one is that of the parent.
class NodeNames {
public:
    std::string claim(const std::string& wanted) {
        const auto [entry, is_new] = repeats_.try_emplace(wanted);
        std::string name = wanted;
        for (bool is_free = is_new; !is_free; is_free = repeats_.try_emplace(name).second)
            name = fmt::format("{}{:03}", wanted, ++entry->second);
        return name;
    }

private:
    std::map<std::string, std::uint32_t> repeats_;
};

void add_nodes(const Document& document, std::span<HierarchyNode> hierarchy, std::span<const SampledTake> takes,
               Model& model) {
    std::vector<bool> compensates;
    for (const HierarchyNode& item : hierarchy) compensates.push_back(!item.rest.has_uniform_compensation());
    for (const SampledTake& take : takes) {
        for (const auto& [item, node] : take.hierarchy) {
            if (!std::ranges::all_of(node.locals, &Local::has_uniform_compensation)) compensates[item] = true;
        }
    }
    NodeNames names;
    hierarchy[0].node = 0;
    model.nodes.push_back({.name = "RootNode"});
    for (std::size_t at = 1; at < hierarchy.size(); ++at) {
        HierarchyNode& item = hierarchy[at];
        Node node{.parent = hierarchy[item.parent].node};
        node.name = names.claim(item.object->name.empty() ? model.nodes[node.parent].name : item.object->name);
        node.extras = extras_of(*item.object);
        document.charge_memory(node.name.size());
        if (compensates[at]) {
            item.compensating_node = count_of(model.nodes);
            model.nodes.push_back({.parent = std::exchange(node.parent, item.compensating_node)});
        }
        place(item.rest, node, compensates[at] ? &model.nodes.back() : nullptr);
        item.node = count_of(model.nodes);
        model.nodes.push_back(std::move(node));
    }
}

/// A geometry that has been read, and the meshes that it has become for each list of materials.
struct Shape {
    const Object* object;
    Geometry geometry;
    std::vector<Bone> bones;
    std::vector<ShapeChannel> channels;
    std::map<std::vector<std::uint32_t>, Range> meshes;
    Range first_meshes;
    std::string extras;
};

class MeshAttacher {
public:
    MeshAttacher(const Document& document, std::span<const HierarchyNode> hierarchy, Model& model)
        : document_(document), hierarchy_(hierarchy), model_(model) {}

    std::vector<MaterialUse> materials;
    std::vector<MorphedNode> morphed;

    /// Each geometry's first node comes before any other, so that further instances move no mesh.
    void run() {
        std::map<const Object*, std::size_t> numbers;
        std::array<std::vector<std::pair<const HierarchyNode*, std::size_t>>, 2> firsts_and_others;
        for (const HierarchyNode& item : hierarchy_.subspan(1)) {
            nodes_[item.object] = item.node;
            for (const Object* object : item.object->children_of("Geometry")) {
                if (object->subtype != "Mesh" && object->subtype != "Line") continue;
                const auto [entry, is_new] = numbers.try_emplace(object, shapes_.size());
                if (is_new) shapes_.push_back({object});
                firsts_and_others[is_new ? 0 : 1].emplace_back(&item, entry->second);
            }
        }
        parallel_for(shapes_.size(), [&](std::size_t at) {
            Shape& shape = shapes_[at];
            shape.geometry = read_geometry(document_, *shape.object);
            shape.extras = extras_of(*shape.object);
            shape.bones = add_skin(document_, *shape.object, shape.geometry);
            shape.channels = add_shapes(document_, *shape.object, shape.geometry);
        });
        for (const auto& instances : firsts_and_others) {
            for (const auto& [item, shape] : instances) attach(*item, shapes_[shape]);
        }
    }

private:
    /// Its name, if a texture of the material uses it. Maps know UV sets by number, so meshes that differ in this
    /// cannot share a material.
    [[nodiscard]] std::string_view second_uv_set_of(const Object* material, const Geometry& geometry) const {
        if (material == nullptr || geometry.uv_sets.size() < 2) return {};
        const bool is_used = std::ranges::any_of(material->children, [&](const Link& link) {
            const Object* const texture = file_texture_in(document_, *link.object);
            return texture != nullptr && uv_set_of(*texture, geometry.uv_sets) == 1;
        });
        return is_used ? geometry.uv_sets[1] : std::string_view();
    }

    std::vector<std::uint32_t> materials_of(const HierarchyNode& item, const Geometry& geometry) {
        const std::vector<const Object*> own = item.object->children_of("Material");
        std::vector<std::uint32_t> numbers;
        for (const Part& part : geometry.parts) {
            const Object* const object = static_cast<std::uint32_t>(part.slot) < own.size() ? own[part.slot] : nullptr;
            const auto [entry, is_new] =
                material_numbers_.try_emplace({object, second_uv_set_of(object, geometry)}, count_of(materials));
            if (is_new) materials.push_back({object, geometry.uv_sets});
            numbers.push_back(entry->second);
        }
        return numbers;
    }

    Range meshes_for(const HierarchyNode& item, Shape& shape) {
        const std::vector<std::uint32_t> numbers = materials_of(item, shape.geometry);
        const bool is_first = shape.meshes.empty();
        const auto [entry, is_new] =
            shape.meshes.try_emplace(numbers, Range{count_of(model_.meshes), count_of(numbers)});
        if (is_first) shape.first_meshes = entry->second;
        for (std::size_t at = 0; is_new && at < numbers.size(); ++at) {
            Mesh mesh =
                is_first ? std::move(shape.geometry.parts[at].mesh) : model_.meshes[shape.first_meshes.first + at];
            if (!is_first)
                document_.charge_memory(sizeof mesh + mesh.morph_targets.size() * sizeof(MorphTarget) +
                                        (mesh.indices.size() + count_deltas(mesh.morph_targets)) * sizeof(MorphDelta));
            mesh.name = shape.object->name.empty() ? model_.nodes[item.node].name : shape.object->name;
            mesh.material = numbers[at];
            mesh.extras = shape.extras;
            document_.charge_memory(mesh.extras.size());
            model_.meshes.push_back(std::move(mesh));
        }
        return entry->second;
    }

    void attach(const HierarchyNode& item, Shape& shape) {
        if (shape.geometry.parts.empty()) return;
        Node geometric = geometric_node(*item.object);
        geometric.translation += geometric.rotation * (geometric.scale * shape.geometry.origin);
        const glm::mat4 offset = geometric.local_matrix();
        std::uint32_t holder = item.node;
        if (offset != glm::mat4(1) || model_.nodes[holder].meshes.count != 0) {
            geometric.parent = std::exchange(holder, count_of(model_.nodes));
            model_.nodes.push_back(std::move(geometric));
        }
        const Range meshes = model_.nodes[holder].meshes = meshes_for(item, shape);
        document_.charge_memory((meshes.count + shape.bones.size() + model_.meshes[meshes.first].morph_targets.size()) *
                                sizeof(JointRecord));
        if (!shape.channels.empty()) morphed.push_back({holder, shape.channels});
        if (shape.bones.empty()) return;
        model_.nodes[holder].skin = count_of(model_.skins);
        Skin& skin = model_.skins.emplace_back(Skin{model_.meshes[meshes.first].name});
        for (const auto& [bone, from_mesh_node] : shape.bones)
            skin.joints.push_back(
                {bone == nullptr ? item.node : nodes_[bone], convert<Matrix4>(from_mesh_node * offset)});
    }

    const Document& document_;
    std::span<const HierarchyNode> hierarchy_;
    Model& model_;
    std::vector<Shape> shapes_;
    std::map<const Object*, std::uint32_t> nodes_;
    std::map<std::pair<const Object*, std::string_view>, std::uint32_t> material_numbers_;
};

void note_lost_properties(const Document& document, const Object& model) {
    if (model.number("Visibility", 1) == 0 || model.number("Show", 1) == 0)
        document.note("hidden nodes are kept, and nothing marks them as hidden");
    if (std::ranges::count(model.children, "LookAtProperty", &Link::property) != 0)
        document.note("dropping the targets of cameras and lights; bake their rotations before the export");
}

void note_lost_geometry(const Document& document, const Object& geometry) {
    if (!contains(Names<3>{"Mesh", "Line", "Shape"}, geometry.subtype))
        document.note("dropping NURBS and patches; turn them into polygons before the export");
    if (geometry["Smoothness"].integer() != 0) document.note("dropping subdivision; apply it before the export");
    if (geometry["LayerElementHole"]) document.note("faces that are marked as holes are kept");
    const auto is_filled = [&](const char* name) {
        const Array* const array = geometry[name].array();
        return array != nullptr && array->count != 0;
    };
    if (geometry.subtype == "Mesh" && is_filled("Vertices") && !is_filled("PolygonVertexIndex"))
        document.note("dropping meshes that have vertices but no polygons");
}

void note_what_is_lost(const Document& document) {
    for (const Object& object : document.objects) {
        if (object.type == "Model") note_lost_properties(document, object);
        if (object.type == "Geometry") note_lost_geometry(document, object);
        if (object.type == "Constraint") document.note("dropping constraints; bake them into keys before the export");
        if (object.type == "Cache") document.note("dropping vertex caches");
        if (object.type == "Audio") document.note("dropping audio");
        if (object.subtype == "LodGroup")
            document.note("dropping the distances of LOD groups; every level is kept as a node");
        if (object.type == "AnimationLayer" && object.integer("Solo", 0) != 0)
            document.note("a layer is set to solo, but the others are played too; mute them before the export");
    }
}

Model read_model(const Document& document, Sources& sources) {
    Model model;
    model.declared =
        fbx_frame([&](const std::string& name, double otherwise) { return document.settings.number(name, otherwise); });
    std::vector<HierarchyNode> hierarchy = read_hierarchy(document);
    if (hierarchy.size() == 1) fail({document.path}, "the file has no faces, lines, points or nodes");
    const std::vector<SampledTake> takes = sample_takes(document, hierarchy);
    add_nodes(document, hierarchy, takes, model);

    MeshAttacher meshes(document, hierarchy, model);
    meshes.run();
    add_materials(document, meshes.materials, sources, model);
    for (const HierarchyNode& item : std::span(hierarchy).subspan(1)) {
        for (const Object* attribute : item.object->children_of("NodeAttribute"))
            add_camera_or_light(document, *attribute, item.node, model);
    }
    for (const SampledTake& take : takes) {
        if (Clip clip = make_clip(document, take, hierarchy, meshes.morphed); !clip.channels.empty())
            model.clips.push_back(std::move(clip));
    }
    model.scenes.push_back(scene_of_all_roots(model));
    note_what_is_lost(document);
    return model;
}

}  // namespace
}  // namespace fbx

std::optional<Model> import_fbx(const SourceFile& file, Sources& sources) {
    std::optional<fbx::Tree> tree = fbx::parse_binary(file);
    if (!tree) tree = fbx::parse_text(file);
    if (tree->version < fbx::first_version) return std::nullopt;
    return fbx::read_model(fbx::Document(*std::move(tree), file, sources.warnings), sources);
}

}  // namespace kiln::cooker
