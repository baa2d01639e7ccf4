#include "cooker/assets/model_asset.hpp"
#include "cooker/geometry/optimize.hpp"
#include "formats/limits.hpp"

namespace kiln::cooker {
namespace {

template <class Record>
Range all_of(const Rows<Record>& table) {
    return {0, count_of(table)};
}

template <class Record>
Range add_named(Bundle& bundle, Rows<Record>& table, const std::vector<Named<Record>>& items) {
    for (const auto& [name, values] : items) table.emplace_back(values).name = bundle.add_text(name);
    return all_of(table);
}

void add_nodes(Bundle& bundle, const Model& model, std::span<const glm::mat4> world) {
    const std::vector<bool> shown = nodes_in_scene(model, 0);
    for (std::size_t index = 0; index < model.nodes.size(); ++index) {
        const Node& node = model.nodes[index];
        bundle.tables.nodes.push_back({bundle.add_text(node.name),
                                       bundle.add_text(node.extras),
                                       node.parent,
                                       node.meshes,
                                       node.skin,
                                       node.camera,
                                       node.light,
                                       add_rows(bundle.tables.weights, node.weights),
                                       shown[index],
                                       node.sheared.has_value(),
                                       convert<Float3>(node.translation),
                                       {node.rotation.x, node.rotation.y, node.rotation.z, node.rotation.w},
                                       convert<Float3>(node.scale),
                                       convert<Matrix4>(world[index])});
    }
}

/// A smaller clip shares a chunk with others, since a chunk of its own would cost more than it saves.
constexpr std::size_t min_coded_clip_size = 512;

Range add_collisions(Bundle& bundle, const Model& model) {
    for (const auto& [positions, indices, nodes] : model.collision_shapes) {
        Bytes bytes(bytes_of(positions).size() + bytes_of(indices).size());
        std::ranges::copy(bytes_of(indices), std::ranges::copy(bytes_of(positions), bytes.begin()).out);
        const std::uint32_t blob =
            bundle.add_group(make_group({BufferKind::host, 4}, {.bytes = {SharedBytes::take(std::move(bytes))}}));
        const Box box = bounding_box(positions);
        for (const std::uint32_t node : nodes)
            bundle.tables.collisions.push_back({node, count_of(positions), count_of(indices), blob, box});
    }
    std::ranges::sort(bundle.tables.collisions, {}, &CollisionRecord::node);
    return all_of(bundle.tables.collisions);
}

/// A skinned mesh is placed by its joints. Each vertex is a blend of its places under them, so it lies within their
/// box.
Box default_scene_box(const Tables<Rows>& tables, const Model& model, std::span<const glm::mat4> world) {
    std::vector<glm::vec3> extremes;
    const auto include = [&](const Box& box, const glm::mat4& matrix) {
        for (int corner = 0; corner < 8; ++corner) {
            const glm::bvec3 high((corner & 1) != 0, (corner & 2) != 0, (corner & 4) != 0);
            extremes.emplace_back(
                matrix * glm::vec4(glm::mix(convert<glm::vec3>(box.min), convert<glm::vec3>(box.max), high), 1));
        }
        const auto [low, high] = bounds_of<glm::vec3>(extremes);
        extremes = {low, high};
    };
    for (const NodeRecord& node : tables.nodes) {
        for (const MeshRecord& mesh : rows(tables.meshes, node.in_default_scene != 0 ? node.meshes : Range())) {
            if (node.skin == no_index) {
                include(mesh.box, convert<glm::mat4>(node.world));
                continue;
            }
            for (const JointRecord& joint : model.skins[node.skin].joints)
                include(mesh.box, world[joint.node] * convert<glm::mat4>(joint.inverse_bind));
        }
    }
    return bounding_box(extremes);
}

}  // namespace

void add_clip(Bundle& bundle, const Clip& clip) {
    ClipRecord record{bundle.add_text(clip.name), {count_of(bundle.tables.channels), count_of(clip.channels)}};
    record.error = clip.error;
    record.duration = clip.duration;
    std::vector<float> keys;
    std::vector<KeyRun> runs;
    std::map<Hash, std::uint32_t> known_times;
    for (const Channel& channel : clip.channels) {
        const auto [times, is_new] = known_times.try_emplace(hash_bytes(bytes_of(channel.times)), count_of(keys));
        if (is_new) runs.push_back({add_rows(keys, channel.times).count, run_of_times});
        runs.push_back(
            {channel.values.size(), static_cast<std::uint32_t>(channel.values.size() / channel.times.size())});
        bundle.tables.channels.push_back({channel.node, channel.property, channel.interpolation,
                                          count_of(channel.times), channel.width, times->second,
                                          add_rows(keys, channel.values).first});
        record.duration = std::max(record.duration, channel.times.back());
    }
    if (const std::optional<Channel>& track = clip.root_track) {
        record.root_key_count = count_of(track->times);
        record.first_root_key = count_of(keys);
        for (std::size_t key = 0; key < track->times.size(); ++key)
            add_rows(keys, {track->times[key], track->values[key * 3], track->values[key * 3 + 1],
                            track->values[key * 3 + 2]});
        runs.push_back({keys.size() - record.first_root_key, root_key_width});
    }
    RawStreams raw{.bytes = {SharedBytes::take(std::move(keys))}};
    if (raw.bytes[0].span.size() >= min_coded_clip_size) raw.key_runs = std::move(runs);
    record.blob = bundle.add_group(make_group({BufferKind::host, 4}, std::move(raw)));
    bundle.tables.clips.push_back(record);
}

ModelRecord add_scene_graph(Bundle& bundle, const Model& model) {
    Tables<Rows>& tables = bundle.tables;
    const std::vector<glm::mat4> world = world_matrices(model);
    add_nodes(bundle, model, world);
    for (const Scene& scene : model.scenes) {
        tables.scenes.push_back({bundle.add_text(scene.name),
                                 {count_of(tables.roots), count_of(scene.roots)},
                                 bundle.add_text(scene.extras)});
        for (const std::uint32_t root : scene.roots) tables.roots.push_back({root});
    }
    for (const Skin& skin : model.skins)
        tables.skins.push_back({bundle.add_text(skin.name), add_rows(tables.joints, skin.joints)});
    for (const Clip& clip : model.clips) add_clip(bundle, clip);
    return {.nodes = all_of(tables.nodes),
            .meshes = all_of(tables.meshes),
            .materials = all_of(tables.materials),
            .scenes = all_of(tables.scenes),
            .skins = all_of(tables.skins),
            .clips = all_of(tables.clips),
            .cameras = add_named(bundle, tables.cameras, model.cameras),
            .lights = add_named(bundle, tables.lights, model.lights),
            .box = default_scene_box(tables, model, world),
            .extras = bundle.add_text(model.extras),
            .collisions = add_collisions(bundle, model)};
}

}  // namespace kiln::cooker
