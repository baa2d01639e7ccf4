// A textured crate: position and UV, with the matrix in a push constant.
#include <bit>
#include <glm/ext/matrix_transform.hpp>

#include "crate_assets.hpp"
#include "examples/vulkan/application.hpp"
#include "examples/vulkan/descriptors.hpp"

int main(int argc, char** argv) {
    using namespace example;
    return run_sample(argc, argv, [](Application& app) {
        const kiln::Pack pack = check(kiln::Pack::open(PACK_PATH));
        kiln::Loader loader = check(kiln::Loader::create(app.gpu.loader_options()));
        const kiln::GpuPack scene = check(loader.load(pack));
        const kiln::Program program = check(loader.load_program(pack, crate_assets::programs::crate));

        // From the mesh to its material, and from there to its texture.
        const kiln::MeshRecord& mesh = *check(scene.mesh(crate_assets::meshes::crate::crate)).record;
        const kiln::MapRecord& map =
            pack.tables().maps[pack.tables().materials[mesh.material].map(kiln::MapSlot::base_color)];
        Cleanup cleanup;
        const Descriptor wood =
            Descriptor::texture(check(scene.texture(map.texture)).view, make_sampler(app.gpu, map, cleanup));
        VkDescriptorSet set = make_set(app.gpu, program.set_layouts()[0], {wood}, cleanup);
        const kiln::VertexInput input(pack, mesh.layout);
        VkPipeline pipeline = app.canvas.make_pipeline(program, {input.create_info()}, cleanup);

        crate_assets::blocks::crate_vert::Push push;
        const auto update = [&](double time) {
            const glm::mat4 view = glm::lookAt(glm::vec3(0, 0, 4), glm::vec3(0), glm::vec3(0, 1, 0));
            const glm::mat4 turned = glm::rotate(view, static_cast<float>(time), glm::vec3(0.3F, 1, 0));
            push.model_view_projection =
                std::bit_cast<kiln::Matrix4>(app.canvas.projection(glm::radians(53.13F), 0.1F, 10) * turned);
        };
        const auto draw = [&](VkCommandBuffer commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
            vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program.pipeline_layout(), 0, 1, &set, 0,
                                    nullptr);
            vkCmdPushConstants(commands, program.pipeline_layout(), program.push_constants().stageFlags, 0, sizeof push,
                               &push);
            scene.draw(commands, crate_assets::models::crate);
        };
        app.run(draw, update);
    });
}
