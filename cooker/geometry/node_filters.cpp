#include "cooker/geometry/node_filters.hpp"

#include "cooker/geometry/transform.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

bool matches_any(std::span<const std::string> patterns, const Node& node) {
    const std::string name = to_lower(node.name);
    return std::ranges::any_of(patterns,
                               [&](const std::string& pattern) { return matches_wildcards(to_lower(pattern), name); });
}

/// Returns each item's new number, or `no_index`.
template <class Item>
std::vector<std::uint32_t> keep_items(std::vector<Item>& items, const std::vector<bool>& keep) {
    std::vector<std::uint32_t> numbers;
    std::vector<Item> kept;
    for (std::size_t at = 0; at < items.size(); ++at) {
        numbers.push_back(keep[at] ? count_of(kept) : no_index);
        if (keep[at]) kept.push_back(std::move(items[at]));
    }
    items = std::move(kept);
    return numbers;
}

void renumber(std::uint32_t& index, std::span<const std::uint32_t> numbers) {
    if (index != no_index) index = numbers[index];
}

/// An item goes if something that goes used it, and nothing that stays does. What nothing used stays as it was.
class Survivors {
public:
    explicit Survivors(std::size_t count) : keep(count, true), is_needed_(count) {}

    std::vector<bool> keep;

    void add_use(std::uint32_t item, bool user_stays) {
        if (item == no_index) return;
        if (user_stays) is_needed_[item] = true;
        keep[item] = is_needed_[item];
    }

private:
    std::vector<bool> is_needed_;
};

void keep_materials_of(Model& model, const std::vector<bool>& kept_meshes) {
    Survivors materials(model.materials.size());
    for (std::size_t at = 0; at < model.meshes.size(); ++at) {
        materials.add_use(model.meshes[at].material, kept_meshes[at]);
        for (const auto& [variant, material] : model.meshes[at].variant_materials)
            materials.add_use(material, kept_meshes[at]);
    }
    const std::vector<std::uint32_t> numbers = keep_items(model.materials, materials.keep);
    for (Mesh& mesh : model.meshes) {
        renumber(mesh.material, numbers);
        for (auto& [variant, material] : mesh.variant_materials) renumber(material, numbers);
    }
}

/// Takes their meshes from the nodes that are not drawn.
void keep_meshes_of(Model& model, const std::vector<bool>& is_drawn) {
    Survivors meshes(model.meshes.size());
    for (std::size_t at = 0; at < model.nodes.size(); ++at) {
        Node& node = model.nodes[at];
        for (std::uint32_t mesh = node.meshes.first; mesh < node.meshes.end(); ++mesh)
            meshes.add_use(mesh, is_drawn[at]);
        if (is_drawn[at]) continue;
        node.meshes = {};
        node.weights.clear();
    }
    keep_materials_of(model, meshes.keep);
    keep_meshes(model, meshes.keep);
}

template <class Item>
void keep_attachments(Model& model, std::vector<Item>& items, std::uint32_t Node::*attached,
                      const std::vector<bool>& stays) {
    Survivors survivors(items.size());
    for (std::size_t node = 0; node < stays.size(); ++node) survivors.add_use(model.nodes[node].*attached, stays[node]);
    const std::vector<std::uint32_t> numbers = keep_items(items, survivors.keep);
    for (Node& node : model.nodes) renumber(node.*attached, numbers);
}

void erase_channels(Model& model, const std::function<bool(const Channel&)>& is_unwanted) {
    for (Clip& clip : model.clips) std::erase_if(clip.channels, is_unwanted);
    std::erase_if(model.clips, [](const Clip& clip) { return clip.channels.empty(); });
}

