#pragma once

#include "examples/viewer/scene/settings.hpp"
#include "examples/vulkan/canvas.hpp"

namespace viewer {

/// What every part of the viewer draws with.
struct Graphics {
    const example::Gpu& gpu;
    const example::Canvas& canvas;
    kiln::Loader& loader;
};

/// What fills the window beside the panel.
class View {
public:
    virtual ~View() = default;

    /// Before each frame. `area` is the viewport that `draw` will find.
    virtual void update(const Settings& settings, const VkRect2D& area) = 0;
    virtual void draw(VkCommandBuffer commands) = 0;
};

}  // namespace viewer
