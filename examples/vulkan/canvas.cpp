#include "examples/vulkan/canvas.hpp"

#include <stb_image_write.h>

#include <glm/ext/matrix_clip_space.hpp>

#include "examples/vulkan/image.hpp"

namespace example {
namespace {

constexpr VkFormat color_format = VK_FORMAT_R8G8B8A8_SRGB;
constexpr VkFormat depth_format = VK_FORMAT_D32_SFLOAT;

VkPipelineColorBlendAttachmentState blend_state(Blending blending) {
    const auto [source, target] =
        blending == Blending::multiply ? std::pair(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_SRC_COLOR)
        : blending == Blending::add    ? std::pair(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE)
                                       : std::pair(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);
    return {.blendEnable = blending != Blending::none,
            .srcColorBlendFactor = source,
            .dstColorBlendFactor = target,
            .colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT};
}

}  // namespace

void draw_within(VkCommandBuffer commands, const VkRect2D& area) {
    const glm::vec4 box(area.offset.x, area.offset.y, area.extent.width, area.extent.height);
    const VkViewport viewport{box[0], box[1], box[2], box[3], 0, 1};
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &area);
}

glm::mat4 perspective(VkExtent2D size, float y_fov, float z_near, float z_far) {
    glm::mat4 matrix =
        glm::perspectiveRH_ZO(y_fov, static_cast<float>(size.width) / static_cast<float>(size.height), z_near, z_far);
    matrix[1][1] = -matrix[1][1];
    return matrix;
}

/// The attachments are the colour, the depth and, with several samples, the image that the colour is resolved to.
Canvas::Canvas(const Gpu& gpu, VkExtent2D size, VkSampleCountFlagBits samples) : gpu_(gpu), samples_(samples) {
    const auto attachment = [](VkFormat format, VkSampleCountFlagBits count, VkAttachmentLoadOp load,
                               VkImageLayout last) {
        return VkAttachmentDescription{.format = format,
                                       .samples = count,
                                       .loadOp = load,
                                       .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                       .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                       .finalLayout = last};
    };
    constexpr VkImageLayout for_copies = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    const VkAttachmentReference color{0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    const VkAttachmentReference depth{1, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
    const VkAttachmentReference resolved{2, color.layout};
    const std::array attachments = {
        attachment(color_format, samples, VK_ATTACHMENT_LOAD_OP_CLEAR, resolves() ? color.layout : for_copies),
        attachment(depth_format, samples, VK_ATTACHMENT_LOAD_OP_CLEAR, depth.layout),
        attachment(color_format, VK_SAMPLE_COUNT_1_BIT, VK_ATTACHMENT_LOAD_OP_DONT_CARE, for_copies)};
    const VkSubpassDescription subpass{.colorAttachmentCount = 1,
                                       .pColorAttachments = &color,
                                       .pResolveAttachments = resolves() ? &resolved : nullptr,
                                       .pDepthStencilAttachment = &depth};
    const VkSubpassDependency before_copy{0,
                                          VK_SUBPASS_EXTERNAL,
                                          VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                          VK_PIPELINE_STAGE_TRANSFER_BIT,
                                          VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                          VK_ACCESS_TRANSFER_READ_BIT};
    const VkRenderPassCreateInfo info{VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                      nullptr,
                                      0,
                                      resolves() ? 3U : 2U,
                                      attachments.data(),
                                      1,
                                      &subpass,
                                      1,
                                      &before_copy};
    pass_ = cleanup_.create(gpu.device, info, vkCreateRenderPass, vkDestroyRenderPass);
    resize(size);
}

void Canvas::resize(VkExtent2D size) {
    sized_.run();
    extent = size;
    constexpr VkImageUsageFlags drawn = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    const auto [result, result_view] =
        make_image(gpu_, {color_format, extent, drawn | VK_IMAGE_USAGE_TRANSFER_SRC_BIT}, sized_);
    image = result;
    const auto with_samples = [&](VkFormat format, VkImageUsageFlags usage, VkImageAspectFlags aspect) {
        return make_image(gpu_, {format, extent, usage, aspect, 1, samples_}, sized_).second;
    };
    const std::array views = {
        resolves() ? with_samples(color_format, drawn, VK_IMAGE_ASPECT_COLOR_BIT) : result_view,
        with_samples(depth_format, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_IMAGE_ASPECT_DEPTH_BIT),
        result_view};
    const VkFramebufferCreateInfo info{VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                       nullptr,
                                       0,
                                       pass_,
                                       resolves() ? 3U : 2U,
                                       views.data(),
                                       size.width,
                                       size.height,
                                       1};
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
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, .rasterizationSamples = samples_};
    const VkPipelineDepthStencilStateCreateInfo depth{VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                                                      nullptr,
                                                      0,
                                                      options.tests_depth,
                                                      options.blending == Blending::none,
                                                      VK_COMPARE_OP_LESS_OR_EQUAL};
    const VkPipelineColorBlendAttachmentState over = blend_state(options.blending);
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
        vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
        draw_within(commands, begin.renderArea);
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

}  // namespace example
