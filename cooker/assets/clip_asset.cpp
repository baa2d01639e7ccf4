#include "cooker/assets/clip_asset.hpp"

#include "cooker/animation/bind/bind.hpp"
#include "cooker/animation/bind/frames.hpp"
#include "cooker/animation/bind/motion.hpp"
#include "cooker/animation/bind/node_names.hpp"
#include "cooker/animation/compress.hpp"
#include "cooker/assets/model_asset.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/geometry/node_filters.hpp"

namespace kiln::cooker {
namespace {

/// Of `adopt_joint_frames`. Between two files of one rig, only the few joints that a pose moves have other places.
constexpr double max_bone_difference = 0.35;
constexpr float max_scale_difference = 1.25F;

std::string clip_name_for(const fs::path& file) {
    const std::string stem = to_valid_utf8(to_utf8(file.stem()));
    return stem.substr(stem.ends_with('@') ? 0 : stem.find('@') + 1);
}

/// Keeps the nodes and clips, and of the meshes only the names of their morph targets.
Model read_clip_file(const SourceFile& file, const ModelOptions& options, const Frame& target, Sources& sources) {
    ImportOptions settings = options.for_import();
    settings.weights = std::nullopt;
    Model model = import_model(file, sources, settings);
    for (Mesh& mesh : model.meshes) {
        mesh = {.morph_targets = std::move(mesh.morph_targets)};
        for (MorphTarget& morph : mesh.morph_targets) morph.deltas = std::vector<VertexDelta>();
    }
    add_converting_root(model, target);
    change_frame(model, options.up, options.scale);
    return model;
}

/// Of the nodes that the clips have channels for.
std::vector<std::string_view> names_of_animated_nodes(const Model& model, const std::set<std::uint32_t>& left_out) {
    std::set<std::uint32_t> animated;
    for (const Clip& clip : model.clips) {
        for (const Channel& channel : clip.channels) {
            if (channel.property != AnimatedProperty::weights) animated.insert(channel.node);
        }
    }
    const std::vector<std::uint32_t> helpers = find_helpers(model);
    for (const std::uint32_t helper : helpers) animated.erase(helper);
    std::vector<std::string_view> names;
    for (const std::uint32_t node : animated) {
        if (!left_out.contains(node)) names.emplace_back(model.nodes[node].name);
    }
    return names;
}

std::uint32_t find_root_motion_node(const ClipOptions& clips, const Model& target,
                                    std::span<const std::uint32_t> matches, const Location& where) {
    if (clips.root_motion.empty()) return no_index;
    const std::uint32_t node = match_names(std::array{std::string_view(clips.root_motion)}, node_names(target))[0];
    if (node == no_index)
        fail(where, "'root_motion' names '{}', but '{}' has no single node of that name; it has {}",
             excerpt(clips.root_motion), clips.target->name, quote_some(node_names(target)));
    if (matches[node] == no_index)
        fail(where, "'root_motion' names '{}', which this file lacks", excerpt(clips.root_motion));
    return node;
}

/// A copy of the model with the helpers that `clip` asks for, which is renumbered to suit. `numbers` gains the bound
/// clip's number for each of the copy's nodes.
Model with_helpers(Model model, Clip& clip, std::vector<std::uint32_t>& numbers) {
    const std::uint32_t count = count_of(model.nodes);
    std::vector<std::uint32_t> places(std::size_t{count} * 2, no_index);
    for (const Channel& channel : clip.channels) places[channel.node] = 0;
    for (Node& node : std::exchange(model.nodes, {})) {
        const std::uint32_t old = model.nodes.empty() ? 0 : numbers.back() + 1;
        if (node.parent != no_index) node.parent = places[node.parent];
        if (places[count + old] != no_index) {
            places[count + old] = add_row(numbers, count + old);
            model.nodes.push_back({.parent = std::exchange(node.parent, places[count + old]),
                                   .translation = std::exchange(node.translation, glm::vec3(0))});
        }
        places[old] = add_row(numbers, old);
        model.nodes.push_back(std::move(node));
    }
    for (Skin& skin : model.skins) {
        for (JointRecord& joint : skin.joints) joint.node = places[joint.node];
    }
    for (Channel& channel : clip.channels) channel.node = places[channel.node];
    return model;
}

void compress_bound_clip(BoundClip& bound, const Model& target, const Rig& rig, float allowed) {
    // Each of a few joints in a chain may be resampled.
    const float of_resampling = bound.is_resampled ? 3 * resampling_tolerance : 0;
    const float share = std::max(allowed - of_resampling, 0.0F);
    Clip& clip = bound.clip;
    if (std::ranges::max(clip.channels, {}, &Channel::node).node < target.nodes.size()) {
        compress_clip(clip, rig, share);
    } else {
        std::vector<std::uint32_t> numbers;
        const Model extended = with_helpers(target, clip, numbers);
        compress_clip(clip, Rig(extended), share);
        for (Channel& channel : clip.channels) channel.node = numbers[channel.node];
    }
    clip.error += of_resampling * rig.size();
}

}  // namespace

// A thread that waited for another could hold the memory or the pool that the other needs. So each reads the model
// itself until one has finished.
std::shared_ptr<const Model> ClipTarget::read(const ModelOptions& options, Sources& sources) {
    std::unique_lock lock(mutex_);
    if (!model_) {
        lock.unlock();
        Warnings said_by_the_model;
        Sources own(sources.rules(), said_by_the_model);
        own.skips_images = true;
        const std::optional<SourceFile> file = own.find(reference_, manifest_);
        if (!file) fail(manifest_, "the model '{}' is not there", name);
        Model model = import_model(*file, own, options.for_import());
        exclude_nodes(model, options.exclude_nodes, {file->path}, said_by_the_model);
        drop_degenerates(model);
        model.clips.clear();
        model.images.clear();
        change_frame(model, options.up, options.scale);
        make_collision_shapes(model, options.collision, {file->path}, said_by_the_model);
        lock.lock();
        model_ = std::make_shared<Model>(std::move(model));
        lookups_ = std::move(own.lookups);
        dependencies_ = std::move(own.dependencies);
    }
    add_rows(sources.lookups, lookups_);
    sources.dependencies.insert(dependencies_.begin(), dependencies_.end());
    return model_;
}

Bundle cook_clips(const SourceFile& file, const ClipOptions& clips, const ModelOptions& options, Sources& sources) {
    const Location where{file.path};
    const std::string& model_name = clips.target->name;
    const std::shared_ptr<const Model> target = clips.target->read(options, sources);
    sources.skips_images = true;
    Model source = read_clip_file(file, options, target->declared, sources);
    if (source.clips.empty() && !clips.is_of_model) fail(where, "the file has no animation");
    if (source.clips.size() == 1 && !clips.is_of_model) source.clips[0].name = clip_name_for(file.path);
    const std::vector<std::uint32_t> matches = match_nodes(*target, source);
    const RigDifference difference = adopt_joint_frames(source, *target, matches);
    const std::uint32_t root = find_root_motion_node(clips, *target, matches, where);

    const Rig rig(*target);
    std::set<std::string_view> morph_targets;
    std::vector<std::string_view> skipped;
    Bundle bundle;
    for (const Clip& clip : source.clips) {
        if (std::optional<BoundClip> bound =
                bind_clip(clip, {*target, source, matches, root, rig.size(), where, morph_targets})) {
            compress_bound_clip(*bound, *target, rig, options.allowed_clip_error());
            add_clip(bundle, bound->clip);
        } else {
            skipped.emplace_back(clip.name);
        }
    }

    std::vector<std::string_view> unmatched = names_of_animated_nodes(source, {matches.begin(), matches.end()});
    unmatched.insert(unmatched.end(), morph_targets.begin(), morph_targets.end());
    if (!skipped.empty() && bundle.tables.clips.empty())
        fail(where, "clip '{}' moves none of the nodes of '{}': it moves {}, and the model has {}", skipped[0],
             model_name, quote_some(unmatched), quote_some(node_names(*target)));
    if (!skipped.empty())
        sources.warnings.note(where, "skipping clips that move none of the nodes of '{}': {}", model_name,
                              quote_some(skipped));
    if (!unmatched.empty())
        sources.warnings.note(where, "'{}' has no clear match for nodes or morph targets that this file moves: {}",
                              model_name, quote_some(unmatched));
    if (difference.scale > max_scale_difference || difference.scale < 1 / max_scale_difference)
        sources.warnings.note(where,
                              "this file scales '{}' by {:.3g}; does one of the two declare the wrong unit, or have a "
                              "scaled parent that the other lacks?",
                              model_name, difference.scale);
    if (difference.of_bones > max_bone_difference)
        sources.warnings.note(
            where, "this file's bones have other lengths or axes than those of '{}', and kiln does not retarget",
            model_name);
    return bundle;
}

}  // namespace kiln::cooker
