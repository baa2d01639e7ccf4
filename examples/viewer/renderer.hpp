#pragma once

#include <map>

#include "examples/viewer/decoded_textures.hpp"
#include "examples/viewer/scene_view.hpp"

namespace viewer {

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
    VkPipeline pipeline_for(const DrawItem& item);
    VkDescriptorSet geometry_set(const kiln::GpuMesh& mesh);
    VkImageView texture_view(std::uint32_t index);
    VkDescriptorSet material_set(std::uint32_t index);
    void draw_with_own_program(VkCommandBuffer commands, const DrawItem& item) const;

    const example::Gpu& gpu_;
    const example::Canvas& canvas_;
    kiln::GpuPack scene_;
    kiln::GpuPack stock_;
    DecodedTextures decoded_;
    std::optional<std::uint32_t> own_program_;  ///< In the pack's table.
    kiln::Program program_;
    SceneView view_;

    float time_ = 0;
    VkDescriptorSet frame_set_ = VK_NULL_HANDLE;
    std::map<std::array<std::uint32_t, 5>, VkPipeline> pipelines_;
    std::map<std::array<VkBuffer, 4>, VkDescriptorSet> geometry_sets_;
    std::map<std::uint32_t, VkDescriptorSet> material_sets_;
    example::Cleanup cleanup_;
    example::Samplers samplers_{gpu_, cleanup_};
};

}  // namespace viewer
