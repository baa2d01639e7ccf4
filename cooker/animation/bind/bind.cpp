// Each matched node is given the local transform that puts it where its namesake is in the world. Nodes that only the
// model has stay at rest, and those that only the clip's file has are folded into their children.
#include "cooker/animation/bind/bind.hpp"

#include "cooker/animation/bind/morph_channels.hpp"
#include "cooker/animation/bind/node_names.hpp"
#include "cooker/animation/bind/root_track.hpp"
#include "cooker/model/records.hpp"

namespace kiln::cooker {
namespace {

class Binder {
public:
    Binder(const Clip& clip, const ClipBinding& binding)
        : clip_(clip), in_(binding), player_(binding.source, clip), helpers_(find_helpers(binding.target)) {}

    std::optional<BoundClip> run() {
        const std::vector<bool> is_moved = find_source_nodes_below(&ClipPlayer::has_channels);
        const std::vector<bool> is_shown = find_joints_and_rigid_nodes();
        // Whatever really moves loses the root's motion, so that the game's placement gives it back.
        std::vector<bool> loses_root_motion(in_.source.nodes.size());
        if (in_.root_motion != no_index) {
            bound_.clip.root_track =
                find_root_track(player_, chain_between(no_index, in_.matches[in_.root_motion]), in_.size);
            loses_root_motion = find_source_nodes_below(&ClipPlayer::varies);
        }
        std::vector<Anchor> anchors;  // For each node, the anchor of its children.
        bool moves_any = false;
        for (std::uint32_t node = 0; node < in_.target.nodes.size(); ++node) {
            const std::uint32_t match = in_.matches[node];
            const bool is_bound = match != no_index && (is_moved[match] || is_shown[node] || node == in_.root_motion);
            const std::uint32_t parent =
                in_.target.nodes[is_bound && helpers_[node] != no_index ? helpers_[node] : node].parent;
            const Anchor above = parent == no_index ? Anchor() : anchors[parent];
            if (!is_bound) {
                anchors.push_back(anchor_at_rest(node, above));
                continue;
            }
            moves_any |= is_moved[match];
            anchors.push_back({match, above.lacks_root_motion || loses_root_motion[match]});
            bind_node(node, above, anchors.back().lacks_root_motion != above.lacks_root_motion);
        }
        const std::vector<Channel> morphs =
            bind_morph_channels(clip_, in_.source, in_.target, in_.matches, in_.unmatched_morph_targets);
        if (!moves_any && morphs.empty()) return std::nullopt;
        add_rows(bound_.clip.channels, morphs);
        for (const Channel& channel : clip_.channels)
            bound_.clip.duration = std::max(bound_.clip.duration, channel.times.back());
        // A clip needs a channel, even if all that it does is to stay at rest.
        if (bound_.clip.channels.empty()) bound_.clip.channels = {motion_at_rest(in_.target.nodes[0]).channels[2]};
        return std::move(bound_);
    }

private:
    /// A space in the target: that of a source's node, or of the world, followed by the target's nodes that are at
    /// rest.
    struct Anchor {
        std::uint32_t source_node = no_index;
        bool lacks_root_motion = false;
        glm::dmat4 rest{1};
    };

    /// Where the two files agree, the anchor moves down, so that nothing has to be inverted.
    [[nodiscard]] Anchor anchor_at_rest(std::uint32_t node, Anchor anchor) const {
        anchor.rest *= glm::dmat4(in_.target.nodes[node].local_matrix());
        if (in_.matches[node] == no_index) return anchor;
        const std::vector<std::uint32_t> chain = chain_between(anchor.source_node, in_.matches[node]);
        const bool is_alike = !chain.empty() && is_same_transform(anchor.rest, player_.matrix(chain, 0));
        return is_alike ? Anchor{in_.matches[node], anchor.lacks_root_motion} : anchor;
    }

    /// For each node, whether it or an ancestor passes the test.
    [[nodiscard]] std::vector<bool> find_source_nodes_below(bool (ClipPlayer::*test)(std::uint32_t) const) const {
        std::vector<bool> is_below;
        for (const Node& node : in_.source.nodes)
            is_below.push_back((node.parent != no_index && is_below[node.parent]) ||
                               (player_.*test)(count_of(is_below)));
        return is_below;
    }

    /// These take the pose of the clip's file even where that has no keys.
    [[nodiscard]] std::vector<bool> find_joints_and_rigid_nodes() const {
        std::vector<bool> is_shown;
        for (const Node& node : in_.target.nodes) is_shown.push_back(node.meshes.count != 0 && node.skin == no_index);
        for (const Skin& skin : in_.target.skins) {
            for (const JointRecord& joint : skin.joints) is_shown[joint.node] = true;
        }
        return is_shown;
    }

    /// The source's nodes below `above`, down to `node`. Empty if that is not one of its ancestors.
    [[nodiscard]] std::vector<std::uint32_t> chain_between(std::uint32_t above, std::uint32_t node) const {
        std::vector<std::uint32_t> chain;
        for (; node != above; node = in_.source.nodes[node].parent) {
            if (node == no_index) return {};
            chain.push_back(node);
        }
        std::ranges::reverse(chain);
        return chain;
    }

