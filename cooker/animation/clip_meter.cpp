// Only the nodes that a clip affects are played, a few at a time, and each batch only at the keys of its own channels
// and halfway between them. So the work follows the clip's size, also where each object of a scene has a clip or key
// times of its own.
#include "cooker/animation/clip_meter.hpp"

#include <numeric>

#include "cooker/animation/keys.hpp"

namespace kiln::cooker {
namespace {

/// A batch has at least as many nodes as it needs ancestors, so that those at most double the work.
constexpr std::size_t min_batch_size = 16;

void apply(const Channel& channel, float time, Node& node) {
    Float4 value{};
    sample(channel, time, std::span(value).first(channel.width));
    switch (channel.property) {
        case AnimatedProperty::translation: node.translation = {value[0], value[1], value[2]}; break;
        case AnimatedProperty::rotation: node.rotation = {value[3], value[0], value[1], value[2]}; break;
        case AnimatedProperty::scale: node.scale = {value[0], value[1], value[2]}; break;
        case AnimatedProperty::weights: break;
    }
}

}  // namespace

ClipMeter::ClipMeter(const Rig& rig, const Clip& source) : rig_(rig), source_(source) {
    for (std::uint32_t at = 0; at < source.channels.size(); ++at) {
        const Channel& channel = source.channels[at];
        if (channel.property == AnimatedProperty::weights) {
            weight_channels_[channel.node] = at;
        } else {
            transform_channels_[channel.node].push_back(at);
        }
    }
    const std::vector<std::uint32_t> affected = find_affected_nodes();
    const std::set<std::uint32_t> is_affected(affected.begin(), affected.end());
    for (std::span<const std::uint32_t> rest = affected; !rest.empty();) {
        std::vector<std::uint32_t> ancestors;
        for (std::uint32_t node = rig.node(rest[0]).parent; is_affected.contains(node); node = rig.node(node).parent)
            ancestors.push_back(node);
        std::ranges::reverse(ancestors);
        const std::size_t size = std::min(rest.size(), std::max(min_batch_size, ancestors.size()));
        batches_.push_back(make_batch(ancestors, rest.first(size)));
        rest = rest.subspan(size);
    }
}

/// Depth first, so that the ancestors of a batch's first node are all that its others need from outside.
std::vector<std::uint32_t> ClipMeter::find_affected_nodes() const {
    std::set<std::uint32_t> starts;
    for (const auto& [node, channels] : transform_channels_) starts.insert(node);
    for (const auto& [node, channel] : weight_channels_) {
        for (const std::uint32_t joint : rig_.joints_morphed_by(node)) starts.insert(joint);
    }
    std::vector<std::uint32_t> affected;
    // A parent has a lower number than its children.
    while (!starts.empty()) {
        for (std::vector<std::uint32_t> waiting = {*starts.begin()}; !waiting.empty();) {
            const std::uint32_t node = affected.emplace_back(waiting.back());
            waiting.pop_back();
            starts.erase(node);
            waiting.insert(waiting.end(), rig_.children_of(node).begin(), rig_.children_of(node).end());
        }
    }
    return affected;
}

ClipMeter::Batch ClipMeter::make_batch(std::span<const std::uint32_t> ancestors,
                                       std::span<const std::uint32_t> nodes) const {
    Batch batch;
    std::map<std::uint32_t, std::uint32_t> places;
    for (const std::span<const std::uint32_t> list : {ancestors, nodes}) {
        for (const std::uint32_t node : list) {
            const auto parent = places.find(rig_.node(node).parent);
            const auto channels = transform_channels_.find(node);
            batch.members.push_back(
                {node, parent != places.end() ? parent->second : no_index,
                 channels != transform_channels_.end() ? channels->second : std::vector<std::uint32_t>()});
            places[node] = count_of(batch.members) - 1;
        }
    }
    add_boxes(batch, ancestors.size());
    collect_key_times(batch);
    return batch;
}

void ClipMeter::add_boxes(Batch& batch, std::size_t first_member) const {
    std::map<std::uint32_t, std::uint32_t> places;
    for (auto member = static_cast<std::uint32_t>(first_member); member < batch.members.size(); ++member) {
        for (const Rig::InfluenceBox& influence : rig_.influences_of(batch.members[member].node)) {
            Batch::Box& box = batch.boxes.emplace_back(Batch::Box{&influence, member, no_index});
            const auto channel = weight_channels_.find(influence.owner);
            if (channel == weight_channels_.end()) continue;
            const auto [place, is_new] = places.try_emplace(channel->second, count_of(batch.weight_channels));
            if (is_new) batch.weight_channels.push_back(channel->second);
            box.weights = place->second;
        }
    }
}

void ClipMeter::collect_key_times(Batch& batch) const {
    std::vector<std::uint32_t> channels = batch.weight_channels;
    for (const Batch::Member& member : batch.members)
        channels.insert(channels.end(), member.channels.begin(), member.channels.end());
    std::vector<float> times;
    for (const std::uint32_t channel : channels)
        times.insert(times.end(), source_.channels[channel].times.begin(), source_.channels[channel].times.end());
    std::ranges::sort(times);
    batch.key_times.assign(times.begin(), std::ranges::unique(times).begin());
    batch.channel_count = channels.size();
}

std::size_t ClipMeter::work() const {
    std::size_t work = 0;
    for (const Batch& batch : batches_)
        work += 2 * batch.key_times.size() * (batch.members.size() + batch.channel_count);
    return work;
}

void ClipMeter::play(const Batch& batch, const Clip& clip, float time, Pose& pose) const {
    pose.world.clear();
    for (const auto& [index, parent, channels] : batch.members) {
        const Node& rest = rig_.node(index);
        Node node{.translation = rest.translation, .rotation = rest.rotation, .scale = rest.scale};
        for (const std::uint32_t channel : channels) apply(clip.channels[channel], time, node);
        const glm::mat4 local = channels.empty() ? rest.local_matrix() : node.local_matrix();
        pose.world.push_back(parent != no_index        ? pose.world[parent] * local
                             : rest.parent != no_index ? rig_.world_at_rest(rest.parent) * local
                                                       : local);
    }
    pose.weights.resize(batch.weight_channels.size());
    for (std::size_t at = 0; at < pose.weights.size(); ++at) {
        const Channel& channel = clip.channels[batch.weight_channels[at]];
        pose.weights[at].resize(channel.width);
        sample(channel, time, pose.weights[at]);
    }
}

float ClipMeter::error_of(const Clip& reduced) const {
    float largest = 0;
    Pose first;
    Pose second;
    const auto measure = [&](const Batch& batch, float time) {
        play(batch, source_, time, first);
        play(batch, reduced, time, second);
        for (const auto& [influence, member, channel] : batch.boxes) {
            std::array<std::span<const float>, 2> weights;
            if (channel != no_index) weights = {first.weights[channel], second.weights[channel]};
            largest =
                std::max(largest, rig_.distance(*influence, {first.world[member], second.world[member]}, weights));
        }
    };
    for (const Batch& batch : batches_) {
        for (std::size_t key = 0; key < batch.key_times.size(); ++key) {
            measure(batch, batch.key_times[key]);
            if (key > 0) measure(batch, std::midpoint(batch.key_times[key - 1], batch.key_times[key]));
        }
    }
    return largest;
}

}  // namespace kiln::cooker
