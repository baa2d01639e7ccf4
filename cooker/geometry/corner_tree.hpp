#pragma once

#include <cstdint>
#include <glm/vec2.hpp>
#include <span>
#include <vector>

namespace kiln::cooker {

/// Twice the signed area of a triangle: positive if it runs counter-clockwise.
inline double turn(glm::dvec2 a, glm::dvec2 b, glm::dvec2 c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// A k-d tree over the corners of a polygon, which finds the marked ones near a triangle.
class CornerTree {
public:
    explicit CornerTree(std::span<const glm::dvec2> points);

    void set_marked(std::uint32_t corner, bool is_marked);

    /// Whether `test` holds for a marked corner. It is asked of at least those in the counter-clockwise triangle or on
    /// its sides.
    template <class Test>
    [[nodiscard]] bool any_marked(glm::dvec2 a, glm::dvec2 b, glm::dvec2 c, const Test& test,
                                  std::size_t at = root) const {
        const Cell& cell = cells_[at];
        if (cell.marked_count == 0) return false;
        if (!cell.is_leaf())
            return cell.meets(a, b, c) && (any_marked(a, b, c, test, 2 * at) || any_marked(a, b, c, test, 2 * at + 1));
        for (const std::uint32_t corner : std::span(order_).subspan(cell.first, cell.count)) {
            if (is_marked_[corner] && test(corner)) return true;
        }
        return false;
    }

private:
    struct Cell {
        std::uint32_t first = 0;  ///< In `order_`.
        std::uint32_t count = 0;
        std::uint32_t marked_count = 0;
        glm::dvec2 low{};
        glm::dvec2 high{};

        [[nodiscard]] bool is_leaf() const { return count <= max_leaf_size; }
        [[nodiscard]] bool meets(glm::dvec2 a, glm::dvec2 b, glm::dvec2 c) const;
    };

    static constexpr std::uint32_t max_leaf_size = 8;

    /// The children of cell `n` are `2n` and `2n + 1`.
    static constexpr std::size_t root = 1;

    void build(std::span<const glm::dvec2> points, std::size_t at, std::uint32_t first, std::uint32_t count);

    std::vector<Cell> cells_;
    std::vector<std::uint32_t> order_;
    std::vector<std::uint32_t> leaves_;  ///< For each corner.
    std::vector<bool> is_marked_;
};

}  // namespace kiln::cooker
