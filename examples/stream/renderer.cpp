#include "examples/stream/renderer.hpp"

#include <glm/ext/matrix_transform.hpp>

#include "examples/vulkan/descriptors.hpp"

namespace stream {
namespace {

constexpr float y_fov = 1;

}  // namespace

using example::check;

Renderer::Renderer(const example::Gpu& gpu, const example::Canvas& canvas, kiln::Loader& loader, const World& world)
    : gpu_(gpu), canvas_(canvas), world_(world), program_(check(loader.load_program(world.packs[0], "crate"))) {
    const kiln::VertexInput input(*world.placements[0].pack, world.placements[0].mesh->layout);
    pipeline_ = canvas.make_pipeline(program_, {input.create_info()}, cleanup_);
    sampler_ = make_sampler(gpu, {.wrap_u = kiln::Wrap::clamp, .wrap_v = kiln::Wrap::clamp}, cleanup_);
}

float Renderer::pixels_per_unit() const {
    return static_cast<float>(canvas_.extent.height) / (2 * std::tan(y_fov / 2));
}

void Renderer::draw(VkCommandBuffer commands, glm::vec3 eye, glm::vec3 target, const FindLoad& find_load) {
    frame_cleanup_.run();
    const glm::mat4 view_projection =
        canvas_.projection(y_fov, 0.5F, 200) * glm::lookAt(eye, target, glm::vec3(0, 1, 0));
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_);
    for (std::size_t at = 0; at < world_.placements.size(); ++at) {
        const Placement& placement = world_.placements[at];
        const kiln::GpuPack* const holder = find_load(at);
        if (holder == nullptr) continue;
        const auto texture = example::Descriptor::texture(check(holder->texture(placement.texture())).view, sampler_);
        VkDescriptorSet set = make_set(gpu_, program_.set_layouts()[0], {texture}, frame_cleanup_);
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program_.pipeline_layout(), 0, 1, &set, 0,
                                nullptr);
        const glm::mat4 matrix = glm::translate(view_projection, placement.offset);
        vkCmdPushConstants(commands, program_.pipeline_layout(), program_.push_constants().stageFlags, 0, sizeof matrix,
                           &matrix);
        holder->draw(commands, placement.model);
    }
}

}  // namespace stream
