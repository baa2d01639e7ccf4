#include "examples/viewer/renderer.hpp"

#include <algorithm>
#include <bit>
#include <glm/ext/matrix_transform.hpp>

#include "examples/vulkan/descriptors.hpp"
#include "shaders/embedded_file.hpp"
#include "viewer_assets.hpp"

namespace viewer {
namespace {

using example::check;
using example::Descriptor;
using Frame = viewer_assets::blocks::stock_vert::Frame;

constexpr float y_fov = 0.6F;
constexpr kiln::MaterialRecord default_material{.base_color = {0.8F, 0.8F, 0.8F, 1}, .metallic = 0, .roughness = 0.6F};

/// The bindings of set 0.
enum Binding : std::size_t { frame, formats, materials, draws, joints, weights };

/// What a pack's own program finds in its push constants.
struct OwnPush {
    glm::mat4 model_view_projection;
    kiln::Decoding decoding;
    float time;
    std::array<float, 3> padding;
};

kiln::Program load_own_program(kiln::Loader& loader, const kiln::Pack& pack, const std::string& name) {
    if (!pack.find(kiln::ProgramId(name))) throw std::runtime_error("the pack has no program called " + name);
    kiln::Program program = check(loader.load_program(pack, name));
    const VkPushConstantRange push = program.push_constants();
    if (program.stages()[0].stage != VK_SHADER_STAGE_VERTEX_BIT || !program.set_layouts().empty() ||
        push.offset + push.size > sizeof(OwnPush)) {
        throw std::runtime_error("to draw with '" + name +
                                 "', it needs a vertex stage, no descriptors and at most 128 bytes of push constants");
    }
    return program;
}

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

Renderer::Renderer(const example::Gpu& gpu, const example::Canvas& canvas, kiln::Loader& loader, const kiln::Pack& pack,
                   const std::string& program, const std::string& clip)
    : gpu_(gpu),
      canvas_(canvas),
      scene_(check(loader.load(pack, {.buffer_usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT}))),
      stock_(check(loader.load(check(kiln::Pack::view(kiln::viewer_files()[0].bytes))))),
      has_own_program_(!program.empty() || pack.find(kiln::ProgramId("view"))),
      program_(has_own_program_ ? load_own_program(loader, pack, program.empty() ? "view" : program)
                                : check(loader.load_program(stock_.pack(), viewer_assets::programs::stock))),
      stage_(scene_, clip) {
    if (!has_own_program_) create_buffers();
}

const kiln::MaterialRecord& Renderer::material(std::uint32_t index) const {
    const kiln::Table<kiln::MaterialRecord>& all = scene_.pack().tables().materials;
    return index < all.size() ? all[index] : default_material;
}

void Renderer::create_buffers() {
    const kiln::Pack& pack = scene_.pack();
    const kiln::Tables<kiln::Table>& tables = pack.tables();
    const DrawList list = stage_.draws({}, glm::vec3(1), 1);
    std::vector<Descriptor> descriptors;
    for (const std::size_t size : {sizeof(Frame), tables.layouts.size() * sizeof(VertexFormat),
                                   (tables.materials.size() + 1) * sizeof(Material), list.items.size() * sizeof(Draw),
                                   list.joints.size() * sizeof(glm::mat4), list.weights.size() * sizeof(float)}) {
        VkBuffer handle = buffers_.emplace_back(std::make_unique<example::HostBuffer>(gpu_, size))->handle;
        descriptors.push_back(descriptors.empty() ? Descriptor::uniform(handle) : Descriptor::storage(handle));
    }
    frame_set_ = make_set(gpu_, program_.set_layouts()[0], descriptors, cleanup_);
    for (std::uint32_t at = 0; at < tables.layouts.size(); ++at)
        buffers_[formats]->as<VertexFormat>()[at] = describe_format(pack, tables.layouts[at]);
    for (std::uint32_t at = 0; at <= tables.materials.size(); ++at)
        buffers_[materials]->as<Material>()[at] = describe_material(pack, material(at));
}

void Renderer::update(const Settings& settings, const Orbit& orbit) {
    const glm::mat4 turn = glm::rotate(glm::rotate(glm::mat4(1), glm::radians(orbit.pitch), {1, 0, 0}),
                                       glm::radians(-orbit.yaw), {0, 1, 0});
    const auto height = static_cast<float>(canvas_.extent.height);
    const float distance =
        distance_to_fit(stage_.half_size, turn, static_cast<float>(canvas_.extent.width) / height) / orbit.zoom;
    const glm::mat4 view = glm::translate(glm::mat4(1), {0, 0, -distance}) * turn;
    const glm::mat4 camera = glm::inverse(view);
    view_projection_ =
        canvas_.projection(y_fov, distance / 50, distance + 4 * glm::length(stage_.half_size) + 1) * view;
    time_ = settings.time.value_or(0);

    // Opaque meshes in their own order, then blended ones from back to front.
    list_ = stage_.draws(settings, camera[3], height / 2 / std::tan(y_fov / 2));
    std::ranges::stable_sort(list_.items, std::greater(), [&](const DrawItem& item) {
        return material(item.data.material).alpha_mode == kiln::AlphaMode::blend ? item.depth : HUGE_VALF;
    });
    if (has_own_program_) return;
    buffers_[frame]->as<Frame>()[0] = {std::bit_cast<kiln::Matrix4>(view_projection_),
                                       std::bit_cast<kiln::Matrix4>(camera), settings.normals};
    std::ranges::transform(list_.items, buffers_[draws]->as<Draw>().begin(), &DrawItem::data);
    std::ranges::copy(list_.joints, buffers_[joints]->as<glm::mat4>().begin());
    std::ranges::copy(list_.weights, buffers_[weights]->as<float>().begin());
}

VkPipeline Renderer::pipeline_for(const DrawItem& item) {
    const kiln::MaterialRecord& surface = material(item.data.material);
    const std::uint32_t layout = has_own_program_ ? item.mesh.record->layout : kiln::no_index;
    const kiln::VertexInput input(scene_.pack(), layout);
    const example::PipelineOptions options{input.create_info(), item.mesh.topology, surface.double_sided == 0,
                                           glm::determinant(glm::dmat3(item.data.world)) < 0,
                                           surface.alpha_mode == kiln::AlphaMode::blend};
    VkPipeline& pipeline = pipelines_[{layout, static_cast<std::uint32_t>(options.topology), options.culls_back_faces,
                                       options.is_mirrored, options.blends}];
    if (pipeline == VK_NULL_HANDLE) pipeline = canvas_.make_pipeline(program_, options, cleanup_);
    return pipeline;
}

VkDescriptorSet Renderer::geometry_set(const kiln::GpuMesh& mesh) {
    const std::array buffers = {mesh.vertices.buffer, mesh.morphs.buffer, mesh.meshlets.buffer};
    VkDescriptorSet& set = geometry_sets_[buffers];
    if (set != VK_NULL_HANDLE) return set;
    std::vector<Descriptor> descriptors;
    for (VkBuffer buffer : buffers)
        descriptors.push_back(Descriptor::storage(buffer != VK_NULL_HANDLE ? buffer : buffers[0]));
    return set = make_set(gpu_, program_.set_layouts()[1], descriptors, cleanup_);
}

VkDescriptorSet Renderer::material_set(std::uint32_t index) {
    VkDescriptorSet& set = material_sets_[index];
    if (set != VK_NULL_HANDLE) return set;
    std::vector<Descriptor> descriptors;
    for (const std::uint32_t number : material(index).maps) {
        const kiln::MapRecord map =
            number != kiln::no_index ? scene_.pack().tables().maps[number] : kiln::MapRecord{kiln::no_index};
        VkSampler& sampler =
            samplers_[{static_cast<int>(map.wrap_u), static_cast<int>(map.wrap_v), static_cast<int>(map.mag_filter),
                       static_cast<int>(map.min_filter), static_cast<int>(map.mip_filter)}];
        if (sampler == VK_NULL_HANDLE) sampler = make_sampler(gpu_, map, cleanup_);
        std::optional<kiln::GpuTexture> texture = scene_.texture(map.texture);
        if (!texture || texture->record->layer_count != 1) texture = stock_.texture(viewer_assets::textures::white);
        descriptors.push_back(Descriptor::texture(check(texture).view, sampler));
    }
    return set = make_set(gpu_, program_.set_layouts()[2], descriptors, cleanup_);
}

void Renderer::draw_with_own_program(VkCommandBuffer commands, const DrawItem& item) const {
    const OwnPush push{view_projection_ * item.data.world, item.data.decoding, time_};
    if (const VkPushConstantRange range = program_.push_constants(); range.size != 0) {
        vkCmdPushConstants(commands, program_.pipeline_layout(), range.stageFlags, range.offset, range.size,
                           reinterpret_cast<const char*>(&push) + range.offset);
    }
    scene_.draw(commands, item.mesh);
}

void Renderer::draw(VkCommandBuffer commands) {
    for (std::uint32_t number = 0; number < list_.items.size(); ++number) {
        const DrawItem& item = list_.items[number];
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_for(item));
        if (has_own_program_) {
            draw_with_own_program(commands, item);
            continue;
        }
        const std::array sets = {frame_set_, geometry_set(item.mesh), material_set(item.data.material)};
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program_.pipeline_layout(), 0, sets.size(),
                                sets.data(), 0, nullptr);
        if (item.data.first_meshlet == kiln::no_index) {
            scene_.draw(commands, item.mesh, 1, number);
        } else {
            vkCmdDraw(commands,
                      static_cast<std::uint32_t>(item.mesh.meshlets.size / sizeof(kiln::Meshlet)) *
                          kiln::Meshlet::max_triangles * 3,
                      1, 0, number);
        }
    }
}

}  // namespace viewer
