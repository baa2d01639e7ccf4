#pragma once

#include "examples/viewer/scene/draw_list.hpp"
#include "examples/viewer/scene/environment.hpp"
#include "examples/vulkan/canvas.hpp"

namespace viewer {

/// A loaded pack as a camera sees it: the draws in their order, and the buffers that describe them to shaders.
class SceneView {
public:
    SceneView(const example::Gpu& gpu, const kiln::GpuPack& scene, const Choices& choices);

    /// The device must have finished with the buffers. `size` is that of the viewport.
    void update(const Settings& settings, VkExtent2D size);

    /// Their number stays the same.
    [[nodiscard]] std::span<const DrawItem> items() const { return list_.items; }
    [[nodiscard]] std::span<const CollisionItem> collisions() const { return list_.collisions; }
    [[nodiscard]] const Frame& frame() const { return frame_; }

    /// The bindings of set 0 in shaders/viewer/.
    [[nodiscard]] std::vector<example::Descriptor> descriptors(const Environment& environment) const;

    [[nodiscard]] const Material& material(std::uint32_t index) const { return materials_[index]; }

    /// With no vertex input.
    [[nodiscard]] example::PipelineOptions pipeline_options(const DrawItem& item) const;

private:
    void make_list(std::optional<float> time, glm::vec3 eye, float focal_length);

    const kiln::Pack& pack_;
    Stage stage_;
    std::vector<Material> materials_;
    DrawList list_;
    Frame frame_{};
    std::vector<std::unique_ptr<example::HostBuffer>> buffers_;
};

}  // namespace viewer
