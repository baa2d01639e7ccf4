#include "cooker/import/fbx/animation.hpp"

#include "cooker/base/threads/parallel.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/import/fbx/sample_times.hpp"

namespace kiln::cooker::fbx {
namespace {

/// All that a child needs of its parent: the scale, blended as a clip blends it.
Local scale_at(const SampledNode& node, double time) {
    const std::size_t next = std::ranges::upper_bound(node.times, time) - node.times.begin();
    if (next == 0 || next == node.times.size()) return next == 0 ? node.locals.front() : node.locals.back();
    const auto share = static_cast<float>((time - node.times[next - 1]) / (node.times[next] - node.times[next - 1]));
    const Local& before = node.locals[next - 1];
    const Local& after = node.locals[next];
    return {.scale = glm::mix(before.scale, after.scale, share),
            .inherited = glm::mix(before.inherited, after.inherited, share)};
}

/// Lets a take find the nodes that it moves without going through all.
struct HierarchyIndex {
    explicit HierarchyIndex(std::span<const HierarchyNode> hierarchy) : children(hierarchy.size()) {
        for (std::uint32_t index = 1; index < hierarchy.size(); ++index) {
            nodes_of_objects.emplace(hierarchy[index].object, index);
            children[hierarchy[index].parent].push_back(index);
        }
    }

    [[nodiscard]] std::set<std::uint32_t> nodes_with_motions(const Take& take) const {
        std::set<std::uint32_t> nodes;
        for (const auto& [target, motion] : take.motions) {
            for (auto [node, end] = nodes_of_objects.equal_range(target.first); node != end; ++node)
                nodes.insert(node->second);
        }
        return nodes;
    }

