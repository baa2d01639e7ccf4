#include "cooker/geometry/corner_tree.hpp"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/vector_relational.hpp>
#include <numeric>

namespace kiln::cooker {

CornerTree::CornerTree(std::span<const glm::dvec2> points)
    : order_(points.size()), leaves_(points.size()), is_marked_(points.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    build(points, root, 0, static_cast<std::uint32_t>(points.size()));
}

void CornerTree::build(std::span<const glm::dvec2> points, std::size_t at, std::uint32_t first, std::uint32_t count) {
    const std::span<std::uint32_t> corners = std::span(order_).subspan(first, count);
    Cell cell{first, count, 0, points[corners[0]], points[corners[0]]};
    for (const std::uint32_t corner : corners) {
        cell.low = glm::min(cell.low, points[corner]);
        cell.high = glm::max(cell.high, points[corner]);
        leaves_[corner] = static_cast<std::uint32_t>(at);
    }
    cells_.resize(std::max(cells_.size(), at + 1));
    cells_[at] = cell;
    if (cell.is_leaf()) return;

    const int axis = cell.high.x - cell.low.x >= cell.high.y - cell.low.y ? 0 : 1;
    const std::uint32_t half = count / 2;
    std::ranges::nth_element(corners, corners.begin() + half, {},
                             [&](std::uint32_t corner) { return points[corner][axis]; });
    build(points, 2 * at, first, half);
    build(points, 2 * at + 1, first + half, count - half);
}

void CornerTree::set_marked(std::uint32_t corner, bool is_marked) {
    if (is_marked_[corner] == is_marked) return;
    is_marked_[corner] = is_marked;
    for (std::size_t at = leaves_[corner]; at >= root; at /= 2) cells_[at].marked_count += is_marked ? 1 : -1;
}

bool CornerTree::Cell::meets(glm::dvec2 a, glm::dvec2 b, glm::dvec2 c) const {
    const auto reaches_left_of = [&](glm::dvec2 from, glm::dvec2 to) {
        return turn(from, to, {to.y > from.y ? low.x : high.x, to.x > from.x ? high.y : low.y}) >= 0;
    };
    return glm::all(glm::lessThanEqual(low, glm::max(a, glm::max(b, c)))) &&
           glm::all(glm::greaterThanEqual(high, glm::min(a, glm::min(b, c)))) && reaches_left_of(a, b) &&
           reaches_left_of(b, c) && reaches_left_of(c, a);
}

}  // namespace kiln::cooker
