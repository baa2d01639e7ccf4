#include "cooker/geometry/transform.hpp"

#include "cooker/base/portable_math.hpp"
#include "cooker/base/threads/parallel.hpp"

namespace kiln::cooker {
namespace {

void drop_degenerates(Mesh& mesh) {
    if (mesh.topology == Topology::triangles) {
        // Corners that coincide at rest may part when they are morphed or skinned.
        const bool deforms = !mesh.morph_targets.empty() || mesh.has(Attribute::joints);
        const std::span<const glm::vec3> positions = mesh.positions();
        const auto same = [&](std::uint32_t a, std::uint32_t b) {
            return deforms ? a == b : positions[a] == positions[b];
        };
        std::size_t kept = 0;
        for (std::size_t at = 0; at < mesh.indices.size(); at += 3) {
            const std::array corners = {mesh.indices[at], mesh.indices[at + 1], mesh.indices[at + 2]};
            if (same(corners[0], corners[1]) || same(corners[1], corners[2]) || same(corners[2], corners[0])) continue;
            for (const std::uint32_t corner : corners) mesh.indices[kept++] = corner;
        }
        mesh.indices.resize(kept);
    }

    std::vector<std::uint32_t> renumbered(mesh.vertex_count(), no_index);
    for (const std::uint32_t index : mesh.indices) renumbered[index] = 0;
    if (std::ranges::count(renumbered, no_index) == 0) return;
    std::vector<std::uint32_t> sources;
    for (std::uint32_t vertex = 0; vertex < renumbered.size(); ++vertex) {
        if (std::exchange(renumbered[vertex], count_of(sources)) != no_index) sources.push_back(vertex);
    }
    for (std::uint32_t& index : mesh.indices) index = renumbered[index];
    gather_vertices(mesh, sources);
}

void transform_mesh(Mesh& mesh, const glm::mat4& matrix) {
    if (matrix == glm::mat4(1)) return;
    const glm::mat3 linear(matrix);
    const glm::dmat3 wide(linear);
    const double determinant = glm::determinant(wide);
    const float side = determinant < 0 ? -1 : 1;
    // The cofactors turn normals as the inverse transpose does, and exist for a flattening matrix too.
    const glm::mat3 for_normals(
        glm::dmat3(glm::cross(wide[1], wide[2]), glm::cross(wide[2], wide[0]), glm::cross(wide[0], wide[1])) *
        (determinant == 0 ? 1 : side / portable::pow(std::abs(determinant), 2.0 / 3)));
    const std::span<glm::vec3> normals = mesh.view<glm::vec3>(Attribute::normal);
    const std::span<glm::vec4> tangents = mesh.view<glm::vec4>(Attribute::tangent);
    // A direction stays of unit length, and its deltas are scaled as it is.
    const auto turn = [](glm::vec3 vector, const glm::mat3& by, glm::vec3 direction) {
        const float length = glm::length(by * direction);
        return (length > 0 ? by / length : glm::mat3(1)) * vector;
    };
    for (MorphTarget& target : mesh.morph_targets) {
        for (auto& [vertex, delta] : target.deltas) {
            delta.position = convert<Float3>(linear * convert<glm::vec3>(delta.position));
            if (!normals.empty())
                delta.normal = convert<Float3>(turn(convert<glm::vec3>(delta.normal), for_normals, normals[vertex]));
            if (!tangents.empty())
                delta.tangent = convert<Float3>(turn(convert<glm::vec3>(delta.tangent), linear, tangents[vertex]));
        }
    }
    for (glm::vec3& normal : normals) normal = turn(normal, for_normals, normal);
    for (glm::vec4& tangent : tangents) tangent = {turn(tangent, linear, tangent), tangent.w * side};
    for (glm::vec3& position : mesh.view<glm::vec3>(Attribute::position)) position = matrix * glm::vec4(position, 1);
    if (side < 0) flip_winding(mesh);
}

}  // namespace

void keep_meshes(Model& model, const std::vector<bool>& keep) {
    std::vector<std::uint32_t> kept_before(keep.size() + 1);
    std::vector<Mesh> kept;
    for (std::size_t mesh = 0; mesh < keep.size(); ++mesh) {
        if (keep[mesh]) kept.push_back(std::move(model.meshes[mesh]));
        kept_before[mesh + 1] = count_of(kept);
    }
    model.meshes = std::move(kept);
    for (Node& node : model.nodes)
        node.meshes = {kept_before[node.meshes.first], kept_before[node.meshes.end()] - kept_before[node.meshes.first]};
}

void drop_degenerates(Model& model) {
    parallel_for(model.meshes.size(), [&](std::size_t mesh) { drop_degenerates(model.meshes[mesh]); });
    std::vector<bool> keep;
    for (const Mesh& mesh : model.meshes) keep.push_back(!mesh.indices.empty());
    keep_meshes(model, keep);
}

void flip_winding(Mesh& mesh) {
    if (mesh.topology != Topology::triangles) return;
    for (std::size_t at = 0; at < mesh.indices.size(); at += 3) std::swap(mesh.indices[at + 1], mesh.indices[at + 2]);
}

void change_frame(Model& model, Axis up, std::optional<float> factor) {
    const std::array turns = {glm::mat3(0, 1, 0, -1, 0, 0, 0, 0, 1), glm::mat3(1),
                              glm::mat3(1, 0, 0, 0, 0, -1, 0, 1, 0), model.declared.turn};
    const glm::mat3 turn = turns[static_cast<std::size_t>(up)];
    const float scale = factor.value_or(model.declared.metres);
    if (turn == glm::mat3(1) && scale == 1) return;
    const float handedness = glm::determinant(turn);
    const glm::mat4 frame(turn * scale);
    const glm::mat4 inverse(glm::transpose(turn) / scale);
    // What each animated property is multiplied by. A quaternion's vector part turns like any axis of rotation.
    const std::array<glm::mat3, 3> factors = {turn * scale, turn * handedness, glm::matrixCompMult(turn, turn)};

    parallel_for(model.meshes.size(), [&](std::size_t mesh) { transform_mesh(model.meshes[mesh], frame); });
    for (std::uint32_t index = 0, count = count_of(model.nodes); index < count; ++index) {
        Node& node = model.nodes[index];
        node.translation = factors[0] * node.translation;
        node.rotation = {node.rotation.w, factors[1] * glm::vec3(node.rotation.x, node.rotation.y, node.rotation.z)};
        node.scale = factors[2] * node.scale;
        if (node.sheared) node.sheared = frame * *node.sheared * inverse;
        // Cameras and lights look down their node's -Z, so they need a node that turns with the model.
        if (turn != glm::mat3(1) && (node.camera != no_index || node.light != no_index)) {
            model.nodes.push_back({.parent = index,
                                   .camera = std::exchange(node.camera, no_index),
                                   .light = std::exchange(node.light, no_index),
                                   .rotation = glm::quat_cast(glm::mat3(turn[0] * handedness, turn[1], turn[2]))});
        }
    }
    for (Skin& skin : model.skins) {
        for (JointRecord& joint : skin.joints)
            joint.inverse_bind = convert<Matrix4>(frame * convert<glm::mat4>(joint.inverse_bind) * inverse);
    }
    for (Clip& clip : model.clips) {
        for (Channel& channel : clip.channels) {
            for (std::size_t at = 0; channel.property != AnimatedProperty::weights && at < channel.values.size();
                 at += channel.width) {
                auto* const value = reinterpret_cast<std::byte*>(&channel.values[at]);
                store(value, factors[static_cast<std::size_t>(channel.property)] * load<glm::vec3>(value));
            }
        }
    }
    for (auto& [name, camera] : model.cameras) {
        for (float* const length : {&camera.x_mag, &camera.y_mag, &camera.z_near, &camera.z_far}) *length *= scale;
    }
    for (auto& [name, light] : model.lights) light.range *= scale;
    for (Material& material : model.materials) {
        for (auto& [input, amount, map] : material.inputs) {
            if (input == MaterialInput::thickness || input == MaterialInput::attenuation_distance) amount[0] *= scale;
        }
    }
}

void bake_transforms(Model& model, const Location& where, Warnings& warnings) {
    const std::vector<glm::mat4> world = world_matrices(model);
    const std::vector<bool> shown = nodes_in_scene(model, 0);
    const std::vector<std::uint32_t> owners = find_owning_nodes(model);
    std::vector<bool> moves(world.size());
    for (const Clip& clip : model.clips) {
        for (const Channel& channel : clip.channels) moves[channel.node] = true;
    }

    std::vector<bool> keep(model.meshes.size());
    std::vector<std::pair<std::size_t, std::uint32_t>> baked_nodes;  // Each after its original.
    for (std::size_t index = 0; index < world.size(); ++index) {
        Node& node = model.nodes[index];
        if (node.parent != no_index && moves[node.parent]) moves[index] = true;
        if (node.meshes.count == 0) continue;
        if (!shown[index] || moves[index] || node.skin != no_index) {
            if (shown[index]) warnings.add(where, "skinned and animated meshes are not baked");
            std::fill_n(keep.begin() + node.meshes.first, node.meshes.count, true);
            continue;
        }
        const Range originals = std::exchange(node.meshes, {});
        Node baked{.name = node.name,
                   .extras = model.nodes[owners[index]].extras,
                   .meshes = {count_of(model.meshes), originals.count},
                   .weights = std::move(node.weights)};
        for (std::uint32_t mesh = originals.first; mesh < originals.end(); ++mesh) {
            transform_mesh(model.meshes.emplace_back(Mesh(model.meshes[mesh])), world[index]);
        }
        baked_nodes.emplace_back(index, count_of(model.nodes));
        model.nodes.push_back(std::move(baked));
    }
    for (std::size_t scene = 0; scene < model.scenes.size(); ++scene) {
        const std::vector<bool> members = nodes_in_scene(model, scene);
        for (const auto& [original, baked] : baked_nodes) {
            if (members[original]) model.scenes[scene].roots.push_back(baked);
        }
    }
    keep.resize(model.meshes.size(), true);
    keep_meshes(model, keep);
}

}  // namespace kiln::cooker