    std::multimap<const Object*, std::uint32_t> nodes_of_objects;
    std::vector<std::vector<std::uint32_t>> children;
};

/// A hierarchy node that does not simply inherit scale moves within its parent when that parent's scale does.
void sample_hierarchy(const Document& document, const Take& take, std::span<const HierarchyNode> hierarchy,
                      const HierarchyIndex& links, SampledTake& sampled) {
    // Children come after their parents, so the loop reaches those that it adds.
    std::set<std::uint32_t> candidates = links.nodes_with_motions(take);
    for (const std::uint32_t index : candidates) {
        const HierarchyNode& item = hierarchy[index];
        std::array<const Motion*, Placement::names.size()> motions{};
        std::ranges::transform(Placement::names, motions.begin(),
                               [&](std::string_view name) { return take.find(item.object, name); });
        const auto parent = sampled.hierarchy.find(item.parent);
        const Local& parent_at_rest = hierarchy[item.parent].rest;
        const bool follows_scale =
            item.placement.inheritance != Inheritance::plain && parent != sampled.hierarchy.end() &&
            std::ranges::any_of(parent->second.locals, [&](const Local& local) {
                return local.scale != parent_at_rest.scale || local.inherited != parent_at_rest.inherited;
            });
        if (!follows_scale && motions == decltype(motions)()) continue;

        candidates.insert(links.children[index].begin(), links.children[index].end());
        auto& [times, locals] = sampled.hierarchy[index];
        times = sample_times(document, take, motions, follows_scale ? parent->second.times : std::vector<double>());
        if (const Motion* const rotation = motions[Placement::rotation])
            times = with_fast_spins(document, std::move(times), *rotation, item.placement);
        document.charge_memory(times.size() * 2 * sizeof(Local));
        for (const double time : times) {
            Placement placement = item.placement;
            for (std::size_t at = 0; at < motions.size(); ++at) {
                if (motions[at] != nullptr)
                    placement.values[at] =
                        motions[at]->at(time, Placement::names[at], placement.values[at], placement.order);
            }
            locals.push_back(local_of(placement, follows_scale ? scale_at(parent->second, time) : parent_at_rest));
        }
    }
}

/// Exporters repeat a shape's curve on the geometry, under the shape's name, for readers of older versions.
bool repeats_a_shape(const Take& take, const Object& object, std::string_view property) {
    if (object.type != "Geometry") return false;
    for (const Object* deformer : object.children_of("Deformer", "BlendShape")) {
        for (const Object* channel : deformer->children_of("Deformer", "BlendShapeChannel")) {
            if (channel->name.ends_with(property) && take.find(channel, channel_slider) != nullptr) return true;
        }
    }
    return false;
}

SampledTake sample_take(const Document& document, const Object& stack, std::span<const HierarchyNode> hierarchy,
                        const HierarchyIndex& links) {
    const Take take(document, stack);
    SampledTake sampled{stack.name, take.is_pose};
    if (take.frames.empty()) return sampled;
    sample_hierarchy(document, take, hierarchy, links, sampled);
    std::vector<const Motion*> sliders;
    for (const auto& [target, motion] : take.motions) {
        if (percent_at_rest(target)) sliders.push_back(&motion);
    }
    sampled.percent_times = sample_times(document, take, sliders);
    for (const auto& [target, motion] : take.motions) {
        const auto [object, property] = target;
        if (const std::optional<double> rest = percent_at_rest(target)) {
            document.charge_memory(sampled.percent_times.size() * sizeof(double));
            for (const double time : sampled.percent_times)
                sampled.percents[target].push_back(motion.at(time, property, glm::dvec3(*rest)).x);
        } else if ((object->type != "Model" || !contains(Placement::names, property)) && motion.varies() &&
                   !repeats_a_shape(take, *object, property)) {
            document.note("dropping the animation of '{}'", excerpt(to_valid_utf8(property)));
        }
    }
    return sampled;
}

std::vector<float> from_zero(std::span<const double> times) {
    std::vector<float> clip_times;
    for (const double time : times) clip_times.push_back(static_cast<float>(std::min(time - times[0], 1e30)));
    return clip_times;
}

/// A channel that never changes keeps only its ends.
void add_channel(Clip& clip, std::uint32_t node, AnimatedProperty property, std::vector<float> times,
                 std::vector<float> values) {
    const std::size_t width = values.size() / times.size();
    if (times.size() > 2 &&
        std::equal(values.begin() + static_cast<std::ptrdiff_t>(width), values.end(), values.begin())) {
        times = {times.front(), times.back()};
        values.resize(2 * width);
    }
    clip.channels.push_back({node, property, Interpolation::linear, static_cast<std::uint32_t>(width), std::move(times),
                             std::move(values)});
}

void add_hierarchy_node(Clip& clip, const HierarchyNode& item, std::span<const Local> locals,
                        const std::vector<float>& times) {
    const bool compensates = item.compensating_node != no_index;
    std::vector<float> translations;
    std::vector<float> rotations;
    std::vector<float> scales;
    std::vector<float> compensations;
    const auto add = [](std::vector<float>& to, glm::vec3 vector) {
        to.insert(to.end(), {vector.x, vector.y, vector.z});
    };
    glm::quat rotation = locals[0].rotation;
    for (const Local& local : locals) {
        // Of the two quaternions of a rotation, the nearer one blends the short way.
        rotation = glm::dot(rotation, local.rotation) < 0 ? -local.rotation : local.rotation;
        rotations.insert(rotations.end(), {rotation.x, rotation.y, rotation.z, rotation.w});
        add(translations, local.translation);
        add(scales, compensates ? local.scale : local.scale * local.compensation);
        add(compensations, local.compensation);
    }
    add_channel(clip, compensates ? item.compensating_node : item.node, AnimatedProperty::translation, times,
                std::move(translations));
    add_channel(clip, item.node, AnimatedProperty::rotation, times, std::move(rotations));
    add_channel(clip, item.node, AnimatedProperty::scale, times, std::move(scales));
    if (compensates)
        add_channel(clip, item.compensating_node, AnimatedProperty::scale, times, std::move(compensations));
}

}  // namespace

std::vector<SampledTake> sample_takes(const Document& document, std::span<const HierarchyNode> hierarchy) {
    std::vector<const Object*> stacks;
    for (const Object& object : document.objects) {
        if (object.type == "AnimationStack") stacks.push_back(&object);
    }
    const HierarchyIndex links(hierarchy);
    std::vector<SampledTake> takes(stacks.size());
    parallel_for(stacks.size(),
                 [&](std::size_t at) { takes[at] = sample_take(document, *stacks[at], hierarchy, links); });
    std::ranges::stable_partition(takes, [](const SampledTake& take) { return !take.is_pose; });
    return takes;
}

Clip make_clip(const Document& document, const SampledTake& take, std::span<const HierarchyNode> hierarchy,
               std::span<const MorphedNode> morphed) {
    Clip clip{take.name};
    for (const auto& [item, node] : take.hierarchy)
        add_hierarchy_node(clip, hierarchy[item], node.locals, from_zero(node.times));
    for (const auto& [node, channels] : morphed) {
        if (std::ranges::none_of(channels,
                                 [&](const ShapeChannel& channel) { return take.percents.contains(channel.slider); }))
            continue;
        std::vector<float> weights;
        for (std::size_t frame = 0; frame < take.percent_times.size(); ++frame) {
            for (const ShapeChannel& channel : channels) {
                const auto moved = take.percents.find(channel.slider);
                document.charge_memory(channel.full_percents.size() * sizeof(float));
                channel.append_weights(moved == take.percents.end() ? channel.percent : moved->second[frame], weights);
            }
        }
        add_channel(clip, node, AnimatedProperty::weights, from_zero(take.percent_times), std::move(weights));
    }
    return clip;
}

}  // namespace kiln::cooker::fbx
