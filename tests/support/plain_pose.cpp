#include "tests/support/plain_pose.hpp"

#include <algorithm>
#include <bit>
#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>

namespace plain {
namespace {

glm::quat quaternion(const float* xyzw) {
    return glm::normalize(glm::quat(xyzw[3], xyzw[0], xyzw[1], xyzw[2]));
}

}  // namespace

std::vector<float> sample(const kiln::ChannelRecord& channel, std::span<const float> keys, float time) {
    const std::span<const float> times = keys.subspan(channel.first_time, channel.key_count);
    const auto next = static_cast<std::size_t>(std::ranges::upper_bound(times, time) - times.begin());
    const std::size_t from = std::max<std::size_t>(next, 1) - 1;
    const std::size_t to = std::min(next, times.size() - 1);
    const float span = times[to] - times[from];
    const float t = span > 0 && channel.interpolation != kiln::Interpolation::step ? (time - times[from]) / span : 0;

    const bool is_spline = channel.interpolation == kiln::Interpolation::cubic_spline;
    const std::size_t width = channel.width;
    const float* const a = &keys[channel.first_value + (is_spline ? from * 3 + 1 : from) * width];
    const float* const b = &keys[channel.first_value + (is_spline ? to * 3 + 1 : to) * width];
    if (channel.property == kiln::AnimatedProperty::rotation && !is_spline) {
        const glm::quat turn = glm::slerp(quaternion(a), quaternion(b), t);
        return {turn.x, turn.y, turn.z, turn.w};
    }
    std::vector<float> value(width);
    for (std::size_t at = 0; at < width; ++at) {
        value[at] = glm::mix(a[at], b[at], is_spline ? t * t * (3 - 2 * t) : t);
        // A key's out-tangent follows its value, and its in-tangent comes before it.
        if (is_spline) value[at] += span * t * (1 - t) * ((1 - t) * a[width + at] - t * (b - width)[at]);
    }
    return value;
}

Pose pose_model(const kiln::Pack& pack, const kiln::ModelRecord& model, const kiln::ClipRecord* clip,
                std::span<const float> keys, float time) {
    const kiln::Tables<kiln::Table>& tables = pack.tables();
    Pose pose;
    std::vector<kiln::NodeRecord> nodes;
    for (const kiln::NodeRecord& node : tables.nodes[model.nodes]) {
        nodes.push_back(node);
        std::vector<float>& weights = pose.weights.emplace_back();
        for (const float weight : tables.weights[node.weights]) weights.push_back(weight);
    }
    for (const kiln::ChannelRecord& channel : tables.channels[clip != nullptr ? clip->channels : kiln::Range()]) {
        const std::vector<float> value = sample(channel, keys, time);
        kiln::NodeRecord& node = nodes[channel.node - model.nodes.first];
        if (channel.property == kiln::AnimatedProperty::translation) std::ranges::copy(value, node.translation.begin());
        if (channel.property == kiln::AnimatedProperty::rotation) std::ranges::copy(value, node.rotation.begin());
        if (channel.property == kiln::AnimatedProperty::scale) std::ranges::copy(value, node.scale.begin());
        if (channel.property == kiln::AnimatedProperty::weights) pose.weights[channel.node - model.nodes.first] = value;
    }
    for (const kiln::NodeRecord& node : nodes) {
        const bool is_root = node.parent == kiln::no_index;
        glm::mat4 local = glm::scale(glm::translate(glm::mat4(1), std::bit_cast<glm::vec3>(node.translation)) *
                                         glm::mat4_cast(quaternion(node.rotation.data())),
                                     std::bit_cast<glm::vec3>(node.scale));
        if (node.sheared != 0)
            local = (is_root ? glm::mat4(1) : glm::inverse(std::bit_cast<glm::mat4>(tables.nodes[node.parent].world))) *
                    std::bit_cast<glm::mat4>(node.world);
        pose.world.push_back(is_root ? local : pose.world[node.parent - model.nodes.first] * local);
    }
    return pose;
}

}  // namespace plain
