#pragma once

#include <algorithm>
#include <numeric>

#include "cooker/geometry/simplify/surface.hpp"

namespace kiln::cooker {

struct Face {
    std::array<std::uint32_t, 3> vertices;
    std::array<std::uint32_t, 3> points;

    [[nodiscard]] bool has(std::uint32_t point) const {
        return points[0] == point || points[1] == point || points[2] == point;
    }
    [[nodiscard]] std::size_t corner_of(std::uint32_t point) const {
        return points[0] == point ? 0 : points[1] == point ? 1 : 2;
    }
    [[nodiscard]] std::uint32_t after(std::uint32_t point) const { return points[(corner_of(point) + 1) % 3]; }
    [[nodiscard]] std::uint32_t before(std::uint32_t point) const { return points[(corner_of(point) + 2) % 3]; }
    [[nodiscard]] bool is_collapsed() const {
        return points[0] == points[1] || points[1] == points[2] || points[2] == points[0];
    }
};

/// The work at a point grows with the square of its faces, so one that has more neither moves nor is moved onto.
inline constexpr std::size_t largest_fan = 128;

/// The faces around each point.
class Adjacency {
public:
    void build(std::span<const Face> faces, std::size_t point_count) {
        starts_.assign(point_count + 1, 0);
        for (const Face& face : faces) {
            for (const std::uint32_t point : face.points) ++starts_[point];
        }
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        members_.resize(faces.size() * 3);
        for (std::uint32_t face = count_of(faces); face-- > 0;) {
            for (const std::uint32_t point : faces[face].points) members_[--starts_[point]] = face;
        }
    }

    [[nodiscard]] std::span<const std::uint32_t> around(std::uint32_t point) const {
        return std::span(members_).subspan(starts_[point], starts_[point + 1] - starts_[point]);
    }

private:
    std::vector<std::uint32_t> starts_;
    std::vector<std::uint32_t> members_;
};

}  // namespace kiln::cooker