void remove_nodes(Model& model, const std::vector<bool>& stays) {
    const std::vector<std::uint32_t> numbers = keep_items(model.nodes, stays);
    for (Node& node : model.nodes) renumber(node.parent, numbers);
    for (Scene& scene : model.scenes) {
        for (std::uint32_t& root : scene.roots) renumber(root, numbers);
        std::erase(scene.roots, no_index);
    }
    for (Skin& skin : model.skins) {
        for (JointRecord& joint : skin.joints) renumber(joint.node, numbers);
    }
    erase_channels(model, [&](const Channel& channel) { return !stays[channel.node]; });
    for (Clip& clip : model.clips) {
        for (Channel& channel : clip.channels) renumber(channel.node, numbers);
    }
}

/// Corners at one position become one vertex, whatever their other attributes and materials.
CollisionShape weld_triangles(std::span<const Mesh> meshes) {
    std::vector<glm::vec3> positions;
    CollisionShape shape;
    for (const Mesh& mesh : meshes) {
        if (mesh.topology != Topology::triangles) continue;
        for (const std::uint32_t index : mesh.indices) shape.indices.push_back(count_of(positions) + index);
        positions.insert(positions.end(), mesh.positions().begin(), mesh.positions().end());
    }
    const Numbering welded = number_positions(positions);
    shape.positions = gather<glm::vec3>(positions, welded.firsts);
    shape.indices = gather<std::uint32_t>(welded.numbers, shape.indices);
    return shape;
}

}  // namespace

void exclude_nodes(Model& model, std::span<const std::string> patterns, const Location& where) {
    if (patterns.empty()) return;
    std::vector<bool> stays;
    for (const Node& node : model.nodes)
        stays.push_back((node.parent == no_index || stays[node.parent]) && !matches_any(patterns, node));
    const bool had_meshes = !model.meshes.empty();
    keep_meshes_of(model, stays);
    keep_attachments(model, model.skins, &Node::skin, stays);
    keep_attachments(model, model.cameras, &Node::camera, stays);
    keep_attachments(model, model.lights, &Node::light, stays);
    for (const Skin& skin : model.skins) {
        for (const JointRecord& joint : skin.joints) {
            if (!stays[joint.node])
                fail(where, "'exclude_nodes' leaves out '{}', but that is a joint of the skin '{}'",
                     model.nodes[joint.node].name, skin.name);
        }
    }
    remove_nodes(model, stays);
    if (model.nodes.empty() && had_meshes) fail(where, "'exclude_nodes' leaves no node");
}

void make_collision_shapes(Model& model, std::span<const std::string> patterns, const Location& where,
                           Warnings& warnings) {
    if (patterns.empty()) return;
    const std::vector<std::uint32_t> owners = find_owning_nodes(model);
    std::vector<bool> is_drawn(model.nodes.size(), true);
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> shapes;
    for (std::uint32_t at = 0; at < model.nodes.size(); ++at) {
        const Range own = model.nodes[at].meshes;
        const Node& owner = model.nodes[owners[at]];
        if (own.count == 0 || !matches_any(patterns, owner)) continue;
        is_drawn[at] = false;
        const std::span meshes = std::span(model.meshes).subspan(own.first, own.count);
        if (std::ranges::count(meshes, Topology::triangles, &Mesh::topology) != std::ssize(meshes))
            warnings.add(where, "dropping the lines and points of '{}', since a collision mesh has only triangles",
                         owner.name);
        const auto [shape, is_new] = shapes.try_emplace({own.first, own.count}, model.collision_shapes.size());
        if (is_new) model.collision_shapes.push_back(weld_triangles(meshes));
        model.collision_shapes[shape->second].nodes.push_back(at);
    }
    if (shapes.empty()) warnings.add({Severity::detail, where, "'collision' matches no node that has a mesh"});
    std::erase_if(model.collision_shapes, [](const CollisionShape& shape) { return shape.indices.empty(); });
    erase_channels(model, [&](const Channel& channel) {
        return channel.property == AnimatedProperty::weights && !is_drawn[channel.node];
    });
    keep_meshes_of(model, is_drawn);
}

}  // namespace kiln::cooker
