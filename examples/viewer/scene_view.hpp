#pragma once

#include "examples/viewer/draw_list.hpp"
#include "examples/vulkan/canvas.hpp"
#include "examples/vulkan/descriptors.hpp"

namespace viewer {

struct Orbit {
    float yaw = 30;  ///< In degrees.
    float pitch = 20;
    float zoom = 1;  ///< At one, the scene just fills the view.
};

/// A loaded pack as a camera sees it: the draws in their order, and the buffers that describe them to shaders.
class SceneView {
public:
    SceneView(const example::Gpu& gpu, const example::Canvas& canvas, const kiln::GpuPack& scene,
              const std::string& clip);

    /// The device must have finished with the buffers.
    void update(const Settings& settings, const Orbit& orbit);

    [[nodiscard]] std::span<const DrawItem> items() const { return list_.items; }
    [[nodiscard]] const glm::mat4& view_projection() const { return view_projection_; }

    /// The bindings of set 0 in shaders/viewer/.
    [[nodiscard]] std::vector<example::Descriptor> descriptors() const;

    /// Past the pack's table, a plain grey one.
    [[nodiscard]] const kiln::MaterialRecord& material(std::uint32_t index) const;

    /// With no vertex input.
    [[nodiscard]] example::PipelineOptions pipeline_options(const DrawItem& item) const;

private:
    const example::Canvas& canvas_;
    const kiln::Pack& pack_;
    Stage stage_;
    DrawList list_;
    glm::mat4 view_projection_{1};
    std::vector<std::unique_ptr<example::HostBuffer>> buffers_;
};

}  // namespace viewer
