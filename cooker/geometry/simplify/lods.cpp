#include "cooker/geometry/simplify/lods.hpp"

#include "cooker/geometry/optimize.hpp"
#include "cooker/geometry/simplify/collapser.hpp"
#include "cooker/geometry/simplify/deviation.hpp"
#include "cooker/model/numbering.hpp"

namespace kiln::cooker {
namespace {

/// A level with more than this share of the triangles before it is not worth having.
constexpr double largest_share = 0.85;

/// A right angle about an axis through `pivot`.
glm::mat4 quarter_turn(int axis, glm::vec3 pivot) {
    glm::mat4 turn(1);
    std::swap(turn[(axis + 1) % 3], turn[(axis + 2) % 3]);
    turn[(axis + 2) % 3] *= -1;
    turn[3] = glm::vec4(pivot - glm::mat3(turn) * pivot, 1);
    return turn;
}

/// A skin may be played with any clip, so it is tried with every joint bent about one axis, for each of the three.
std::vector<SkinPose> trial_poses(const Skin& skin, std::span<const Node> nodes) {
    std::map<std::uint32_t, std::optional<glm::vec3>> pivots;  // For the joints and the nodes above them.
    for (const JointRecord& joint : skin.joints) {
        for (std::uint32_t node = joint.node; node != no_index && pivots.try_emplace(node).second;)
            node = nodes[node].parent;
        const glm::vec3 pivot(glm::inverse(convert<glm::mat4>(joint.inverse_bind))[3]);
        if (std::isfinite(glm::dot(pivot, pivot))) pivots[joint.node] = pivot;
    }
    std::vector<SkinPose> poses(3);
    for (int axis = 0; axis < 3; ++axis) {
        std::map<std::uint32_t, glm::mat4> moves = {{no_index, glm::mat4(1)}};
        for (const auto& [node, pivot] : pivots) {
            const glm::mat4 above = moves.at(nodes[node].parent);
            moves[node] = pivot ? above * quarter_turn(axis, *pivot) : above;
        }
        for (const JointRecord& joint : skin.joints) poses[axis].push_back(moves.at(joint.node));
    }
    return poses;
}

void mark_shared_positions(std::span<const PackedMesh> meshes, std::span<LodConstraints> all) {
    std::vector<glm::vec3> positions;
    std::vector<std::uint32_t> owners;
    for (std::uint32_t mesh = 0; mesh < meshes.size(); ++mesh) {
        positions.insert(positions.end(), meshes[mesh].positions.begin(), meshes[mesh].positions.end());
        owners.resize(positions.size(), mesh);
    }
    const auto [numbers, firsts] = number_positions(std::move(positions));
    std::vector<bool> is_shared(firsts.size());
    for (std::size_t at = 0; at < numbers.size(); ++at) {
        if (owners[at] != owners[firsts[numbers[at]]]) is_shared[numbers[at]] = true;
    }
    for (std::size_t at = 0; at < numbers.size(); ++at) all[owners[at]].is_shared.push_back(is_shared[numbers[at]]);
}

}  // namespace

std::vector<LodConstraints> find_lod_constraints(std::span<const PackedMesh> meshes, const Model& model) {
    std::vector<LodConstraints> all(meshes.size());
    if (meshes.size() > 1) mark_shared_positions(meshes, all);
    std::vector<std::vector<SkinPose>> poses_of_skins(model.skins.size());
    for (const Node& node : model.nodes) {
        if (node.skin == no_index) continue;
        std::vector<SkinPose>& poses = poses_of_skins[node.skin];
        if (poses.empty()) poses = trial_poses(model.skins[node.skin], model.nodes);
        for (LodConstraints& one : std::span(all).subspan(node.meshes.first, node.meshes.count)) one.poses = poses;
    }
    return all;
}

std::vector<LodRecord> append_lods(PackedMesh& mesh, const LodConstraints& constraints, std::uint32_t count) {
    std::vector<LodRecord> lods;
    if (count == 0 || mesh.topology != Topology::triangles) return lods;
    const MeshSurface surface(mesh, constraints);
    Collapser collapser(surface, mesh.indices);
    LodRecord last{0, count_of(mesh.indices), 0};
    while (lods.size() < count) {
        collapser.reduce_to(last.index_count / 6);
        std::vector<std::uint32_t> level = collapser.indices();
        if (level.empty() || static_cast<double>(level.size()) > last.index_count * largest_share) break;
        const float error = std::max(measure_deviation(surface, collapser), collapser.border_error());
        order_triangles(level, mesh.positions.size(), TriangleOrder::cache);
        last = {count_of(mesh.indices), count_of(level),
                std::max(last.error, static_cast<float>(error * surface.size))};
        lods.push_back(last);
        mesh.indices.insert(mesh.indices.end(), level.begin(), level.end());
    }
    return lods;
}

}  // namespace kiln::cooker
