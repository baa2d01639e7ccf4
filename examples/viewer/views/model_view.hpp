#pragma once

#include <map>

#include "examples/viewer/scene/scene_view.hpp"
#include "examples/viewer/views/collision_lines.hpp"
#include "examples/viewer/views/decoded_textures.hpp"

namespace viewer {

/// Of the pack's own program to draw with, if it has that.
inline std::string own_program_name(const std::string& chosen) {
    return chosen.empty() ? "view" : chosen;
}

/// The chosen models under their sky, with all that it takes to draw them.
class ModelView : public View {
public:
    /// `program` names one of the pack's own programs to draw with. If it is empty, that is `view` or the stock one.
    ModelView(const Graphics& graphics, const kiln::GpuPack& scene, DecodedTextures& decoded, const Choices& choices,
              const EnvironmentSource& environment, const std::string& program);

    void update(const Settings& settings, const VkRect2D& area) override;
    void draw(VkCommandBuffer commands) override;

private:
    VkPipeline pipeline_for(const DrawItem& item);
    VkDescriptorSet geometry_set(const kiln::GpuMesh& mesh);
    VkDescriptorSet material_set(std::uint32_t index);
    void draw_sky(VkCommandBuffer commands) const;
    void draw_with_own_program(VkCommandBuffer commands, const DrawItem& item);
    void draw_with_stock_program(VkCommandBuffer commands, std::uint32_t number);

    Graphics graphics_;
    const kiln::GpuPack& scene_;
    DecodedTextures& decoded_;
    kiln::GpuPack white_;
    Environment environment_;
    std::optional<std::uint32_t> own_program_;  ///< In the pack's table.
    kiln::Program program_;
    SceneView view_;
    std::optional<StockPipeline> sky_;
    std::optional<CollisionLines> lines_;

    float time_ = 0;
    VkDescriptorSet frame_set_ = VK_NULL_HANDLE;
    std::map<std::pair<std::uint32_t, example::PipelineOptions::Key>, VkPipeline> pipelines_;
    std::map<std::array<VkBuffer, 4>, VkDescriptorSet> geometry_sets_;
    std::map<std::uint32_t, VkDescriptorSet> material_sets_;
    example::Cleanup cleanup_;
    example::Samplers samplers_{graphics_.gpu, cleanup_};
};

}  // namespace viewer
