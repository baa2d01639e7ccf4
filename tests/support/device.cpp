#include "tests/support/device.hpp"

#include "formats/texel_formats.hpp"

namespace kiln::test {

OnDevice::~OnDevice() {
    EXPECT_THAT(gpu.take_messages(), IsEmpty());
}

Bytes OnDevice::read_back(const BufferSlice& slice) const {
    const example::HostBuffer copy(gpu, slice.size);
    const VkBufferCopy region{slice.offset, 0, slice.size};
    gpu.run([&](VkCommandBuffer commands) { vkCmdCopyBuffer(commands, slice.buffer, copy.handle, 1, &region); });
    return to_bytes(copy.bytes);
}

void OnDevice::expect_meshes_match(const GpuPack& scene, const DecodedPack& pack) const {
    std::size_t compared = 0;
    for (std::uint32_t index = 0; index < pack.tables.meshes.size(); ++index) {
        const std::optional<GpuMesh> mesh = scene.mesh(index);
        if (!mesh) continue;
        const MeshRecord& record = pack.tables.meshes[index];
        for (const auto& [slice, blob] : {std::pair(mesh->vertices, record.vertex_blob),
                                          {mesh->indices, record.index_blob},
                                          {mesh->meshlets, record.meshlet_blob},
                                          {mesh->morphs, record.morph_blob}}) {
            EXPECT_TRUE(blob == no_index || read_back(slice) == to_bytes(pack.blob(blob)))
                << "mesh " << index << ", blob " << blob;
        }
        ++compared;
    }
    EXPECT_GT(compared, 0);
}

std::vector<glm::vec4> OnDevice::compute(std::string_view source, std::size_t result_count,
                                         std::vector<example::Descriptor> inputs, const Arguments& options) {
    write("test.comp",
          fmt::format("#version 450\nlayout(binding = 0) buffer Results {{ vec4 results[]; }};\n{}", source));
    Arguments arguments = options;
    arguments.emplace_back("test.comp");
    const Program program = check(make_loader().load_shader(cook(arguments).pack, "test.comp"));
    const example::HostBuffer results(gpu, result_count * sizeof(glm::vec4));
    inputs.insert(inputs.begin(), example::Descriptor::storage(results.handle));
    example::Cleanup cleanup;
    VkDescriptorSet set = make_set(gpu, program.set_layouts()[0], inputs, cleanup);
    const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0,
                                           program.stages()[0], program.pipeline_layout()};
    VkPipeline pipeline = VK_NULL_HANDLE;
    check(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline), "creating a pipeline");
    cleanup.add([&] { vkDestroyPipeline(gpu.device, pipeline, nullptr); });
    gpu.run([&](VkCommandBuffer commands) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, program.pipeline_layout(), 0, 1, &set, 0,
                                nullptr);
        vkCmdDispatch(commands, 1, 1, 1);
    });
    cleanup.run();
    return {results.as<glm::vec4>().begin(), results.as<glm::vec4>().end()};
}

std::vector<glm::vec4> OnDevice::sample(const GpuTexture& texture, std::uint32_t level) {
    example::Cleanup cleanup;
    return compute(R"(layout(binding = 1) uniform sampler2D map;
        void main() {
            ivec2 size = textureSize(map, LEVEL);
            for (int at = 0; at < size.x * size.y; ++at) results[at] = texelFetch(map, ivec2(at % size.x, at / size.x), LEVEL);
        })",
                   std::size_t{mip_extent(texture.record->width, level)} * mip_extent(texture.record->height, level),
                   {example::Descriptor::texture(texture.view, make_sampler(gpu, {}, cleanup))},
                   {fmt::format("-DLEVEL={}", level)});
}

}  // namespace kiln::test
