#include <kiln/kiln.hpp>

#include "level.hpp"
#include "renderer.hpp"

int fail(const kiln::Error& error) {
    std::fprintf(stderr, "%s\n", error.message.c_str());
    return 1;
}

int main() {
    Renderer renderer;

    auto pack = kiln::Pack::open("level.kpack");
    if (!pack) return fail(pack.error());
    auto loader = kiln::Loader::create({.get_instance_proc_addr = vkGetInstanceProcAddr,
                                        .instance = renderer.instance,
                                        .physical_device = renderer.gpu,
                                        .device = renderer.device,
                                        .queue = renderer.queue,
                                        .queue_family = 0});
    if (!loader) return fail(loader.error());
    auto scene = loader->load(*pack);
    if (!scene) return fail(scene.error());
    auto program = loader->load_program(*pack, level::programs::mesh);
    if (!program) return fail(program.error());

    const kiln::Range meshes = pack->tables().models[*pack->find(level::models::crate)].meshes;
    renderer.draw_to("game.ppm", [&](VkCommandBuffer commands) {
        for (std::uint32_t index = meshes.first; index < meshes.end(); ++index) {
            const kiln::GpuMesh mesh = *scene->mesh(index);
            const kiln::VertexInput input(*pack, mesh.record->layout);
            renderer.bind_new_pipeline(commands, program->stages(), program->pipeline_layout(), input.create_info(),
                                       mesh.topology);
            scene->draw(commands, mesh);
        }
    });
}
