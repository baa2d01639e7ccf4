#include "examples/viewer/scene/draw_list.hpp"

#include <bit>
#include <cmath>
#include <glm/ext/matrix_transform.hpp>

#include "examples/viewer/scene/choices.hpp"
#include "examples/vulkan/gpu.hpp"

namespace viewer {
namespace {

/// Around the default scene, and around the collision meshes if those are shown.
std::pair<glm::vec3, glm::vec3> bounds_of(const kiln::Pack& pack, const kiln::ModelRecord& model, bool has_collision) {
    auto low = std::bit_cast<glm::vec3>(model.box.min);
    auto high = std::bit_cast<glm::vec3>(model.box.max);
    bool is_empty = low == high;
    for (const kiln::CollisionRecord& shape :
         pack.tables().collisions[has_collision ? model.collisions : kiln::Range()]) {
        for (int corner = 0; corner < 8; ++corner) {
            const glm::vec3 own =
                glm::mix(std::bit_cast<glm::vec3>(shape.box.min), std::bit_cast<glm::vec3>(shape.box.max),
                         glm::bvec3(corner & 1, corner & 2, corner & 4));
            const glm::vec3 point = std::bit_cast<glm::mat4>(pack.tables().nodes[shape.node].world) * glm::vec4(own, 1);
            low = is_empty ? point : glm::min(low, point);
            high = is_empty ? point : glm::max(high, point);
            is_empty = false;
        }
    }
    return {low, high};
}

/// A clip shows its last key at its very end, and loops after that.
std::vector<float> pose_at(const kiln::pose::Skeleton& skeleton, const std::optional<kiln::pose::Clip>& clip,
                           std::optional<float> time) {
    using kiln::pose::Playback;
    std::vector<float> pose(skeleton.rest_pose().begin(), skeleton.rest_pose().end());
    if (clip && time) clip->sample(*time, *time > clip->duration() ? Playback::looped : Playback::held, pose);
    return pose;
}

std::uint32_t element(const kiln::BufferSlice& slice, std::size_t size) {
    return static_cast<std::uint32_t>(slice.offset / size);
}

}  // namespace

Stage::Stage(const kiln::GpuPack& scene, const Choices& choices) : scene_(scene), choices_(choices) {
    constexpr float spacing = 1.9F;
    const kiln::Pack& pack = scene.pack();
    const std::vector<std::uint32_t> shown = shown_models(pack, choices.model);
    const auto count = static_cast<float>(shown.size());
    const float columns = count <= 3 ? count : std::ceil(std::sqrt(count));
    for (const std::uint32_t index : shown) {
        const kiln::ModelRecord& model = pack.tables().models[index];
        const auto [low, high] = bounds_of(pack, model, choices.collision);
        const float scale = low == high ? 1 : 2 / glm::distance(low, high);
        const auto number = static_cast<float>(instances_.size());
        const glm::vec3 place =
            spacing * glm::vec3(std::fmod(number, columns) - (columns - 1) / 2,
                                (std::ceil(count / columns) - 1) / 2 - std::floor(number / columns), 0);
        half_size = glm::max(half_size, glm::abs(place) + (high - low) * (scale / 2));
        const kiln::ModelId id(pack.text(model.name));
        ModelInstance instance{
            &model,
            glm::translate(glm::scale(glm::translate(glm::mat4(1), place), glm::vec3(scale)), (low + high) / -2.0F),
            example::check(kiln::pose::Skeleton::create(pack, id))};
        if (const auto found = find_name(names_of(pack, pack.tables().clips[model.clips]), choices.clip))
            instance.clip = example::check(kiln::pose::Clip::load(instance.skeleton, {id, *found}));
        instances_.push_back(std::move(instance));
    }
}

DrawList Stage::draws(std::optional<float> time, glm::vec3 eye, float focal_length) const {
    const kiln::Pack& pack = scene_.pack();
    const kiln::Tables<kiln::Table>& tables = pack.tables();
    DrawList list;
    const auto add_mesh = [&](std::uint32_t index, Draw data, std::span<const float> weights) {
        const kiln::MeshRecord& record = tables.meshes[index];
        const float depth =
            glm::distance(eye, glm::vec3(data.world * glm::vec4(std::bit_cast<glm::vec3>(record.sphere.center), 1)));
        const std::uint32_t lod = choices_.lod >= 0
                                      ? choices_.lod
                                      : pack.select_lod(record, glm::length(data.world[0]) * focal_length / depth);
        const kiln::GpuMesh mesh = scene_.mesh(index, lod).value_or(kiln::GpuMesh());
        data.decoding = record.decoding;
        data.format = record.layout;
        data.material =
            std::min(choices_.variant.empty() ? record.material : pack.material_in_variant(index, choices_.variant),
                     tables.materials.size());
        data.first_vertex = mesh.vertex_offset;
        data.vertex_count = record.vertex_count;
        data.first_weight = static_cast<std::uint32_t>(list.weights.size());
        data.morph_count = record.morph_targets.count;
        data.first_morph_word = element(mesh.morphs, 4);
        data.has_sparse_morphs = mesh.has_sparse_morphs ? 1 : 0;
        data.first_meshlet = choices_.meshlets && mesh.meshlets.size != 0
                                 ? element(mesh.meshlets, sizeof(kiln::Meshlet))
                                 : kiln::no_index;
        list.weights.insert(list.weights.end(), weights.begin(), weights.begin() + data.morph_count);
        list.items.push_back({mesh, data, depth});
    };

    for (const auto& [model, placement, skeleton, clip] : instances_) {
        const bool shows_middle = clip && !time && !choices_.clip.empty();
        std::vector<float> pose = pose_at(skeleton, clip, shows_middle ? clip->duration() / 2 : time);
        std::vector<kiln::Matrix4> world(skeleton.node_count());
        skeleton.world_matrices(pose, world, std::bit_cast<kiln::Matrix4>(placement));
        for (std::uint32_t index = model->collisions.first; index < model->collisions.end(); ++index) {
            const std::uint32_t node = tables.collisions[index].node;
            if (choices_.collision)
                list.collisions.push_back({index, std::bit_cast<glm::mat4>(world[node - model->nodes.first])});
        }
        for (std::uint32_t number = 0; number < model->nodes.count; ++number) {
            const kiln::NodeRecord& node = tables.nodes[model->nodes][number];
            if (node.in_default_scene == 0) continue;
            Draw data{.world = std::bit_cast<glm::mat4>(world[number]),
                      .first_joint = static_cast<std::uint32_t>(list.joints.size())};
            if (node.skin != kiln::no_index) {
                const std::uint32_t skin = node.skin - model->skins.first;
                data.joint_count = skeleton.joint_count(skin);
                list.joints.resize(data.first_joint + data.joint_count);
                skeleton.skin_matrices(skin, world, std::span(list.joints).subspan(data.first_joint));
            }
            for (std::uint32_t mesh = node.meshes.first; mesh < node.meshes.end(); ++mesh)
                add_mesh(mesh, data, skeleton.morph_weights(pose, number));
        }
    }
    return list;
}

}  // namespace viewer
