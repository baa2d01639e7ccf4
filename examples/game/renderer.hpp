#pragma once

#include "examples/game/hero.hpp"
#include "examples/vulkan/application.hpp"
#include "examples/vulkan/descriptors.hpp"

namespace game {

/// A loaded pack with its pipelines and descriptors.
class WorldRenderer {
public:
    WorldRenderer(const example::Application& app, kiln::Loader& loader, kiln::GpuPack scene, std::size_t joint_count);

    /// The device must have finished the last frame.
    void begin_frame(const Level& level, const Hero& hero);

    void draw(VkCommandBuffer commands, kiln::ModelId model, const glm::mat4& placement) const;
    void draw_sky(VkCommandBuffer commands) const;

private:
    struct Pipeline {
        kiln::Program program;
        VkPipeline handle;
        VkDescriptorSet set;
    };

    Pipeline make_pipeline(kiln::Loader& loader, kiln::ProgramId id, std::optional<kiln::MeshId> like);
    std::vector<example::Descriptor> make_descriptors();

    const example::Application& app_;
    kiln::GpuPack scene_;
    std::uint32_t ground_material_;
    example::HostBuffer frame_;
    example::HostBuffer joints_;
    example::Cleanup cleanup_;
    std::vector<example::Descriptor> descriptors_;
    Pipeline rigid_, skinned_, ground_, sky_;
};

}  // namespace game
