#include "cooker/geometry/node_filters.hpp"

#include "cooker/geometry/transform.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

/// For each node, whether it has a name that one of the patterns matches.
std::vector<bool> match_nodes(const Model& model, std::string_view option, std::span<const std::string> patterns,
                              const Location& where, Warnings& warnings) {
    std::vector<std::string> names;
    for (const Node& node : model.nodes) names.push_back(to_lower(node.name));
    std::vector<bool> matches(names.size());
    for (const std::string& pattern : patterns) {
        const std::string lower = to_lower(pattern);
        bool is_used = false;
        for (std::size_t at = 0; at < names.size(); ++at) {
            if (matches_wildcards(lower, names[at])) matches[at] = is_used = true;
        }
        if (!is_used) warnings.add({Severity::detail, where, unmatched_pattern_message(option, pattern)});
    }
    return matches;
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

/// Meshes of a node, or of an unnamed child of it, and their matrix in that node's space.
struct Part {
    std::uint32_t first_mesh;
    std::uint32_t mesh_count;
    Matrix4 matrix;

    // Before version 17, libc++ has no <=> for arrays.
    bool operator<(const Part& other) const {
        return std::tie(first_mesh, mesh_count, matrix) < std::tie(other.first_mesh, other.mesh_count, other.matrix);
    }
};

/// By the node that has them. A node that matches and has no meshes is a group, which stands for its children.
std::map<std::uint32_t, std::vector<Part>> find_collision_parts(const Model& model, std::vector<bool> matches,
                                                                std::vector<bool>& is_drawn) {
    const std::vector<std::uint32_t> owners = find_owning_nodes(model);
    std::vector<bool> has_meshes(owners.size());
    for (std::size_t at = 0; at < owners.size(); ++at) {
        if (model.nodes[at].meshes.count != 0) has_meshes[owners[at]] = true;
    }
    std::vector<glm::mat4> in_owner(owners.size(), glm::mat4(1));
    std::map<std::uint32_t, std::vector<Part>> parts;
    for (std::uint32_t at = 0; at < owners.size(); ++at) {
        const Node& node = model.nodes[at];
        if (owners[at] != at) {
            matches[at] = matches[owners[at]];
            in_owner[at] = in_owner[node.parent] * node.local_matrix();
        } else if (node.parent != no_index && matches[node.parent] && !has_meshes[owners[node.parent]]) {
            matches[at] = true;
        }
        if (!matches[at] || node.meshes.count == 0) continue;
        is_drawn[at] = false;
        parts[owners[at]].push_back({node.meshes.first, node.meshes.count, std::bit_cast<Matrix4>(in_owner[at])});
    }
    return parts;
}

/// Corners at one position become one vertex, whatever their other attributes and materials.
CollisionShape weld_triangles(std::span<const Mesh> meshes, std::span<const Part> parts, bool& drops_some) {
    std::vector<glm::vec3> positions;
    CollisionShape shape;
    for (const Part& part : parts) {
        const auto matrix = std::bit_cast<glm::mat4>(part.matrix);
        for (const Mesh& mesh : meshes.subspan(part.first_mesh, part.mesh_count)) {
            drops_some |= mesh.topology != Topology::triangles;
            if (mesh.topology != Topology::triangles) continue;
            for (const std::uint32_t index : mesh.indices) shape.indices.push_back(count_of(positions) + index);
            if (glm::determinant(matrix) < 0) std::ranges::reverse(std::span(shape.indices).last(mesh.indices.size()));
            for (const glm::vec3 position : mesh.positions()) positions.emplace_back(matrix * glm::vec4(position, 1));
        }
    }
    const Numbering welded = number_positions(positions);
    shape.positions = gather<glm::vec3>(positions, welded.firsts);
    shape.indices = gather<std::uint32_t>(welded.numbers, shape.indices);
    return shape;
}

}  // namespace

std::string unmatched_pattern_message(std::string_view option, std::string_view pattern) {
    return fmt::format("the pattern '{}' of '{}' matches no node", excerpt(pattern), option);
}

void exclude_nodes(Model& model, std::span<const std::string> patterns, const Location& where, Warnings& warnings) {
    if (patterns.empty()) return;
    const std::vector<bool> matches = match_nodes(model, "exclude_nodes", patterns, where, warnings);
    std::vector<bool> stays;
    for (const Node& node : model.nodes)
        stays.push_back((node.parent == no_index || stays[node.parent]) && !matches[stays.size()]);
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
    std::vector<bool> is_drawn(model.nodes.size(), true);
    std::map<std::vector<Part>, std::size_t> shapes;
    for (const auto& [node, parts] :
         find_collision_parts(model, match_nodes(model, "collision", patterns, where, warnings), is_drawn)) {
        const auto [shape, is_new] = shapes.try_emplace(parts, model.collision_shapes.size());
        bool drops_some = false;
        if (is_new) model.collision_shapes.push_back(weld_triangles(model.meshes, parts, drops_some));
        if (drops_some)
            warnings.add(where, "dropping the lines and points of '{}', since a collision mesh has only triangles",
                         model.nodes[node].name);
        model.collision_shapes[shape->second].nodes.push_back(node);
    }
    std::erase_if(model.collision_shapes, [](const CollisionShape& shape) { return shape.indices.empty(); });
    erase_channels(model, [&](const Channel& channel) {
        return channel.property == AnimatedProperty::weights && !is_drawn[channel.node];
    });
    keep_meshes_of(model, is_drawn);
}

}  // namespace kiln::cooker
