#include "examples/vulkan/canvas.hpp"

#include <stb_image_write.h>

#include <glm/ext/matrix_clip_space.hpp>

#include "examples/vulkan/image.hpp"

namespace example {
namespace {

constexpr VkFormat color_format = VK_FORMAT_R8G8B8A8_SRGB;
constexpr VkFormat depth_format = VK_FORMAT_D32_SFLOAT;

}  // namespace

Canvas::Canvas(const Gpu& gpu, VkExtent2D size) : gpu_(gpu) {
    const auto cleared = [](VkFormat format, VkImageLayout last) {
        return VkAttachmentDescription{0,
                                       format,
                                       VK_SAMPLE_COUNT_1_BIT,
                                       VK_ATTACHMENT_LOAD_OP_CLEAR,
                                       VK_ATTACHMENT_STORE_OP_STORE,
                                       VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                       VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                       VK_IMAGE_LAYOUT_UNDEFINED,
                                       last};
    };
    const VkAttachmentReference color{0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    const VkAttachmentReference depth{1, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
    const std::array attachments = {cleared(color_format, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL),
                                    cleared(depth_format, depth.layout)};
    const VkSubpassDescription subpass{
        .colorAttachmentCount = 1, .pColorAttachments = &color, .pDepthStencilAttachment = &depth};
    const VkSubpassDependency before_copy{0,
                                          VK_SUBPASS_EXTERNAL,
                                          VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                          VK_PIPELINE_STAGE_TRANSFER_BIT,
                                          VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                          VK_ACCESS_TRANSFER_READ_BIT};
    const VkRenderPassCreateInfo info{
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 2, attachments.data(), 1, &subpass, 1, &before_copy};
    pass_ = cleanup_.create(gpu.device, info, vkCreateRenderPass, vkDestroyRenderPass);
    resize(size);
}

void Canvas::resize(VkExtent2D size) {
    sized_.run();
    extent = size;
    std::array<VkImageView, 2> views{};
    std::tie(image, views[0]) =
        make_image(gpu_,
                   {color_format, extent, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                    VK_IMAGE_ASPECT_COLOR_BIT},
                   sized_);
    views[1] =
        make_image(gpu_, {depth_format, extent, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_IMAGE_ASPECT_DEPTH_BIT},
                   sized_)
            .second;
    const VkFramebufferCreateInfo info{
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass_, 2, views.data(), size.width, size.height, 1};
    framebuffer_ = sized_.create(gpu_.device, info, vkCreateFramebuffer, vkDestroyFramebuffer);
}

VkPipeline Canvas::make_pipeline(const kiln::Program& program, const PipelineOptions& options, Cleanup& cleanup) const {
    const VkPipelineInputAssemblyStateCreateInfo assembly{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, .topology = options.topology};
    const VkPipelineViewportStateCreateInfo viewport{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};
    const VkPipelineRasterizationStateCreateInfo raster{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .cullMode = options.culls_back_faces ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_NONE,
        .frontFace = options.is_mirrored ? VK_FRONT_FACE_CLOCKWISE : VK_FRONT_FACE_COUNTER_CLOCKWISE,
        .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo samples{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    const VkPipelineDepthStencilStateCreateInfo depth{VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                                                      nullptr,
                                                      0,
                                                      VK_TRUE,
                                                      !options.blends,
                                                      VK_COMPARE_OP_LESS_OR_EQUAL};
    const VkPipelineColorBlendAttachmentState over{
        options.blends,
        VK_BLEND_FACTOR_SRC_ALPHA,
        VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
        VK_BLEND_OP_ADD,
        VK_BLEND_FACTOR_ZERO,
        VK_BLEND_FACTOR_ONE,
        VK_BLEND_OP_ADD,
        VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT};
    const VkPipelineColorBlendStateCreateInfo blend{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .attachmentCount = 1, .pAttachments = &over};
    const std::array states = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
    const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0, 2,
                                                   states.data()};
    const VkGraphicsPipelineCreateInfo info{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                            nullptr,
                                            0,
                                            static_cast<std::uint32_t>(program.stages().size()),
                                            program.stages().data(),
                                            &options.vertex_input,
                                            &assembly,
                                            nullptr,
                                            &viewport,
                                            &raster,
                                            &samples,
                                            &depth,
                                            &blend,
                                            &dynamic,
                                            program.pipeline_layout(),
                                            pass_};
    VkPipeline pipeline = VK_NULL_HANDLE;
    check(vkCreateGraphicsPipelines(gpu_.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline), "creating a pipeline");
    cleanup.add([device = gpu_.device, pipeline] { vkDestroyPipeline(device, pipeline, nullptr); });
    return pipeline;
}

void Canvas::render(const DrawFunction& draw) const {
    gpu_.run([&](VkCommandBuffer commands) {
        const std::array clear = {VkClearValue{.color = {{0.03F, 0.035F, 0.045F, 1}}},
                                  VkClearValue{.depthStencil = {1, 0}}};
        const VkRenderPassBeginInfo begin{
            VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass_, framebuffer_, {{}, extent}, 2, clear.data()};
        const VkViewport viewport{0, 0, static_cast<float>(extent.width), static_cast<float>(extent.height), 0, 1};
        vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
        vkCmdSetViewport(commands, 0, 1, &viewport);
        vkCmdSetScissor(commands, 0, 1, &begin.renderArea);
        draw(commands);
        vkCmdEndRenderPass(commands);
    });
}

std::vector<std::array<std::uint8_t, 4>> Canvas::pixels() const {
    const HostBuffer copy(gpu_, VkDeviceSize{extent.width} * extent.height * 4);
    const VkBufferImageCopy region{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                   .imageExtent = {extent.width, extent.height, 1}};
    gpu_.run([&](VkCommandBuffer commands) {
        vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, copy.handle, 1, &region);
    });
    const std::span read = copy.as<std::array<std::uint8_t, 4>>();
    return {read.begin(), read.end()};
}

void Canvas::save_png(const std::string& path) const {
    if (stbi_write_png(path.c_str(), static_cast<int>(extent.width), static_cast<int>(extent.height), 4,
                       pixels().data(), 0) == 0) {
        throw std::runtime_error("cannot write " + path);
    }
}

glm::mat4 Canvas::projection(float y_fov, float z_near, float z_far) const {
    glm::mat4 matrix = glm::perspectiveRH_ZO(
        y_fov, static_cast<float>(extent.width) / static_cast<float>(extent.height), z_near, z_far);
    matrix[1][1] = -matrix[1][1];
    return matrix;
}

}  // namespace example
