// A lit gem. The vertex layout comes from the shader's inputs, and the uniform struct from its block.
#include <bit>
#include <glm/ext/matrix_transform.hpp>

#include "examples/vulkan/application.hpp"
#include "examples/vulkan/descriptors.hpp"
#include "lit_assets.hpp"

int main(int argc, char** argv) {
    using namespace example;
    using Camera = lit_assets::blocks::lit_vert_STRIPED_1::Camera;
    return run_sample(argc, argv, [](Application& app) {
        const kiln::Pack pack = check(kiln::Pack::open(PACK_PATH));
        kiln::Loader loader = check(kiln::Loader::create(app.gpu.loader_options()));
        const kiln::GpuPack scene = check(loader.load(pack));
        const kiln::Program program = check(loader.load_program(pack, lit_assets::programs::lit_STRIPED_1));
        const kiln::GpuMesh gem = check(scene.mesh(lit_assets::meshes::gem::gem));

        const HostBuffer uniforms(app.gpu, sizeof(Camera));
        Cleanup cleanup;
        VkDescriptorSet set =
            make_set(app.gpu, program.set_layouts()[0], {Descriptor::uniform(uniforms.handle)}, cleanup);
        const kiln::VertexInput input(pack, gem.record->layout);
        VkPipeline pipeline = app.canvas.make_pipeline(program, {input.create_info()}, cleanup);

        const auto update = [&](double time) {
            uniforms.as<Camera>()[0] = {
                .model = std::bit_cast<kiln::Matrix4>(
                    glm::rotate(glm::mat4(1), static_cast<float>(time), glm::vec3(0, 1, 0))),
                .view = std::bit_cast<kiln::Matrix4>(glm::lookAt(glm::vec3(0, 0, 3), glm::vec3(0), glm::vec3(0, 1, 0))),
                .projection = std::bit_cast<kiln::Matrix4>(app.canvas.projection(glm::radians(45.0F), 0.1F, 10))};
        };
        const auto draw = [&](VkCommandBuffer commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
            vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program.pipeline_layout(), 0, 1, &set, 0,
                                    nullptr);
            scene.draw(commands, gem);
        };
        app.run(draw, update);
    });
}
