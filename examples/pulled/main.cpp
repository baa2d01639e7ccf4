// No vertex inputs: the shader pulls each vertex through a buffer device address in a push constant.
#include <bit>
#include <glm/ext/matrix_transform.hpp>

#include "examples/vulkan/application.hpp"
#include "pulled_assets.hpp"

static_assert(sizeof(pulled_assets::layouts::custom) == 48);

int main(int argc, char** argv) {
    using namespace example;
    const auto game = [](Application& app) {
        const kiln::Pack pack = check(kiln::Pack::open(PACK_PATH));
        kiln::Loader loader = check(kiln::Loader::create(app.gpu.loader_options()));
        const kiln::GpuPack scene =
            check(loader.load(pack, {.buffer_usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT}));
        const kiln::Program program = check(loader.load_program(pack, pulled_assets::programs::pulled));
        const kiln::GpuMesh crate = check(scene.mesh(pulled_assets::meshes::crate::crate));
        Cleanup cleanup;
        VkPipeline pipeline = app.canvas.make_pipeline(program, {}, cleanup);

        pulled_assets::blocks::pulled_vert::Push push{.vertices = crate.vertices.address};
        const auto update = [&](double time) {
            const glm::mat4 placed = glm::rotate(glm::translate(glm::mat4(1), glm::vec3(0, 0, -4)),
                                                 static_cast<float>(time), glm::vec3(1, 1, 0));
            push.model_view_projection =
                std::bit_cast<kiln::Matrix4>(app.canvas.projection(glm::radians(53.13F), 0.1F, 10) * placed);
        };
        const auto draw = [&](VkCommandBuffer commands) {
            vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
            vkCmdPushConstants(commands, program.pipeline_layout(), program.push_constants().stageFlags, 0, sizeof push,
                               &push);
            // The address is that of the mesh's first vertex, so the draw has no vertex offset.
            vkCmdBindIndexBuffer(commands, crate.indices.buffer, 0, crate.index_type);
            vkCmdDrawIndexed(commands, crate.index_count, 1, crate.first_index, 0, 0);
        };
        app.run(draw, update);
    };
    return run_sample(argc, argv, game, {.device_addresses = true});
}
