#include "examples/viewer/scene/scene_view.hpp"

#include <algorithm>
#include <glm/ext/matrix_transform.hpp>

namespace viewer {
namespace {

constexpr float y_fov = 0.6F;

/// The first bindings of set 0.
enum Binding : std::size_t { uniforms, formats, materials, draws, joints, weights };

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

SceneView::SceneView(const example::Gpu& gpu, const kiln::GpuPack& scene, const Choices& choices)
    : pack_(scene.pack()), stage_(scene, choices) {
    const kiln::Tables<kiln::Table>& tables = pack_.tables();
    for (std::uint32_t at = 0; at <= tables.materials.size(); ++at) materials_.push_back(describe_material(pack_, at));
    make_list({}, glm::vec3(1), 1);
    for (const std::size_t size : {sizeof(Frame), tables.layouts.size() * sizeof(VertexFormat),
                                   materials_.size() * sizeof(Material), list_.items.size() * sizeof(Draw),
                                   list_.joints.size() * sizeof(glm::mat4), list_.weights.size() * sizeof(float)})
        buffers_.push_back(std::make_unique<example::HostBuffer>(gpu, size));
    for (std::uint32_t at = 0; at < tables.layouts.size(); ++at)
        buffers_[formats]->as<VertexFormat>()[at] = describe_format(pack_, tables.layouts[at]);
    std::ranges::copy(materials_, buffers_[materials]->as<Material>().begin());
}

std::vector<example::Descriptor> SceneView::descriptors(const Environment& environment) const {
    std::vector<example::Descriptor> all = {example::Descriptor::uniform(buffers_[uniforms]->handle)};
    for (const auto& buffer : std::span(buffers_).subspan(1))
        all.push_back(example::Descriptor::storage(buffer->handle));
    for (const char* part : {"specular", "irradiance", "brdf"}) all.push_back(environment.descriptor(part));
    return all;
}

example::PipelineOptions SceneView::pipeline_options(const DrawItem& item) const {
    using example::Blending;
    const Material& surface = materials_[item.data.material];
    const Blending own_light = surface.transmission > 0 ? Blending::add
                               : surface.blends != 0    ? Blending::alpha
                                                        : Blending::none;
    return {.topology = item.mesh.topology,
            .culls_back_faces = material_at(pack_, item.data.material).double_sided == 0,
            .is_mirrored = glm::determinant(glm::dmat3(item.data.world)) < 0,
            .blending = item.data.is_transmittance != 0 ? Blending::multiply : own_light};
}

/// Opaque meshes come in their own order, and then the others from back to front.
void SceneView::make_list(std::optional<float> time, glm::vec3 eye, float focal_length) {
    list_ = stage_.draws(time, eye, focal_length);
    for (const DrawItem& item : std::exchange(list_.items, {})) {
        if (materials_[item.data.material].transmission > 0) list_.items.emplace_back(item).data.is_transmittance = 1;
        list_.items.push_back(item);
    }
    std::ranges::stable_sort(list_.items, std::greater(), [&](const DrawItem& item) {
        return pipeline_options(item).blending != example::Blending::none ? item.depth : HUGE_VALF;
    });
}

void SceneView::update(const Settings& settings, VkExtent2D size) {
    const Orbit& orbit = settings.orbit;
    const glm::mat4 turn = glm::rotate(glm::rotate(glm::mat4(1), glm::radians(orbit.pitch), {1, 0, 0}),
                                       glm::radians(-orbit.yaw), {0, 1, 0});
    const auto height = static_cast<float>(size.height);
    const float distance =
        distance_to_fit(stage_.half_size, turn, static_cast<float>(size.width) / height) / orbit.zoom;
    const glm::mat4 view = glm::translate(glm::mat4(1), {0, 0, -distance}) * turn;
    const float z_far = distance + 4 * glm::length(stage_.half_size) + 1;
    frame_ = {example::perspective(size, y_fov, distance / 50, z_far) * view, glm::inverse(view), settings.normals,
              std::exp2(settings.exposure)};
    make_list(settings.time, frame_.camera[3], height / 2 / std::tan(y_fov / 2));

    buffers_[uniforms]->as<Frame>()[0] = frame_;
    std::ranges::transform(list_.items, buffers_[draws]->as<Draw>().begin(), &DrawItem::data);
    std::ranges::copy(list_.joints, buffers_[joints]->as<kiln::Matrix4>().begin());
    std::ranges::copy(list_.weights, buffers_[weights]->as<float>().begin());
}

}  // namespace viewer
