#pragma once

#include <glm/mat4x4.hpp>

#include "examples/vulkan/gpu.hpp"

namespace example {

/// How a fragment's colour joins what is there.
enum class Blending : std::uint8_t { none, alpha, multiply, add };

struct PipelineOptions {
    VkPipelineVertexInputStateCreateInfo vertex_input{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    bool culls_back_faces = true;
    bool is_mirrored = false;
    Blending blending = Blending::none;  ///< Any other writes no depth.
    bool tests_depth = true;

    /// All but the vertex input.
    using Key = std::tuple<VkPrimitiveTopology, bool, bool, Blending, bool>;
    [[nodiscard]] Key key() const { return {topology, culls_back_faces, is_mirrored, blending, tests_depth}; }
};

using DrawFunction = std::function<void(VkCommandBuffer)>;

/// Sets the viewport and the scissor.
void draw_within(VkCommandBuffer commands, const VkRect2D& area);

/// A right-handed perspective into Vulkan's clip space, with +Y up on screen.
glm::mat4 perspective(VkExtent2D size, float y_fov, float z_near, float z_far);

/// An sRGB image with a depth buffer to draw into. It needs no display.
class Canvas {
public:
    Canvas(const Gpu& gpu, VkExtent2D size, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT);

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

    [[nodiscard]] glm::mat4 projection(float y_fov, float z_near, float z_far) const {
        return perspective(extent, y_fov, z_near, z_far);
    }

private:
    [[nodiscard]] bool resolves() const { return samples_ != VK_SAMPLE_COUNT_1_BIT; }

    const Gpu& gpu_;
    VkSampleCountFlagBits samples_;
    VkRenderPass pass_ = VK_NULL_HANDLE;
    VkFramebuffer framebuffer_ = VK_NULL_HANDLE;
    Cleanup cleanup_;
    Cleanup sized_;
};

}  // namespace example
