#include "cooker/project/attach_clips.hpp"

namespace kiln::cooker {
namespace {

void append_clip(Bundle& model, const Bundle& from, ClipRecord clip) {
    const std::span<const ChannelRecord> channels = rows(from.tables.channels, clip.channels);
    clip.name = model.add_text(from.text(clip.name));
    clip.channels = add_rows(model.tables.channels, {channels.begin(), channels.end()});
    clip.blob = model.add_group(from.groups[clip.blob]);
    model.tables.clips.push_back(clip);
}

/// It takes over the node's translation.
NodeRecord helper_for(NodeRecord& node, const Rows<NodeRecord>& nodes, Text no_text) {
    glm::mat4 world = node.parent == no_index ? glm::mat4(1) : convert<glm::mat4>(nodes[node.parent].world);
    world[3] = convert<glm::mat4>(node.world)[3];
    NodeRecord helper{no_text, no_text, node.parent};
    helper.in_default_scene = node.in_default_scene;
    helper.translation = std::exchange(node.translation, {});
    helper.rotation = {0, 0, 0, 1};
    helper.scale = {1, 1, 1};
    helper.world = convert<Matrix4>(world);
    return helper;
}

/// A clip that does not know of a helper moves it in place of its node.
void give_translations_to_helpers(Tables<Rows>& tables, const std::set<std::uint32_t>& helped) {
    const std::uint32_t count = count_of(tables.nodes);
    for (const ClipRecord& clip : tables.clips) {
        const std::span<ChannelRecord> channels =
            std::span(tables.channels).subspan(clip.channels.first, clip.channels.count);
        std::set<std::uint32_t> moved;
        for (const ChannelRecord& channel : channels) moved.insert(channel.node);
        for (ChannelRecord& channel : channels) {
            if (channel.property == AnimatedProperty::translation && helped.contains(channel.node) &&
                !moved.contains(count + channel.node))
                channel.node += count;
        }
    }
}

void insert_helpers(Bundle& bundle) {
    Tables<Rows>& tables = bundle.tables;
    const std::uint32_t count = count_of(tables.nodes);
    std::set<std::uint32_t> helped;
    for (const ChannelRecord& channel : tables.channels) {
        if (channel.node >= count) helped.insert(channel.node - count);
    }
    if (helped.empty()) return;
    give_translations_to_helpers(tables, helped);
    for (RootRecord& root : tables.roots) root.node += helped.contains(root.node) ? count : 0;

    Rows<NodeRecord> nodes;
    std::vector<std::uint32_t> numbers(std::size_t{count} * 2);
    for (std::uint32_t old = 0; old < count; ++old) {
        NodeRecord node = tables.nodes[old];
        if (helped.contains(old)) {
            numbers[count + old] = add_row(nodes, helper_for(node, tables.nodes, bundle.add_text("")));
            node.parent = count + old;
        }
        numbers[old] = add_row(nodes, node);
    }
    tables.nodes = std::move(nodes);
    renumber_nodes(tables, std::move(numbers));
    tables.models[0].nodes = {0, count_of(tables.nodes)};
}

}  // namespace

void attach_clips(std::span<const Job> jobs, std::span<CookedAsset> assets) {
    std::multimap<std::string_view, std::size_t> by_model;
    for (std::size_t at = 0; at < jobs.size(); ++at) {
        if (const std::optional<ClipOptions>& clips = jobs[at].clips) by_model.emplace(clips->target->name, at);
    }
    for (std::size_t at = 0; at < jobs.size(); ++at) {
        std::optional<Bundle>& model = assets[at].bundle;
        if (jobs[at].kind != AssetKind::model || jobs[at].clips || !model || !by_model.contains(jobs[at].name))
            continue;
        // One that comes from the cache has only its tables and groups, and not the indexes that adding to it needs.
        Bundle as_cooked = std::exchange(*model, {});
        model->append(std::move(as_cooked));
        std::map<std::string, std::string_view, std::less<>> origins;
        for (const ClipRecord& clip : model->tables.clips) origins.emplace(model->text(clip.name), jobs[at].name);
        for (auto [entry, end] = by_model.equal_range(jobs[at].name); entry != end; ++entry) {
            const Job& job = jobs[entry->second];
            const Bundle from = std::exchange(assets[entry->second].bundle, {}).value_or(Bundle());
            for (const ClipRecord& clip : from.tables.clips) {
                const auto [origin, is_new] = origins.emplace(from.text(clip.name), job.name);
                if (!is_new && origin->second != job.name)
                    assets[entry->second].diagnostics.push_back(
                        {Severity::error,
                         {job.path},
                         fmt::format("'{}' already has a clip named '{}', from '{}'; rename one", jobs[at].name,
                                     origin->first, origin->second)});
                append_clip(*model, from, clip);
            }
        }
        model->tables.models[0].clips = {0, count_of(model->tables.clips)};
        insert_helpers(*model);
    }
    // What is left belongs to a model that failed.
    for (const auto& [model, at] : by_model) assets[at].bundle.reset();
}

}  // namespace kiln::cooker
