/* Draws a model in C99, and writes the picture.
 *     sample-c PICTURE.ppm
 */
#include <stdio.h>
#include <stdlib.h>

#include "examples/c/renderer.h"

/* After volk.h, which the renderer includes. */
#include <kiln/kiln.h>

#include "c_assets.h"

static void check(KilnResult result) {
    if (result.code == KILN_OK) return;
    fprintf(stderr, "%s\n", result.message);
    exit(EXIT_FAILURE);
}

int main(int argc, char** argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: sample-c PICTURE.ppm\n");
        return 2;
    }
    Renderer renderer = renderer_create();

    const KilnLoaderOptions options = {.size = sizeof options,
                                       .get_instance_proc_addr = vkGetInstanceProcAddr,
                                       .instance = renderer.instance,
                                       .physical_device = renderer.gpu,
                                       .device = renderer.device,
                                       .queue = renderer.queue};
    KilnPack* pack;
    KilnLoader* loader;
    KilnGpuPack* scene;
    KilnProgram* program;
    check(kiln_pack_open(PACK_PATH, &pack));
    check(kiln_loader_create(&options, &loader));
    check(kiln_load(loader, pack, NULL, &scene));
    check(kiln_program_load(loader, pack, KILN_ASSET_PROGRAM, c_assets_programs_mesh, NULL, &program));

    const uint32_t index = kiln_pack_find_mesh(pack, c_assets_models_crate, c_assets_meshes_crate_crate);
    const KilnMeshRecord* mesh = kiln_pack_record(pack, KILN_TABLE_MESHES, index);
    KilnVertexInput input;
    kiln_pack_vertex_input(pack, mesh->layout, false, &input);
    const VkPipelineVertexInputStateCreateInfo vertices = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = input.binding_count,
        .pVertexBindingDescriptions = input.bindings,
        .vertexAttributeDescriptionCount = input.attribute_count,
        .pVertexAttributeDescriptions = input.attributes};
    const KilnProgramInfo info = kiln_program_info(program);
    renderer_create_pipeline(&renderer, info.stage_count, info.stages, info.pipeline_layout, &vertices);

    kiln_draw_model(scene, renderer_begin(&renderer), c_assets_models_crate, NULL);
    renderer_finish(&renderer, argv[1]);

    kiln_program_destroy(program);
    kiln_gpu_pack_destroy(scene);
    kiln_loader_destroy(loader);
    kiln_pack_close(pack);
    renderer_destroy(&renderer);
    return 0;
}
