/* Stands in for a game's own Vulkan 1.3 code: a device, one pipeline, and a picture instead of a window.
 * It has nothing of kiln in it, and ends the program if anything fails. */
#pragma once

#include <volk.h>

typedef struct Renderer {
    VkInstance instance;
    VkPhysicalDevice gpu;
    VkDevice device;
    VkQueue queue; /* Of family 0. */

    VkImage image;
    VkDeviceMemory memory;
    VkImageView view;
    VkBuffer readback;
    VkDeviceMemory readback_memory;
    VkPipeline pipeline;
    VkCommandPool pool;
    VkCommandBuffer commands;
} Renderer;

Renderer renderer_create(void);
void renderer_create_pipeline(Renderer* renderer, uint32_t stage_count, const VkPipelineShaderStageCreateInfo* stages,
                              VkPipelineLayout layout, const VkPipelineVertexInputStateCreateInfo* vertices);

/* The commands have the pipeline bound. */
VkCommandBuffer renderer_begin(Renderer* renderer);
void renderer_finish(Renderer* renderer, const char* path);

void renderer_destroy(Renderer* renderer);
