#pragma once

#include "examples/viewer/scene/draw_list.hpp"
#include "examples/viewer/views/stock_pipeline.hpp"

namespace viewer {

/// The edges of a pack's collision meshes, drawn over all else.
class CollisionLines {
public:
    CollisionLines(const Graphics& graphics, const kiln::Pack& pack);

    void draw(VkCommandBuffer commands, std::span<const CollisionItem> items, const glm::mat4& view_projection) const;

private:
    std::vector<std::uint32_t> starts_;  ///< Of each mesh's points, and then their end.
    std::optional<example::HostBuffer> points_;
    StockPipeline pipeline_;
};

}  // namespace viewer