    void bind_node(std::uint32_t node, const Anchor& anchor, bool takes_out_root_motion) {
        const glm::dmat4 before = glm::inverse(anchor.rest);
        const std::vector<std::uint32_t> chain = chain_between(anchor.source_node, in_.matches[node]);
        const bool is_bound = chain.empty() || takes_out_root_motion
                                  ? bind_through_world(node, before, anchor.source_node,
                                                       takes_out_root_motion ? bound_.clip.root_track : std::nullopt)
                                  : bind_chain(node, before, chain);
        if (!is_bound)
            fail(in_.where,
                 "clip '{}' shears '{}' in a way that the model's nodes cannot follow; export the model and the clip "
                 "with the same hierarchy",
                 clip_.name, in_.target.nodes[node].name);
    }

    bool bind_through_world(std::uint32_t node, const glm::dmat4& before, std::uint32_t source_parent,
                            const std::optional<Channel>& track) {
        const std::vector<std::uint32_t> parents = chain_between(no_index, source_parent);
        const std::vector<std::uint32_t> own = chain_between(no_index, in_.matches[node]);
        std::vector<std::uint32_t> both = parents;
        add_rows(both, own);
        const auto local_at = [&](float time) {
            const glm::dmat4 placement = track ? placement_on_track(*track, time) : glm::dmat4(1);
            return before * glm::inverse(placement * player_.matrix(parents, time)) * player_.matrix(own, time);
        };
        std::vector<float> times = player_.key_times(both);
        if (track) add_rows(times, track->times);
        std::ranges::sort(times);
        times.erase(std::ranges::unique(times).begin(), times.end());
        return !in_.target.nodes[node].sheared && add_whole(node, resample(local_at, times));
    }

    bool bind_chain(std::uint32_t node, const glm::dmat4& before, Chain chain) {
        if (const std::optional<glm::mat4>& sheared = in_.target.nodes[node].sheared)
            return player_.key_times(chain).size() == 1 &&
                   is_same_transform(before * player_.matrix(chain, 0), *sheared);
        const bool both_have_helpers =
            helpers_[node] != no_index && chain.size() > 1 && in_.source.nodes[chain[chain.size() - 2]].name.empty();
        if (both_have_helpers && add_split(node, before, chain, chain.size() - 1)) return true;
        if (add_whole(node, player_.motion_of(before, chain))) return true;
        for (std::size_t cut = chain.size(); cut-- > 0;) {
            if (add_split(node, before, chain, cut)) return true;
        }
        return false;
    }

    /// A helper has the translation in every clip and at rest, so that any two poses blend.
    bool add_whole(std::uint32_t node, std::optional<Motion> motion) {
        if (!motion) return false;
        if (helpers_[node] != no_index) {
            Motion of_helper = motion_at_rest({});
            std::swap(of_helper.channels[0], motion->channels[0]);
            add_motion(helpers_[node], in_.target.nodes[helpers_[node]], std::move(of_helper));
        }
        add_motion(node, in_.target.nodes[node], *std::move(motion));
        return true;
    }

    /// Gives the chain's first `cut` nodes to the node's helper.
    bool add_split(std::uint32_t node, const glm::dmat4& before, Chain chain, std::size_t cut) {
        std::optional<Motion> upper = cut == 0 ? resample([&](float) { return before; }, std::array{0.0F})
                                               : player_.motion_of(before, chain.first(cut));
        std::optional<Motion> lower = upper ? player_.motion_of(glm::dmat4(1), chain.subspan(cut)) : std::nullopt;
        if (!upper || !lower) return false;
        const Node& rest = in_.target.nodes[node];
        if (helpers_[node] != no_index) {
            add_motion(helpers_[node], in_.target.nodes[helpers_[node]], *std::move(upper));
        } else {
            // This channel stays even if it is at rest, since it is what asks for the helper.
            upper->channels[0].node = count_of(in_.target.nodes) + node;
            bound_.clip.channels.push_back(std::exchange(upper->channels[0], motion_at_rest({}).channels[0]));
            add_motion(count_of(in_.target.nodes) + node, {}, *std::move(upper));
        }
        add_motion(node, {.rotation = rest.rotation, .scale = rest.scale}, *std::move(lower));
        return true;
    }

    /// A channel of one key that changes nothing is left out.
    void add_motion(std::uint32_t node, const Node& rest, Motion motion) {
        const Motion at_rest = motion_at_rest(rest);
        for (std::size_t at = 0; at < motion.channels.size(); ++at) {
            motion.channels[at].node = node;
            if (motion.channels[at].values != at_rest.channels[at].values)
                bound_.clip.channels.push_back(std::move(motion.channels[at]));
        }
        bound_.is_resampled |= motion.is_resampled;
    }

    const Clip& clip_;
    const ClipBinding& in_;
    ClipPlayer player_;
    std::vector<std::uint32_t> helpers_;
    BoundClip bound_{{clip_.name}};
};

}  // namespace

std::optional<BoundClip> bind_clip(const Clip& clip, const ClipBinding& binding) {
    return Binder(clip, binding).run();
}

}  // namespace kiln::cooker
