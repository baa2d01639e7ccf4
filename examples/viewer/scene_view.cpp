#include "examples/viewer/scene_view.hpp"

#include <algorithm>
#include <glm/ext/matrix_transform.hpp>

namespace viewer {
namespace {

constexpr float y_fov = 0.6F;
constexpr kiln::MaterialRecord default_material{.base_color = {0.8F, 0.8F, 0.8F, 1}, .metallic = 0, .roughness = 0.6F};

/// The bindings of set 0.
enum Binding : std::size_t { frame, formats, materials, draws, joints, weights };

/// How far back the eye must be for a box around the origin to fit the view.
float distance_to_fit(glm::vec3 half_size, const glm::mat4& turn, float aspect) {
    float distance = 0.1F;
    for (int corner = 0; corner < 8; ++corner) {
        const glm::vec3 sign((corner & 1) * 2 - 1, (corner & 2) - 1, (corner & 4) / 2 - 1);
        const glm::vec3 seen = glm::mat3(turn) * (half_size * sign);
        distance = std::max(
            distance, seen.z + 1.05F * std::max(std::abs(seen.x) / aspect, std::abs(seen.y)) / std::tan(y_fov / 2));
    }
    return distance;
}

}  // namespace

SceneView::SceneView(const example::Gpu& gpu, const example::Canvas& canvas, const kiln::GpuPack& scene,
                     const std::string& clip)
    : canvas_(canvas), pack_(scene.pack()), stage_(scene, clip), list_(stage_.draws({}, glm::vec3(1), 1)) {
    const kiln::Tables<kiln::Table>& tables = pack_.tables();
    for (const std::size_t size : {sizeof(Frame), tables.layouts.size() * sizeof(VertexFormat),
                                   (tables.materials.size() + 1) * sizeof(Material), list_.items.size() * sizeof(Draw),
                                   list_.joints.size() * sizeof(glm::mat4), list_.weights.size() * sizeof(float)})
        buffers_.push_back(std::make_unique<example::HostBuffer>(gpu, size));
    for (std::uint32_t at = 0; at < tables.layouts.size(); ++at)
        buffers_[formats]->as<VertexFormat>()[at] = describe_format(pack_, tables.layouts[at]);
    for (std::uint32_t at = 0; at <= tables.materials.size(); ++at)
        buffers_[materials]->as<Material>()[at] = describe_material(pack_, material(at));
}

std::vector<example::Descriptor> SceneView::descriptors() const {
    std::vector<example::Descriptor> all = {example::Descriptor::uniform(buffers_[frame]->handle)};
    for (const auto& buffer : std::span(buffers_).subspan(1))
        all.push_back(example::Descriptor::storage(buffer->handle));
    return all;
}

const kiln::MaterialRecord& SceneView::material(std::uint32_t index) const {
    const kiln::Table<kiln::MaterialRecord>& all = pack_.tables().materials;
    return index < all.size() ? all[index] : default_material;
}

example::PipelineOptions SceneView::pipeline_options(const DrawItem& item) const {
    const kiln::MaterialRecord& surface = material(item.data.material);
    return {.topology = item.mesh.topology,
            .culls_back_faces = surface.double_sided == 0,
            .is_mirrored = glm::determinant(glm::dmat3(item.data.world)) < 0,
            .blends = surface.alpha_mode == kiln::AlphaMode::blend};
}

void SceneView::update(const Settings& settings, const Orbit& orbit) {
    const glm::mat4 turn = glm::rotate(glm::rotate(glm::mat4(1), glm::radians(orbit.pitch), {1, 0, 0}),
                                       glm::radians(-orbit.yaw), {0, 1, 0});
    const auto height = static_cast<float>(canvas_.extent.height);
    const float distance =
        distance_to_fit(stage_.half_size, turn, static_cast<float>(canvas_.extent.width) / height) / orbit.zoom;
    const glm::mat4 view = glm::translate(glm::mat4(1), {0, 0, -distance}) * turn;
    const glm::mat4 camera = glm::inverse(view);
    view_projection_ =
        canvas_.projection(y_fov, distance / 50, distance + 4 * glm::length(stage_.half_size) + 1) * view;

    // Opaque meshes in their own order, then blended ones from back to front.
    list_ = stage_.draws(settings, camera[3], height / 2 / std::tan(y_fov / 2));
    std::ranges::stable_sort(list_.items, std::greater(), [&](const DrawItem& item) {
        return material(item.data.material).alpha_mode == kiln::AlphaMode::blend ? item.depth : HUGE_VALF;
    });
    buffers_[frame]->as<Frame>()[0] = {view_projection_, camera, settings.normals};
    std::ranges::transform(list_.items, buffers_[draws]->as<Draw>().begin(), &DrawItem::data);
    std::ranges::copy(list_.joints, buffers_[joints]->as<kiln::Matrix4>().begin());
    std::ranges::copy(list_.weights, buffers_[weights]->as<float>().begin());
}

}  // namespace viewer
