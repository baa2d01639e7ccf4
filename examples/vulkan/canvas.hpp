#pragma once

#include <glm/mat4x4.hpp>

#include "examples/vulkan/gpu.hpp"

namespace example {

struct PipelineOptions {
    VkPipelineVertexInputStateCreateInfo vertex_input{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    bool culls_back_faces = true;
    bool is_mirrored = false;
    bool blends = false;
};

using DrawFunction = std::function<void(VkCommandBuffer)>;

/// An sRGB image with a depth buffer to draw into. It needs no display.
class Canvas {
public:
    Canvas(const Gpu& gpu, VkExtent2D size);

    VkExtent2D extent{};
    VkImage image = VK_NULL_HANDLE;  ///< After `render`, a transfer source.

    /// Pipelines stay valid.
    void resize(VkExtent2D size);

    VkPipeline make_pipeline(const kiln::Program& program, const PipelineOptions& options, Cleanup& cleanup) const;

    /// Clears, draws and waits.
    void render(const DrawFunction& draw) const;

    /// RGBA, from the top row down.
    [[nodiscard]] std::vector<std::array<std::uint8_t, 4>> pixels() const;
    void save_png(const std::string& path) const;

    /// A right-handed perspective into Vulkan's clip space, with +Y up on screen.
    [[nodiscard]] glm::mat4 projection(float y_fov, float z_near, float z_far) const;

private:
    const Gpu& gpu_;
    VkRenderPass pass_ = VK_NULL_HANDLE;
    VkFramebuffer framebuffer_ = VK_NULL_HANDLE;
    Cleanup cleanup_;
    Cleanup sized_;
};

}  // namespace example
