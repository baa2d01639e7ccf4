#include "examples/c/renderer.h"

#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 256, TEXELS = SIDE * SIDE };
static const VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
static const VkRect2D area = {{0, 0}, {SIDE, SIDE}};
static const VkImageSubresourceRange whole = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

static void require(int holds, const char* fault) {
    if (holds) return;
    fprintf(stderr, "%s\n", fault);
    exit(EXIT_FAILURE);
}

#define CHECK(call) require((call) >= VK_SUCCESS, #call " failed")

static void create_device(Renderer* r) {
    const VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    const VkInstanceCreateInfo instance = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    CHECK(volkInitialize());
    CHECK(vkCreateInstance(&instance, NULL, &r->instance));
    volkLoadInstance(r->instance);
    uint32_t count = 1;
    CHECK(vkEnumeratePhysicalDevices(r->instance, &count, &r->gpu));
    require(count == 1, "there is no Vulkan device");

    const float priority = 1;
    const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                           .pQueuePriorities = &priority};
    const VkPhysicalDeviceVulkan13Features features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                                       .dynamicRendering = VK_TRUE};
    const VkDeviceCreateInfo device = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, .queueCreateInfoCount = 1,
                                       .pQueueCreateInfos = &queue};
    CHECK(vkCreateDevice(r->gpu, &device, NULL, &r->device));
    vkGetDeviceQueue(r->device, 0, 0, &r->queue);
}

static VkDeviceMemory allocate(const Renderer* r, VkMemoryRequirements needs, VkMemoryPropertyFlags flags) {
    VkPhysicalDeviceMemoryProperties types;
    vkGetPhysicalDeviceMemoryProperties(r->gpu, &types);
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size};
    for (; info.memoryTypeIndex < types.memoryTypeCount; ++info.memoryTypeIndex) {
        const int is_allowed = (needs.memoryTypeBits >> info.memoryTypeIndex & 1) != 0;
        if (is_allowed && (types.memoryTypes[info.memoryTypeIndex].propertyFlags & flags) == flags) break;
    }
    require(info.memoryTypeIndex < types.memoryTypeCount, "this device has no memory that suits");
    VkDeviceMemory memory;
    CHECK(vkAllocateMemory(r->device, &info, NULL, &memory));
    return memory;
}

static void create_readback(Renderer* r) {
    const VkBufferCreateInfo buffer = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = TEXELS * sizeof(uint32_t),
                                       .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    CHECK(vkCreateBuffer(r->device, &buffer, NULL, &r->readback));
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(r->device, r->readback, &needs);
    r->readback_memory = allocate(r, needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    CHECK(vkBindBufferMemory(r->device, r->readback, r->readback_memory, 0));
}

static void create_picture(Renderer* r) {
    const VkImageCreateInfo image = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                     .imageType = VK_IMAGE_TYPE_2D,
                                     .format = format,
                                     .extent = {SIDE, SIDE, 1},
                                     .mipLevels = 1,
                                     .arrayLayers = 1,
                                     .samples = VK_SAMPLE_COUNT_1_BIT,
                                     .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT};
    CHECK(vkCreateImage(r->device, &image, NULL, &r->image));
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(r->device, r->image, &needs);
    r->memory = allocate(r, needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    CHECK(vkBindImageMemory(r->device, r->image, r->memory, 0));
    const VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = r->image,
                                        .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = format, .subresourceRange = whole};
    CHECK(vkCreateImageView(r->device, &view, NULL, &r->view));
}

Renderer renderer_create(void) {
    Renderer r = {0};
    create_device(&r);
    create_picture(&r);
    create_readback(&r);
    const VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    CHECK(vkCreateCommandPool(r.device, &pool, NULL, &r.pool));
    const VkCommandBufferAllocateInfo commands = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = r.pool,
                                                  .commandBufferCount = 1};
    CHECK(vkAllocateCommandBuffers(r.device, &commands, &r.commands));
    return r;
}

