#pragma once

#include "examples/viewer/views/stock_pipeline.hpp"

namespace viewer {

/// One level of one layer or face of a texture, as large as fits. It is decoded on the CPU, so any device shows it.
/// A pixel has the texel's own numbers, over a chequerboard where it has alpha. High ranges are cut off at one.
class TextureView : public View {
public:
    TextureView(const Graphics& graphics, const kiln::Pack& pack, const Choices& choices);

    void update(const Settings& settings, const VkRect2D& area) override;
    void draw(VkCommandBuffer commands) override;

private:
    glm::vec2 size_{1};
    VkViewport viewport_{};
    example::Cleanup cleanup_;
    StockPipeline pipeline_;
};

}  // namespace viewer
