// The scene graph of a glTF file, and the order in which its parts are read.
#include "cooker/import/extras.hpp"
#include "cooker/import/gltf/parts.hpp"
#include "cooker/import/import.hpp"

namespace kiln::cooker {
namespace gltf {
namespace {

Named<CameraRecord> read_camera(const Json& json) {
    const Json lens = json[json["type"].string()];
    return {json.name(),
            {.projection = static_cast<Projection>(json["type"].choice(projection_names)),
             .y_fov = lens["yfov"].number(0),
             .aspect_ratio = lens["aspectRatio"].number(0),
             .x_mag = lens["xmag"].number(0),
             .y_mag = lens["ymag"].number(0),
             .z_near = lens["znear"].number(),
             .z_far = lens["zfar"].number(0)}};
}

Named<LightRecord> read_light(const Json& json) {
    LightRecord light{.type = static_cast<LightType>(json["type"].choice(light_names))};
    light.color = json["color"].numbers(light.color);
    light.intensity = json["intensity"].number(1);
    light.range = json["range"].number(0);
    light.inner_cone_angle = json["spot"]["innerConeAngle"].number(0);
    light.outer_cone_angle = json["spot"]["outerConeAngle"].number(light.outer_cone_angle);
    return {json.name(), light};
}

glm::quat unit_quaternion(const float* xyzw) {
    return glm::normalize(glm::quat(xyzw[3], xyzw[0], xyzw[1], xyzw[2]));
}

std::vector<std::uint32_t> find_parents(std::span<const Json> nodes) {
    std::vector<std::uint32_t> parents(nodes.size(), no_index);
    for (std::uint32_t node = 0; node < nodes.size(); ++node) {
        for (const Json& child : nodes[node]["children"].items()) {
            std::uint32_t& parent = parents[child.index(nodes.size(), "node")];
            if (parent != no_index)
                child.fail("is node {}, which is already a child of node {}", child.integer(), parent);
            parent = node;
        }
    }
    return parents;
}

/// Numbers the nodes in the file's order, except that a parent always comes before its children.
std::vector<std::uint32_t> number_nodes(std::span<const Json> nodes, std::span<const std::uint32_t> parents) {
    std::vector<std::uint32_t> numbers(nodes.size(), no_index);
    std::uint32_t next = 0;
    std::vector<std::uint32_t> chain;
    for (std::uint32_t start = 0; start < nodes.size(); ++start) {
        for (std::uint32_t node = start; node != no_index && numbers[node] == no_index; node = parents[node]) {
            if (chain.size() > nodes.size()) nodes[node].fail("is a node that is its own descendant");
            chain.push_back(node);
        }
        for (; !chain.empty(); chain.pop_back()) numbers[chain.back()] = next++;
    }
    return numbers;
}

Node read_node(const Json& json, std::span<const Range> meshes, const Model& model) {
    Node node{json.name(), json["extras"].text()};
    if (json["mesh"]) node.meshes = meshes[json["mesh"].index(meshes.size(), "mesh")];
    if (json["skin"]) node.skin = json["skin"].index(model.skins.size(), "skin");
    if (json["camera"]) node.camera = json["camera"].index(model.cameras.size(), "camera");
    if (const Json light = json.extension("KHR_lights_punctual"))
        node.light = light["light"].index(model.lights.size(), "light");
    node.weights = json["weights"].numbers();
    node.translation = convert<glm::vec3>(json["translation"].numbers(Float3{}));
    node.rotation = unit_quaternion(json["rotation"].numbers(Float4{0, 0, 0, 1}).data());
    node.scale = convert<glm::vec3>(json["scale"].numbers(Float3{1, 1, 1}));
    if (json["matrix"]) node.set_local_matrix(convert<glm::mat4>(json["matrix"].numbers(Matrix4{})));
    return node;
}

/// Morph weights belong to the node that has the meshes, so the channels that move them follow those.
void animate_instances(const Document& document, const Json& claim, std::uint32_t parent, Range instances,
                       Model& model) {
    for (Clip& clip : model.clips) {
        const auto found = std::ranges::find_if(clip.channels, [&](const Channel& channel) {
            return channel.node == parent && channel.property == AnimatedProperty::weights;
        });
        if (found == clip.channels.end() || instances.count == 0) continue;
        Channel copy = *found;
        clip.channels.erase(found);
        document.charge_memory(
            instances.count * (sizeof copy + (copy.times.size() + copy.values.size()) * sizeof(float)), claim);
        for (copy.node = instances.first; copy.node < instances.end(); ++copy.node) clip.channels.push_back(copy);
    }
}

/// Hands a node's meshes to one new child for each instance.
void expand_instances(const Document& document, const Json& attributes, std::uint32_t parent, Warnings& warnings,
                      Model& model) {
    std::optional<std::size_t> count;
    for (const auto& [name, reference] : attributes.members()) {
        const std::size_t own = Accessor(document, reference).count;
        if (count.value_or(own) != own) reference.fail("has {} instances, but another attribute has {}", own, *count);
        count = own;
        if (!contains(Names<3>{"TRANSLATION", "ROTATION", "SCALE"}, name))
            warnings.add({document.path}, "dropping the instance attribute {}", excerpt(name));
    }
    if (!count) return;
    const Node prototype{.parent = parent,
                         .meshes = std::exchange(model.nodes[parent].meshes, {}),
                         .skin = std::exchange(model.nodes[parent].skin, no_index),
                         .weights = std::exchange(model.nodes[parent].weights, {})};
    document.charge_memory(*count * (sizeof(Node) + prototype.weights.size() * sizeof(float)), attributes);
    const auto read = [&](const char* name, std::uint32_t width) {
        return attributes[name] ? Accessor(document, attributes[name]).require_width(width, width).floats()
                                : std::vector<float>();
    };
    const std::vector<float> translations = read("TRANSLATION", 3);
    const std::vector<float> rotations = read("ROTATION", 4);
    const std::vector<float> scales = read("SCALE", 3);
    animate_instances(document, attributes, parent, {count_of(model.nodes), static_cast<std::uint32_t>(*count)}, model);
    for (std::size_t at = 0; at < *count; ++at) {
        Node& node = model.nodes.emplace_back(prototype);
        if (!translations.empty())
            node.translation = {translations[at * 3], translations[at * 3 + 1], translations[at * 3 + 2]};
        if (!rotations.empty()) node.rotation = unit_quaternion(&rotations[at * 4]);
        if (!scales.empty()) node.scale = {scales[at * 3], scales[at * 3 + 1], scales[at * 3 + 2]};
    }
}

void read_scenes(const Document& document, std::span<const std::uint32_t> numbers, Warnings& warnings, Model& model) {
    for (const Json& json : document.root["scenes"].items()) {
        Scene& scene = model.scenes.emplace_back(Scene{json.name(), {}, json["extras"].text()});
        std::set<std::uint32_t> seen;
        for (const Json& reference : json["nodes"].items()) {
            const std::uint32_t node = numbers[reference.index(numbers.size(), "node")];
            if (model.nodes[node].parent != no_index) {
                warnings.add({document.path},
                             "a scene lists a node that has a parent; it is shown only with that parent");
            } else if (seen.insert(node).second) {
                scene.roots.push_back(node);
            }
        }
    }
    if (model.scenes.empty()) {
        model.scenes.push_back(scene_of_all_roots(model));
    } else if (const Json chosen = document.root["scene"]) {
        const auto first = model.scenes.begin() + chosen.index(model.scenes.size(), "scene");
        std::rotate(model.scenes.begin(), first, first + 1);
    }
}

Model read_model(const Document& document, Sources& sources) {
    const Json& root = document.root;
    const std::vector<Json> nodes = root["nodes"].items();
    const std::vector<std::uint32_t> parents = find_parents(nodes);
    const std::vector<std::uint32_t> numbers = number_nodes(nodes, parents);

    Model model;
    model.extras = join_extras(root["asset"]["extras"].text(), root["extras"].text());
    read_materials(document, sources, model);
    const std::vector<Range> meshes = read_meshes(document, sources.warnings, model);
    for (const Json& camera : root["cameras"].items()) model.cameras.push_back(read_camera(camera));
    for (const Json& light : root.extension("KHR_lights_punctual")["lights"].items())
        model.lights.push_back(read_light(light));
    read_skins(document, numbers, model);
    read_clips(document, numbers, sources.warnings, model);

    model.nodes.resize(nodes.size());
    for (std::size_t index = 0; index < nodes.size(); ++index) {
        model.nodes[numbers[index]] = read_node(nodes[index], meshes, model);
        if (parents[index] != no_index) model.nodes[numbers[index]].parent = numbers[parents[index]];
        expand_instances(document, nodes[index].extension("EXT_mesh_gpu_instancing")["attributes"], numbers[index],
                         sources.warnings, model);
    }
    if (nodes.empty()) {
        // A library of meshes.
        for (const Range& range : meshes) model.nodes.push_back({.meshes = range});
    }
    read_scenes(document, numbers, sources.warnings, model);
    return model;
}

}  // namespace
}  // namespace gltf

Model import_gltf(const SourceFile& file, Sources& sources) {
    gltf::Document document(file);
    document.load(sources);
    return gltf::read_model(document, sources);
}

}  // namespace kiln::cooker
