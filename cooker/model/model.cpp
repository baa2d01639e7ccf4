#include "cooker/model/model.hpp"

#include <cmath>

namespace kiln::cooker {

glm::vec3 direction_or(glm::vec3 vector, glm::vec3 otherwise) {
    const glm::dvec3 wide(vector);
    const double length = glm::length(wide);
    return length > 0 && std::isfinite(length) ? glm::vec3(wide / length) : otherwise;
}

glm::mat4 Node::local_matrix() const {
    if (sheared) return *sheared;
    glm::mat4 matrix = glm::mat4_cast(rotation);
    for (int axis = 0; axis < 3; ++axis) matrix[axis] *= scale[axis];
    matrix[3] = glm::vec4(translation, 1);
    return matrix;
}

void Node::set_local_matrix(const glm::mat4& matrix) {
    translation = matrix[3];
    glm::mat3 axes(1);
    for (int axis = 0; axis < 3; ++axis) {
        scale[axis] = static_cast<float>(glm::length(glm::dvec3(matrix[axis])));
        axes[axis] = direction_or(matrix[axis], axes[axis]);
    }
    if (glm::determinant(axes) < 0) {
        scale.x = -scale.x;
        axes[0] = -axes[0];
    }
    rotation = glm::normalize(glm::quat_cast(axes));

    sheared.reset();
    const glm::mat4 rebuilt = local_matrix();
    for (int axis = 0; axis < 3; ++axis) {
        if (!(glm::distance(rebuilt[axis], matrix[axis]) <= 1e-4F * std::abs(scale[axis]))) sheared = matrix;
    }
}

std::vector<glm::mat4> world_matrices(const Model& model) {
    std::vector<glm::mat4> world;
    world.reserve(model.nodes.size());
    for (const Node& node : model.nodes) {
        world.push_back(node.parent == no_index ? node.local_matrix() : world[node.parent] * node.local_matrix());
    }
    return world;
}

std::vector<bool> nodes_in_scene(const Model& model, std::size_t scene) {
    std::vector<bool> shown(model.nodes.size());
    for (const std::uint32_t root : model.scenes[scene].roots) shown[root] = true;
    for (std::size_t node = 0; node < shown.size(); ++node) {
        if (model.nodes[node].parent != no_index) shown[node] = shown[model.nodes[node].parent];
    }
    return shown;
}

std::vector<std::uint32_t> find_owning_nodes(const Model& model) {
    std::vector<std::uint32_t> owners;
    for (const Node& node : model.nodes) {
        const bool is_part = node.name.empty() && node.extras.empty() && node.parent != no_index;
        owners.push_back(is_part ? owners[node.parent] : count_of(owners));
    }
    return owners;
}

Scene scene_of_all_roots(const Model& model) {
    Scene scene;
    for (std::uint32_t node = 0; node < model.nodes.size(); ++node) {
        if (model.nodes[node].parent == no_index) scene.roots.push_back(node);
    }
    return scene;
}

void gather_vertices(Mesh& mesh, std::span<const std::uint32_t> sources) {
    gather_deltas(mesh.morph_targets, sources, mesh.vertex_count());
    for (const Attribute attribute : all_attributes) {
        if (!mesh.has(attribute)) continue;
        const std::size_t width = width_of(attribute);
        std::vector<float> gathered(sources.size() * width);
        for (std::size_t at = 0; at < sources.size(); ++at) {
            std::memcpy(&gathered[at * width], &mesh[attribute][sources[at] * width], width * sizeof(float));
        }
        mesh[attribute] = std::move(gathered);
    }
}

}  // namespace kiln::cooker
