#pragma once

#include <map>

#include "examples/viewer/draw_list.hpp"
#include "examples/vulkan/canvas.hpp"

namespace viewer {

struct Orbit {
    float yaw = 30;  ///< In degrees.
    float pitch = 20;
    float zoom = 1;  ///< At one, the scene just fills the view.
};

/// One pack on the device, with all that it takes to draw it.
class Renderer {
public:
    /// `program` names one of the pack's own programs to draw with. If it is empty, that is `view` or the stock one.
    Renderer(const example::Gpu& gpu, const example::Canvas& canvas, kiln::Loader& loader, const kiln::Pack& pack,
             const std::string& program, const std::string& clip);

    [[nodiscard]] const kiln::LoadStatistics& statistics() const { return scene_.statistics(); }

    void update(const Settings& settings, const Orbit& orbit);
    void draw(VkCommandBuffer commands);

private:
    [[nodiscard]] const kiln::MaterialRecord& material(std::uint32_t index) const;
    VkPipeline pipeline_for(const DrawItem& item);
    VkDescriptorSet geometry_set(const kiln::GpuMesh& mesh);
    VkDescriptorSet material_set(std::uint32_t index);
    void create_buffers();
    void draw_with_own_program(VkCommandBuffer commands, const DrawItem& item) const;

    const example::Gpu& gpu_;
    const example::Canvas& canvas_;
    kiln::GpuPack scene_;
    kiln::GpuPack stock_;
    bool has_own_program_;
    kiln::Program program_;
    Stage stage_;

    DrawList list_;
    glm::mat4 view_projection_{1};
    float time_ = 0;
    std::vector<std::unique_ptr<example::HostBuffer>> buffers_;
    VkDescriptorSet frame_set_ = VK_NULL_HANDLE;
    std::map<std::array<std::uint32_t, 5>, VkPipeline> pipelines_;
    std::map<std::array<VkBuffer, 3>, VkDescriptorSet> geometry_sets_;
    std::map<std::uint32_t, VkDescriptorSet> material_sets_;
    std::map<std::array<int, 5>, VkSampler> samplers_;
    example::Cleanup cleanup_;
};

}  // namespace viewer