void renderer_create_pipeline(Renderer* r, uint32_t stage_count, const VkPipelineShaderStageCreateInfo* stages,
                              VkPipelineLayout layout, const VkPipelineVertexInputStateCreateInfo* vertices) {
    const VkGraphicsPipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        &(VkPipelineRenderingCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, NULL, 0, 1, &format},
        .stageCount = stage_count,
        .pStages = stages,
        .pVertexInputState = vertices,
        .pInputAssemblyState =
            &(VkPipelineInputAssemblyStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                      .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
        .pViewportState =
            &(VkPipelineViewportStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, NULL, 0, 1,
                                                 &(VkViewport){0, 0, SIDE, SIDE, 0, 1}, 1, &area},
        .pRasterizationState =
            &(VkPipelineRasterizationStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                                                      .cullMode = VK_CULL_MODE_BACK_BIT, .lineWidth = 1},
        .pMultisampleState =
            &(VkPipelineMultisampleStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                    .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT},
        .pColorBlendState =
            &(VkPipelineColorBlendStateCreateInfo){
                VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .attachmentCount = 1,
                .pAttachments = &(VkPipelineColorBlendAttachmentState){.colorWriteMask = 0xF}},
        .layout = layout};
    CHECK(vkCreateGraphicsPipelines(r->device, VK_NULL_HANDLE, 1, &info, NULL, &r->pipeline));
}

VkCommandBuffer renderer_begin(Renderer* r) {
    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    CHECK(vkBeginCommandBuffer(r->commands, &begin));
    const VkImageMemoryBarrier ready = {
        VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, .dstAccessMask = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL, .image = r->image, .subresourceRange = whole};
    vkCmdPipelineBarrier(r->commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                         0, 0, NULL, 0, NULL, 1, &ready);
    const VkRenderingAttachmentInfo color = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = r->view,
                                             .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    const VkRenderingInfo rendering = {VK_STRUCTURE_TYPE_RENDERING_INFO, NULL, 0, area, 1, 0, 1, &color};
    vkCmdBeginRendering(r->commands, &rendering);
    vkCmdBindPipeline(r->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, r->pipeline);
    return r->commands;
}

static void write_picture(const Renderer* r, const char* path) {
    void* mapped;
    CHECK(vkMapMemory(r->device, r->readback_memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    FILE* file = fopen(path, "wb");
    require(file != NULL, "the picture cannot be written");
    fprintf(file, "P6 %d %d 255\n", SIDE, SIDE);
    for (size_t texel = 0; texel < TEXELS; ++texel) fwrite((const uint32_t*)mapped + texel, 1, 3, file);
    require(fclose(file) == 0, "the picture cannot be written");
}

static void read_back(const Renderer* r) {
    const VkMemoryBarrier drawn = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                   VK_ACCESS_TRANSFER_READ_BIT};
    vkCmdPipelineBarrier(r->commands, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0,
                         1, &drawn, 0, NULL, 0, NULL);
    const VkBufferImageCopy all = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                   .imageExtent = {SIDE, SIDE, 1}};
    vkCmdCopyImageToBuffer(r->commands, r->image, VK_IMAGE_LAYOUT_GENERAL, r->readback, 1, &all);
    const VkMemoryBarrier copied = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                                    VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(r->commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &copied, 0,
                         NULL, 0, NULL);
}

void renderer_finish(Renderer* r, const char* path) {
    vkCmdEndRendering(r->commands);
    read_back(r);
    CHECK(vkEndCommandBuffer(r->commands));
    const VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                                 .pCommandBuffers = &r->commands};
    CHECK(vkQueueSubmit(r->queue, 1, &submit, VK_NULL_HANDLE));
    CHECK(vkQueueWaitIdle(r->queue));
    write_picture(r, path);
}

void renderer_destroy(Renderer* r) {
    vkDestroyCommandPool(r->device, r->pool, NULL);
    vkDestroyPipeline(r->device, r->pipeline, NULL);
    vkDestroyImageView(r->device, r->view, NULL);
    vkDestroyImage(r->device, r->image, NULL);
    vkFreeMemory(r->device, r->memory, NULL);
    vkDestroyBuffer(r->device, r->readback, NULL);
    vkFreeMemory(r->device, r->readback_memory, NULL);
    vkDestroyDevice(r->device, NULL);
    vkDestroyInstance(r->instance, NULL);
}
