// Stands in for a game's own Vulkan 1.3 code: a device, pipelines, and a picture instead of a window.
// It has nothing of kiln in it, and leaves cleaning up to the end of the process.
#pragma once

#include <vulkan/vulkan.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <span>

class Renderer {
public:
    VkInstance instance = VK_NULL_HANDLE;
    VkPhysicalDevice gpu = VK_NULL_HANDLE;
    VkDevice device = VK_NULL_HANDLE;
    VkQueue queue = VK_NULL_HANDLE;

    Renderer() {
#ifdef VOLK_H_
        check(volkInitialize());
#endif
        const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                            .apiVersion = VK_API_VERSION_1_3};
        const VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
        check(vkCreateInstance(&instance_info, nullptr, &instance));
#ifdef VOLK_H_
        volkLoadInstance(instance);
#endif
        std::uint32_t count = 1;
        check(vkEnumeratePhysicalDevices(instance, &count, &gpu));
        const float priority = 1;
        const VkDeviceQueueCreateInfo queues{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
        const VkPhysicalDeviceDynamicRenderingFeatures features{
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES, nullptr, VK_TRUE};
        const VkPhysicalDeviceFeatures for_textures{.textureCompressionBC = VK_TRUE};
        VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &queues};
        device_info.pEnabledFeatures = &for_textures;
        check(vkCreateDevice(gpu, &device_info, nullptr, &device));
        vkGetDeviceQueue(device, 0, 0, &queue);
    }

    /// A game would keep its pipelines, by layout and topology.
    void bind_new_pipeline(VkCommandBuffer commands, std::span<const VkPipelineShaderStageCreateInfo> stages,
                           VkPipelineLayout layout, const VkPipelineVertexInputStateCreateInfo& input,
                           VkPrimitiveTopology topology) const {
        const VkPipelineInputAssemblyStateCreateInfo assembly{
            VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, nullptr, 0, topology};
        const VkViewport viewport{0, 0, size, size, 0, 1};
        const VkPipelineViewportStateCreateInfo view{
            VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &viewport, 1, &area};
        const VkPipelineRasterizationStateCreateInfo raster{
            .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
            .cullMode = VK_CULL_MODE_BACK_BIT,
            .lineWidth = 1};
        const VkPipelineMultisampleStateCreateInfo samples{VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                           nullptr, 0, VK_SAMPLE_COUNT_1_BIT};
        const VkPipelineDepthStencilStateCreateInfo depth{VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                                                          nullptr,
                                                          0,
                                                          VK_TRUE,
                                                          VK_TRUE,
                                                          VK_COMPARE_OP_LESS};
        const VkPipelineColorBlendAttachmentState opaque{.colorWriteMask = 0xF};
        const VkPipelineColorBlendStateCreateInfo blend{
            .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
            .attachmentCount = 1,
            .pAttachments = &opaque};
        const VkPipelineRenderingCreateInfo target{
            VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1, &color_format, depth_format};
        const VkGraphicsPipelineCreateInfo info{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                                &target,
                                                0,
                                                static_cast<std::uint32_t>(stages.size()),
                                                stages.data(),
                                                &input,
                                                &assembly,
                                                nullptr,
                                                &view,
                                                &raster,
                                                &samples,
                                                &depth,
                                                &blend,
                                                nullptr,
                                                layout};
        VkPipeline pipeline = VK_NULL_HANDLE;
        check(vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    }

    void draw_to(const char* path, const auto& draw) {
        const Target picture = create_target(color_format, VK_IMAGE_ASPECT_COLOR_BIT,
                                             VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
        const Target depth_buffer =
            create_target(depth_format, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
        create_copy();
        VkCommandBuffer commands = begin_commands();
        const VkRenderingAttachmentInfo color = picture.cleared_to({});
        const VkRenderingAttachmentInfo depth = depth_buffer.cleared_to({.depthStencil = {1, 0}});
        const VkRenderingInfo rendering{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, area, 1, 0, 1, &color, &depth};
        barrier(commands, picture, VK_IMAGE_LAYOUT_UNDEFINED);
        barrier(commands, depth_buffer, VK_IMAGE_LAYOUT_UNDEFINED);
        vkCmdBeginRendering(commands, &rendering);
        draw(commands);
        vkCmdEndRendering(commands);
        barrier(commands, picture, VK_IMAGE_LAYOUT_GENERAL);
        const VkBufferImageCopy whole{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                      .imageExtent = {size, size, 1}};
        vkCmdCopyImageToBuffer(commands, picture.image, VK_IMAGE_LAYOUT_GENERAL, copy_, 1, &whole);
        barrier(commands, picture, VK_IMAGE_LAYOUT_GENERAL);
        check(vkEndCommandBuffer(commands));
        const VkSubmitInfo submit{
            .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
        check(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
        check(vkQueueWaitIdle(queue));

        std::ofstream file(path, std::ios::binary);
        file << "P6 " << size << ' ' << size << " 255\n";
        for (std::size_t at = 0; at < byte_count; at += 4) file.write(static_cast<const char*>(pixels_) + at, 3);
    }

private:
    static constexpr std::uint32_t size = 256;
    static constexpr std::size_t byte_count = std::size_t{size} * size * 4;
    static constexpr VkRect2D area{{0, 0}, {size, size}};
    static constexpr VkFormat color_format = VK_FORMAT_R8G8B8A8_UNORM;
    static constexpr VkFormat depth_format = VK_FORMAT_D16_UNORM;

    struct Target {
        VkImageSubresourceRange range{};
        VkImage image = VK_NULL_HANDLE;
        VkImageView view = VK_NULL_HANDLE;

        [[nodiscard]] VkRenderingAttachmentInfo cleared_to(VkClearValue value) const {
            return {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                    .imageView = view,
                    .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                    .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                    .clearValue = value};
        }
    };

    static void check(VkResult status) {
        if (status >= 0) return;
        std::fprintf(stderr, "Vulkan error %d\n", status);
        std::exit(1);
    }

    [[nodiscard]] VkDeviceMemory allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags flags) const {
        VkPhysicalDeviceMemoryProperties types{};
        vkGetPhysicalDeviceMemoryProperties(gpu, &types);
        std::uint32_t type = 0;
        while ((needs.memoryTypeBits >> type & 1) == 0 || (types.memoryTypes[type].propertyFlags & flags) != flags)
            ++type;
        const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size, type};
        VkDeviceMemory memory = VK_NULL_HANDLE;
        check(vkAllocateMemory(device, &info, nullptr, &memory));
        return memory;
    }

    [[nodiscard]] Target create_target(VkFormat format, VkImageAspectFlags aspect, VkImageUsageFlags usage) const {
        Target target{{aspect, 0, 1, 0, 1}};
        const VkImageCreateInfo image{VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                      nullptr,
                                      0,
                                      VK_IMAGE_TYPE_2D,
                                      format,
                                      {size, size, 1},
                                      1,
                                      1,
                                      VK_SAMPLE_COUNT_1_BIT,
                                      VK_IMAGE_TILING_OPTIMAL,
                                      usage};
        check(vkCreateImage(device, &image, nullptr, &target.image));
        VkMemoryRequirements needs{};
        vkGetImageMemoryRequirements(device, target.image, &needs);
        check(vkBindImageMemory(device, target.image, allocate(needs, 0), 0));
        const VkImageViewCreateInfo view{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                         nullptr,
                                         0,
                                         target.image,
                                         VK_IMAGE_VIEW_TYPE_2D,
                                         format,
                                         {},
                                         target.range};
        check(vkCreateImageView(device, &view, nullptr, &target.view));
        return target;
    }

    void create_copy() {
        const VkBufferCreateInfo buffer{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, byte_count,
                                        VK_BUFFER_USAGE_TRANSFER_DST_BIT};
        check(vkCreateBuffer(device, &buffer, nullptr, &copy_));
        VkMemoryRequirements needs{};
        vkGetBufferMemoryRequirements(device, copy_, &needs);
        VkDeviceMemory memory =
            allocate(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
        check(vkBindBufferMemory(device, copy_, memory, 0));
        check(vkMapMemory(device, memory, 0, byte_count, 0, &pixels_));
    }

    [[nodiscard]] VkCommandBuffer begin_commands() const {
        const VkCommandPoolCreateInfo pool{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
        VkCommandBufferAllocateInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                         .commandBufferCount = 1};
        check(vkCreateCommandPool(device, &pool, nullptr, &info.commandPool));
        VkCommandBuffer commands = VK_NULL_HANDLE;
        check(vkAllocateCommandBuffers(device, &info, &commands));
        const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
        check(vkBeginCommandBuffer(commands, &begin));
        return commands;
    }

    static void barrier(VkCommandBuffer commands, const Target& target, VkImageLayout from) {
        constexpr VkAccessFlags any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
        const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, any, VK_ACCESS_HOST_READ_BIT};
        const VkImageMemoryBarrier image{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                         nullptr,
                                         any,
                                         any,
                                         from,
                                         VK_IMAGE_LAYOUT_GENERAL,
                                         0,
                                         0,
                                         target.image,
                                         target.range};
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                             VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &memory, 0, nullptr,
                             1, &image);
    }

    VkBuffer copy_ = VK_NULL_HANDLE;
    void* pixels_ = nullptr;
};
