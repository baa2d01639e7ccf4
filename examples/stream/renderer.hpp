#pragma once

#include "examples/stream/world.hpp"
#include "examples/vulkan/canvas.hpp"

namespace stream {

/// Draws a world out of whatever holds its models.
class Renderer {
public:
    /// By placement. Null: that one is left out.
    using FindLoad = std::function<const kiln::GpuPack*(std::size_t placement)>;

    Renderer(const example::Gpu& gpu, const example::Canvas& canvas, kiln::Loader& loader, const World& world);

    /// What a unit at a distance of one covers on the canvas.
    [[nodiscard]] float pixels_per_unit() const;

    /// The frame before must have finished.
    void draw(VkCommandBuffer commands, glm::vec3 eye, glm::vec3 target, const FindLoad& find_load);

private:
    const example::Gpu& gpu_;
    const example::Canvas& canvas_;
    const World& world_;
    kiln::Program program_;
    example::Cleanup cleanup_;
    example::Cleanup frame_cleanup_;
    VkPipeline pipeline_ = VK_NULL_HANDLE;
    VkSampler sampler_ = VK_NULL_HANDLE;
};

}  // namespace stream
