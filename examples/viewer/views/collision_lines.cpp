#include "examples/viewer/views/collision_lines.hpp"

#include <algorithm>

#include "viewer_assets.hpp"

namespace viewer {

CollisionLines::CollisionLines(const Graphics& graphics, const kiln::Pack& pack)
    : starts_{0},
      pipeline_(graphics, viewer_assets::programs::lines,
                {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .tests_depth = false}) {
    std::vector<kiln::Float3> points;
    for (std::uint32_t index = 0; index < pack.tables().collisions.size(); ++index) {
        const kiln::CollisionRecord& shape = pack.tables().collisions[index];
        std::vector<kiln::Float3> positions(shape.vertex_count);
        std::vector<std::uint32_t> indices(shape.index_count);
        example::check(pack.decode_collision(index, positions, indices));
        for (std::size_t first = 0; first + 3 <= indices.size(); first += 3) {
            for (const std::size_t corner : {0, 1, 1, 2, 2, 0}) points.push_back(positions[indices[first + corner]]);
        }
        starts_.push_back(static_cast<std::uint32_t>(points.size()));
    }
    points_.emplace(graphics.gpu, points.size() * sizeof(kiln::Float3));
    std::ranges::copy(points, points_->as<kiln::Float3>().begin());
    pipeline_.set_descriptors({example::Descriptor::storage(points_->handle)});
}

void CollisionLines::draw(VkCommandBuffer commands, std::span<const CollisionItem> items,
                          const glm::mat4& view_projection) const {
    for (const auto& [index, world] : items) {
        const glm::mat4 push = view_projection * world;
        pipeline_.bind(commands, &push);
        vkCmdDraw(commands, starts_[index + 1] - starts_[index], 1, starts_[index], 0);
    }
}

}  // namespace viewer
