#include "tests/support/device.hpp"

#include "formats/texel_formats.hpp"
#include "tests/support/busy_queue.hpp"
#include "tests/support/host.hpp"

namespace kiln::test {

namespace {

constexpr const char* driver_variable = "VK_ICD_FILENAMES";

void dispatch_once(const example::Gpu& gpu, const Program& program, VkDescriptorSet set) {
    const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0,
                                           program.stages()[0], program.pipeline_layout()};
    VkPipeline pipeline = VK_NULL_HANDLE;
    check(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline), "creating a pipeline");
    gpu.run([&](VkCommandBuffer commands) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, program.pipeline_layout(), 0, 1, &set, 0,
                                nullptr);
        vkCmdDispatch(commands, 1, 1, 1);
    });
    vkDestroyPipeline(gpu.device, pipeline, nullptr);
}

/// One point, which is never rasterized.
void draw_once(const example::Gpu& gpu, const Program& program, VkDescriptorSet set) {
    example::Cleanup cleanup;
    const VkSubpassDescription subpass{};
    VkRenderPass pass = cleanup.create(
        gpu.device,
        VkRenderPassCreateInfo{
            .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, .subpassCount = 1, .pSubpasses = &subpass},
        vkCreateRenderPass, vkDestroyRenderPass);
    VkFramebuffer target = cleanup.create(gpu.device,
                                          VkFramebufferCreateInfo{.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                                                  .renderPass = pass,
                                                                  .width = 1,
                                                                  .height = 1,
                                                                  .layers = 1},
                                          vkCreateFramebuffer, vkDestroyFramebuffer);
    const VkPipelineVertexInputStateCreateInfo no_inputs{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    const VkPipelineInputAssemblyStateCreateInfo points{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO};
    const VkPipelineRasterizationStateCreateInfo discard{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .rasterizerDiscardEnable = VK_TRUE,
        .lineWidth = 1};
    const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                            .stageCount = 1,
                                            .pStages = program.stages().data(),
                                            .pVertexInputState = &no_inputs,
                                            .pInputAssemblyState = &points,
                                            .pRasterizationState = &discard,
                                            .layout = program.pipeline_layout(),
                                            .renderPass = pass};
    VkPipeline pipeline = VK_NULL_HANDLE;
    check(vkCreateGraphicsPipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline), "creating a pipeline");
    cleanup.add([&gpu, pipeline] { vkDestroyPipeline(gpu.device, pipeline, nullptr); });
    gpu.run([&](VkCommandBuffer commands) {
        const VkRenderPassBeginInfo begin{
            VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, target, {{}, {1, 1}}};
        vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, program.pipeline_layout(), 0, 1, &set, 0,
                                nullptr);
        vkCmdDraw(commands, 1, 1, 0, 0);
        vkCmdEndRenderPass(commands);
    });
}

}  // namespace

UseDriver::UseDriver(const fs::path& manifest) {
    if (const char* const value = std::getenv(driver_variable)) before_ = value;
    if (std::getenv("KILN_DEVICE") == nullptr) set_variable(driver_variable, to_utf8(manifest));
}

UseDriver::~UseDriver() {
    set_variable(driver_variable, before_);
}

OnDevice::OnDevice(bool validate_synchronization)
    : gpu({.validate = true,
           .features = {.device_addresses = true,
                        .timeline_semaphores = true,
                        .indirect_batches = true,
                        .imported_mappings = true,
                        .mesh_shaders = true,
                        .descriptor_arrays = true,
                        .any_shader = true},
           .wants_transfer_queue = true,
           .validate_synchronization = validate_synchronization}) {}

OnDevice::~OnDevice() {
    EXPECT_THAT(gpu.take_messages(), IsEmpty());
}

VkSemaphore OnDevice::make_semaphore(example::Cleanup& cleanup) const {
    return make_timeline_semaphore(gpu, cleanup);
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

std::vector<glm::vec4> OnDevice::run_shader(const std::string& name, std::string_view source, std::size_t result_count,
                                            std::vector<example::Descriptor> inputs, Arguments options) {
    write(name, fmt::format("#version 450\nlayout(binding = 0) buffer Results {{ vec4 results[]; }};\n{}", source));
    options.push_back(name);
    const Program program = check(make_loader().load_shader(cook(options).pack, name));
    const example::HostBuffer results(gpu, result_count * sizeof(glm::vec4));
    inputs.insert(inputs.begin(), example::Descriptor::storage(results.handle));
    example::Cleanup cleanup;
    VkDescriptorSet set = make_set(gpu, program.set_layouts()[0], inputs, cleanup);
    name.ends_with(".comp") ? dispatch_once(gpu, program, set) : draw_once(gpu, program, set);
    return {results.as<glm::vec4>().begin(), results.as<glm::vec4>().end()};
}

std::vector<glm::vec4> OnDevice::compute(std::string_view source, std::size_t result_count,
                                         std::vector<example::Descriptor> inputs, const Arguments& options) {
    return run_shader("test.comp", source, result_count, std::move(inputs), options);
}

// In a vertex shader, since SwiftShader decodes block formats only for draws.
std::vector<glm::vec4> OnDevice::sample(const GpuTexture& texture, std::uint32_t level) {
    example::Cleanup cleanup;
    return run_shader("test.vert", R"(layout(binding = 1) uniform sampler2D map;
        void main() {
            gl_PointSize = 1;
            ivec2 size = textureSize(map, LEVEL);
            for (int at = 0; at < size.x * size.y; ++at) results[at] = texelFetch(map, ivec2(at % size.x, at / size.x), LEVEL);
        })",
                      std::size_t{mip_extent(texture.record->width, texture.first_level + level)} *
                          mip_extent(texture.record->height, texture.first_level + level),
                      {example::Descriptor::texture(texture.view, make_sampler(gpu, {}, cleanup))},
                      {fmt::format("-DLEVEL={}", level)});
}

}  // namespace kiln::test
