#include "cooker/animation/bind/morph_channels.hpp"

#include <numeric>

#include "cooker/animation/bind/node_names.hpp"

namespace kiln::cooker {
namespace {

std::span<const MorphTarget> morph_targets_of(const Model& model, const Node& node) {
    return node.meshes.count == 0 ? std::span<const MorphTarget>() : model.meshes[node.meshes.first].morph_targets;
}

/// For each of `ours`, its number among `theirs`, or `no_index`.
std::vector<std::uint32_t> match_targets(std::span<const MorphTarget> ours, std::span<const MorphTarget> theirs) {
    std::array<std::vector<std::string_view>, 2> names;
    for (const MorphTarget& target : ours) names[0].emplace_back(target.name);
    for (const MorphTarget& target : theirs) names[1].emplace_back(target.name);
    std::vector<std::uint32_t> matches = match_names(names[0], names[1]);
    const auto lacks_names = [](const std::vector<std::string_view>& side) {
        return std::ranges::count(side, "") == std::ssize(side);
    };
    if (std::ranges::any_of(names, lacks_names)) std::iota(matches.begin(), matches.end(), 0);
    return matches;
}

Channel reordered(const Channel& channel, std::span<const std::uint32_t> matches, std::span<const float> at_rest) {
    Channel result{0, channel.property, channel.interpolation, count_of(matches), channel.times};
    for (std::size_t row = 0; row < channel.values.size() / channel.width; ++row) {
        const bool is_tangent = channel.interpolation == Interpolation::cubic_spline && row % 3 != 1;
        for (std::size_t at = 0; at < matches.size(); ++at)
            result.values.push_back(matches[at] < channel.width ? channel.values[row * channel.width + matches[at]]
                                    : is_tangent                ? 0
                                                                : at_rest[at]);
    }
    return result;
}

}  // namespace

std::vector<Channel> bind_morph_channels(const Clip& clip, const Model& source, const Model& target,
                                         std::span<const std::uint32_t> matches,
                                         std::set<std::string_view>& unmatched) {
    const std::vector<std::uint32_t> their_owners = find_owning_nodes(source);
    std::map<std::uint32_t, const Channel*> by_owner;
    for (const Channel& channel : clip.channels) {
        if (channel.property == AnimatedProperty::weights)
            by_owner[their_owners[channel.node]] = by_owner[channel.node] = &channel;
    }
    const std::vector<std::uint32_t> our_owners = find_owning_nodes(target);
    std::vector<Channel> channels;
    std::set<std::pair<const Channel*, std::uint32_t>> bound;
    for (std::uint32_t number = 0; number < our_owners.size(); ++number) {
        const Node& node = target.nodes[number];
        const std::span<const MorphTarget> ours = morph_targets_of(target, node);
        const auto found = by_owner.find(matches[matches[number] != no_index ? number : our_owners[number]]);
        if (ours.empty() || found == by_owner.end()) continue;
        const Channel& channel = *found->second;
        std::vector<float> at_rest;
        for (const MorphTarget& one : ours)
            at_rest.push_back(at_rest.size() < node.weights.size() ? node.weights[at_rest.size()] : one.weight);
        const std::vector<std::uint32_t> places =
            match_targets(ours, morph_targets_of(source, source.nodes[channel.node]));
        for (const std::uint32_t place : places) bound.insert({&channel, place});
        if (std::ranges::min(places) < channel.width)
            channels.emplace_back(reordered(channel, places, at_rest)).node = number;
    }
    for (const auto& [node, channel] : by_owner) {
        const std::span<const MorphTarget> theirs = morph_targets_of(source, source.nodes[channel->node]);
        for (std::uint32_t at = 0; at < theirs.size(); ++at) {
            if (!bound.contains({channel, at})) unmatched.insert(theirs[at].name);
        }
    }
    return channels;
}

}  // namespace kiln::cooker
