// Making a skeleton from a model's records, and reading, changing and blending poses.
#include <algorithm>
#include <bit>

#include "runtime/pack/pack_data.hpp"
#include "runtime/pose/matrices.hpp"

namespace kiln::pose {
namespace {

using TransformRows = std::array<float, block_rows>;

void write_transform(Pose pose, std::size_t node, const Transform& transform) {
    const auto rows = std::bit_cast<TransformRows>(transform);
    for (std::size_t row = 0; row < block_rows; ++row) pose[place_in_pose(node, row)] = rows[row];
}

/// Those that the node sets, or else those of its meshes.
std::vector<float> weights_at_rest(const Tables<Table>& tables, const NodeRecord& node) {
    std::vector<float> weights;
    for (const MeshRecord& mesh : tables.meshes[node.meshes]) {
        const Table<MorphTargetRecord> targets = tables.morph_targets[mesh.morph_targets];
        while (weights.size() < targets.size()) weights.push_back(targets[weights.size()].weight);
    }
    const Table<float> own = tables.weights[node.weights];
    for (std::size_t at = 0; at < std::min<std::size_t>(own.size(), weights.size()); ++at) weights[at] = own[at];
    return weights;
}

void add_nodes(SkeletonData& skeleton) {
    const Tables<Table>& tables = skeleton.pack.tables();
    const Range nodes = skeleton.model.nodes;
    const std::size_t lanes = (nodes.count + lane_count - 1) / lane_count * lane_count;
    skeleton.rest.resize(lanes * block_rows);
    for (std::size_t spare = nodes.count; spare < lanes; ++spare) write_transform(skeleton.rest, spare, {});

    for (std::uint32_t number = 0; number < nodes.count; ++number) {
        const NodeRecord& node = tables.nodes[nodes][number];
        const bool is_root = node.parent == no_index;
        skeleton.parents.push_back(is_root ? no_index : node.parent - nodes.first);
        const Transform transform{node.translation, node.rotation, node.scale};
        write_transform(skeleton.rest, number, transform);
        if (node.sheared != 0)
            skeleton.shears.push_back({number, find_shear(is_root ? identity_matrix : tables.nodes[node.parent].world,
                                                          transform, node.world)});
        if (const std::vector<float> weights = weights_at_rest(tables, node); !weights.empty()) {
            skeleton.morphed.push_back({number, skeleton.rest.size(), weights.size()});
            skeleton.rest.insert(skeleton.rest.end(), weights.begin(), weights.end());
        }
    }
}

/// Rotations go the shorter way, in a straight line that is then brought back to unit length.
void blend_block(float* block, const float* other, Lanes share) {
    const Lanes kept = all_lanes(1) - share;
    const auto mix_rows = [&](Range rows, Lanes taken) {
        for (std::size_t at = rows.first * lane_count; at < rows.end() * lane_count; at += lane_count)
            store_lanes(block + at, load_lanes(block + at) * kept + load_lanes(other + at) * taken);
    };
    float* const rotation = block + rotation_rows.first * lane_count;
    const Lanes sign = for_each_lane(dot_quaternions(rotation, other + rotation_rows.first * lane_count),
                                     [](float dot) { return std::copysign(1.0F, dot); });
    mix_rows(property_rows[0], share);
    mix_rows(rotation_rows, share * sign);
    mix_rows(property_rows[2], share);
    const Lanes factor =
        for_each_lane(dot_quaternions(rotation, rotation), [](float square) { return 1 / std::sqrt(square); });
    for (std::size_t at = 0; at < rotation_rows.count * lane_count; at += lane_count)
        store_lanes(rotation + at, load_lanes(rotation + at) * factor);
}

}  // namespace

const SkeletonData::MorphedNode* SkeletonData::find_morphed(std::uint32_t node) const {
    const auto found = std::ranges::lower_bound(morphed, node, {}, &MorphedNode::node);
    return found != morphed.end() && found->node == node ? &*found : nullptr;
}

Result<Skeleton> Skeleton::create(const Pack& pack, ModelId model) {
    const std::optional<std::uint32_t> index = pack.find(model);
    if (!index) return PackData::of(pack).error(ErrorCode::not_found, "the pack has no such model");
    const auto data =
        std::make_shared<SkeletonData>(SkeletonData{PackData::share(pack), model, pack.tables().models[*index]});
    add_nodes(*data);
    return Skeleton(data);
}

std::size_t Skeleton::pose_size() const {
    return data_->rest.size();
}

std::uint32_t Skeleton::node_count() const {
    return data_->model.nodes.count;
}

std::optional<std::uint32_t> Skeleton::find_node(std::string_view name) const {
    const std::optional<std::uint32_t> index = data_->pack.find_node(data_->id, name);
    return index ? std::optional(*index - data_->model.nodes.first) : std::nullopt;
}

std::uint32_t Skeleton::joint_count(std::uint32_t skin) const {
    const Table<SkinRecord> skins = data_->pack.tables().skins[data_->model.skins];
    return skin < skins.size() ? skins[skin].joints.count : 0;
}

ConstPose Skeleton::rest_pose() const {
    return data_->rest;
}

std::optional<Transform> Skeleton::transform(ConstPose pose, std::uint32_t node) const {
    if (pose.size() < pose_size() || node >= node_count()) return std::nullopt;
    TransformRows rows{};
    for (std::size_t row = 0; row < block_rows; ++row) rows[row] = pose[place_in_pose(node, row)];
    return std::bit_cast<Transform>(rows);
}

bool Skeleton::set_transform(Pose pose, std::uint32_t node, const Transform& transform) const {
    if (pose.size() < pose_size() || node >= node_count()) return false;
    write_transform(pose, node, transform);
    return true;
}

std::span<float> Skeleton::morph_weights(Pose pose, std::uint32_t node) const {
    const SkeletonData::MorphedNode* const own = data_->find_morphed(node);
    return own != nullptr && pose.size() >= pose_size() ? pose.subspan(own->first, own->count) : Pose();
}

bool Skeleton::blend(Pose pose, ConstPose other, float share, std::span<const float> node_weights) const {
    const std::size_t count = node_count();
    if (std::min(pose.size(), other.size()) < pose_size() || (!node_weights.empty() && node_weights.size() < count))
        return false;
    const auto share_of = [&](std::size_t node) {
        return node_weights.empty() || node >= count ? share : share * node_weights[node];
    };
    for (std::size_t node = 0; node < count; node += lane_count) {
        blend_block(&pose[place_in_pose(node, 0)], &other[place_in_pose(node, 0)],
                    Lanes{share_of(node), share_of(node + 1), share_of(node + 2), share_of(node + 3)});
    }
    for (const SkeletonData::MorphedNode& own : data_->morphed) {
        const float taken = share_of(own.node);
        for (std::size_t at = own.first; at < own.first + own.count; ++at)
            pose[at] = pose[at] * (1 - taken) + other[at] * taken;
    }
    return true;
}

}  // namespace kiln::pose
