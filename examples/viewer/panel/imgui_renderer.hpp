#pragma once

#include "examples/viewer/views/stock_pipeline.hpp"

struct GLFWwindow;

namespace viewer {

/// Dear ImGui's context, its mouse, and the drawing of its lists. The backends that come with it are not packaged as a
/// library everywhere.
class ImGuiRenderer {
public:
    explicit ImGuiRenderer(const Graphics& graphics);

    /// `window` may be null. The device must have finished with the last frame.
    void begin_frame(GLFWwindow* window, float seconds_passed);
    void end_frame();
    void draw(VkCommandBuffer commands) const;

    /// Whether the button is down, and went down outside the panel.
    static bool is_dragging_outside();

    /// Returns whether the panel takes it.
    static bool scroll(float lines);

private:
    Graphics graphics_;
    example::Cleanup cleanup_;
    example::Descriptor font_{};
    std::optional<example::HostBuffer> vertices_;
    std::optional<example::HostBuffer> indices_;
    StockPipeline pipeline_;
};

}  // namespace viewer
